C     The REAL library: the mean of a formula over a grid of points.
      PROGRAM FUNCS
      TOTAL = 0.0
      DO 20 I = 1, 1000
        ROW = 0.0
        DO 10 J = 1, 1000
          X = I*0.01
          Y = J*0.01
          R = SQRT(X*X + Y*Y)
          ROW = ROW + EXP(-R)*COS(X) + ALOG(R + 1.0)*ATAN(Y) + SIN(R)
   10   CONTINUE
        TOTAL = TOTAL + ROW/1000.0
   20 CONTINUE
      WRITE (6, 100) TOTAL/1000.0
  100 FORMAT (1X, F12.5)
      END
