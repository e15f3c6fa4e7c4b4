C     REAL work on an array: relaxes a surface between its fixed edges.
      PROGRAM RELAX
      DIMENSION H(60, 60)
      DO 20 J = 1, 60
        DO 10 I = 1, 60
          H(I, J) = MOD(I*J, 17)
   10   CONTINUE
   20 CONTINUE
      DO 30 IPASS = 1, 200
        CALL SWEEP(H, 60)
   30 CONTINUE
      WRITE (6, 100) H(30, 30), H(5, 50)
  100 FORMAT (1X, 2F12.5)
      END

      SUBROUTINE SWEEP(H, N)
      DIMENSION H(N, N)
      DO 20 J = 2, N - 1
        DO 10 I = 2, N - 1
          H(I, J) = (H(I-1, J) + H(I+1, J) + H(I, J-1) + H(I, J+1))*0.25
   10   CONTINUE
   20 CONTINUE
      END
