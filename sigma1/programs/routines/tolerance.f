C     The misfit that a node is allowed: 30 m, and twice the median
C     misfit of the 7 by 7 nodes round it.
      FUNCTION TOLERANCE(I, J)
      COMMON /GRID/ M(73, 112), MISFIT(73, 112)
      REAL MISFIT, SORTED(49)
      N = 0
      DO 30 JJ = MAX0(J - 3, 1), MIN0(J + 3, 112)
      DO 30 II = MAX0(I - 3, 1), MIN0(I + 3, 73)
      X = MISFIT(II, JJ)
      IF (X .LT. 0.0) GO TO 30
      N = N + 1
      L = N
   10 IF (L .EQ. 1) GO TO 20
      IF (SORTED(L - 1) .LE. X) GO TO 20
      SORTED(L) = SORTED(L - 1)
      L = L - 1
      GO TO 10
   20 SORTED(L) = X
   30 CONTINUE
      TOLERANCE = 1.0E9
      IF (N .GT. 0) TOLERANCE = 30.0 + 2.0*SORTED(N/2 + 1)
      RETURN
      END
