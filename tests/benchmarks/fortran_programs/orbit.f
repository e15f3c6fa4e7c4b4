C     DOUBLE PRECISION, which the machine does by subroutine: follows a
C     planet round its orbit in small steps.
      PROGRAM ORBIT
      DOUBLE PRECISION X, Y, U, V, STEP, SQUARE, PULL
      X = 1D0
      Y = 0D0
      U = 0D0
      V = 1.1D0
      STEP = 1D-4
      DO 10 I = 1, 300000
        SQUARE = X*X + Y*Y
        PULL = STEP/(SQUARE*DSQRT(SQUARE))
        U = U - X*PULL
        V = V - Y*PULL
        X = X + U*STEP
        Y = Y + V*STEP
   10 CONTINUE
      WRITE (6, 100) X, Y
  100 FORMAT (1X, 2F12.5)
      END
