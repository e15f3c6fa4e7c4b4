C     DINT(X). From BIG, which is 2**73, a number has no room for a
C     fraction. So adding BIG and taking it away rounds to a whole one.
      DOUBLE PRECISION FUNCTION F_DINT(X)
      DOUBLE PRECISION X, A, WHOLE, BIG
      PARAMETER (BIG = 9444732965739290427392D0)
      A = ABS(X)
      WHOLE = A
      IF (A .LT. BIG) WHOLE = (A + BIG) - BIG
      IF (WHOLE .GT. A) WHOLE = WHOLE - 1D0
      F_DINT = SIGN(WHOLE, X)
      END

C     DNINT(X). The machine rounds a half upwards, as this needs. BIG is
C     2**73, from which a number has no room for a fraction.
      DOUBLE PRECISION FUNCTION F_DNINT(X)
      DOUBLE PRECISION X, A, BIG
      PARAMETER (BIG = 9444732965739290427392D0)
      A = ABS(X)
      IF (A .LT. BIG) A = (A + BIG) - BIG
      F_DNINT = SIGN(A, X)
      END

C     IDNINT(X).
      INTEGER FUNCTION F_IDNINT(X)
      DOUBLE PRECISION X
      F_IDNINT = IDINT(DNINT(X))
      END

C     DDIM(X, Y).
      DOUBLE PRECISION FUNCTION F_DDIM(X, Y)
      DOUBLE PRECISION X, Y
      F_DDIM = 0D0
      IF (X .GT. Y) F_DDIM = X - Y
      END

C     DMAX1(X, Y).
      DOUBLE PRECISION FUNCTION F_DMAX1(X, Y)
      DOUBLE PRECISION X, Y
      F_DMAX1 = X
      IF (Y .GT. X) F_DMAX1 = Y
      END

C     DMIN1(X, Y).
      DOUBLE PRECISION FUNCTION F_DMIN1(X, Y)
      DOUBLE PRECISION X, Y
      F_DMIN1 = X
      IF (Y .LT. X) F_DMIN1 = Y
      END

C     DPROD(X, Y), which is exact.
      DOUBLE PRECISION FUNCTION F_DPROD(X, Y)
      F_DPROD = DBLE(X)*DBLE(Y)
      END

C     DSQRT(X) improves the REAL root H, whose square is exact.
      DOUBLE PRECISION FUNCTION F_DSQRT(X)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      INTEGER F_EXPONENT
      REAL ROUGH, ROOT, STEP
      K = F_EXPONENT(X)/2
      F = F_DSCALE(X, -K-K)
      ROUGH = F
      IF (ROUGH .LE. 0.0) THEN
        IF (ROUGH .LT. 0.0) CALL F_FAULT_REAL(
     &    'THE SQUARE ROOT OF A NEGATIVE NUMBER', SNGL(X))
        F_DSQRT = 0D0
        RETURN
      END IF
      ROOT = SQRT(ROUGH)
      H = ROOT
      D = F - H*H
      STEP = SNGL(D)/(ROOT + ROOT)
      F_DSQRT = F_DSCALE(D/(DBLE(ROOT + ROOT) + STEP) + H, K)
      END
