C     1 if the cell I, J has a peak, and otherwise 0. X and Y become its
C     place in the cell, and Z its height. Of two, the higher counts.
      FUNCTION NPEAK(I, J, X, Y, Z)
      LOGICAL PACKED
      COMMON /MAP/ TITLE(2), MWEST, MWIDE, NACROSS, NUP, NCOLS, NREALS,
     1  PACKED
      COMMON /HEADER/ INCORE, HEAD(7) /PEAKS/ NFIRST, P(3, 500)
      DIMENSION KOUNT(2), KP(6, 500)
      EQUIVALENCE (HEAD(7), KOUNT(1)), (P(1, 1), KP(1, 1))
      DATA EPS /1.0E-6/
      NPEAK = 0
      IF (KOUNT(2) .EQ. 0) RETURN
C     A cell has its south and west sides. The last has the others too.
      VTOP = 1.0 - EPS
      UTOP = 1.0 - EPS
      IF (J .EQ. 110) VTOP = 1.0 + EPS
      IF (I .EQ. NCOLS - 2) UTOP = 1.0 + EPS
      DO 10 N = 1, KOUNT(2), 500
      CALL GETPEAKS(N, NREAD)
      DO 10 L = 1, NREAD
      V = (P(3, L) - HEAD(3))/HEAD(6) - J
      IF (ABS(V) .GT. VTOP .OR. V .LT. -EPS) GO TO 10
      U = (P(2, L) - HEAD(1))/HEAD(5) - I
      IF (ABS(U) .GT. UTOP .OR. U .LT. -EPS) GO TO 10
      IF (NPEAK .EQ. 1 .AND. KP(2, L) .LT. Z) GO TO 10
      NPEAK = 1
      X = U
      Y = V
      Z = KP(2, L)
   10 CONTINUE
      RETURN
      END
