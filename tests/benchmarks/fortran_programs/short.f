C     A student's first program: a table of roots and sines.
      PROGRAM TABLE
      DO 10 I = 1, 10
        X = I
        WRITE (6, 100) I, SQRT(X), SIN(X)
   10 CONTINUE
  100 FORMAT (1X, I3, 2F10.5)
      END
