C     Lays two INTEGERs over one REAL, as the 1986 height map did.
C
C     Expect: THE REAL HOLDS  2701050  3000960
C     Expect: THE HEIGHTS ARE  900 1050 1000  960
C
C     Delete the COMPRESS line, and K(2) no longer lies within R.
      PROGRAM (OVER)
      OUTPUT 2 = LP0
      COMPRESS INTEGER AND LOGICAL
      END
      MASTER OVERLAY
      DIMENSION K(2), M(4)
      EQUIVALENCE (R, K(1))
      K(1) = 3000*900 + 1050
      K(2) = 3000*1000 + 960
C     Assignment copies a REAL's words unchanged, whatever they are.
      COPIED = R
      K(1) = 0
      K(2) = 0
      R = COPIED
      DO 10 I = 1, 2
      M(2*I - 1) = K(I)/3000
   10 M(2*I) = MOD(K(I), 3000)
      WRITE (2, 20) K, M
   20 FORMAT (15H THE REAL HOLDS, 2I9 / 16H THE HEIGHTS ARE, 4I5)
      STOP
      END
      FINISH
