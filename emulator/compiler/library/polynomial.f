C     The polynomial in Z whose N coefficients are C, the highest power
C     first, by Horner's rule. The REAL functions write theirs out.
C
C     The library's polynomials are Chebyshev interpolants, derived by
C     tests/emulator/compiler/library/coefficients.py.
      DOUBLE PRECISION FUNCTION F_DPOLYNOMIAL(Z, C, N)
      DOUBLE PRECISION Z, C(N)
      F_DPOLYNOMIAL = C(1)
      DO 10 I = 2, N
        F_DPOLYNOMIAL = F_DPOLYNOMIAL*Z + C(I)
   10 CONTINUE
      END
