C     Finds square roots by Newton's method, in FORTRAN 66.
C
C     Expect:   2.0  1.4142135624
C     Expect:   3.0  1.7320508076
C     Expect:   4.0  2.0000000000
C
      MASTER ROOTS
      DO 10 I = 2, 4
      X = I
      Y = ROOT(X)
   10 WRITE (2, 20) X, Y
   20 FORMAT (1X, F5.1, F14.10)
      STOP
      END
C
C     Each guess is the mean of the last one and X divided by it.
C     The guesses fall until rounding stops them.
      FUNCTION ROOT(X)
      GUESS = X + 1.0
   10 ROOT = GUESS
      GUESS = 0.5*(ROOT + X/ROOT)
      IF (GUESS .LT. ROOT) GO TO 10
      RETURN
      END
      FINISH
