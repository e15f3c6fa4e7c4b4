C     Looks for gross errors in sheets of the southern map.
C     Each card has a generation. The report says only that a program
C     looked for large relative differences. Our rule is that a height
C     is suspect if it is too far from what its neighbours predict.
C     Rows are printed as on the paper forms, with row 1 in the north.
C     Our reconstruction: the 1986 report prints no program.
      PROGRAM (CHEK)
      INPUT 1 = CR0
      OUTPUT 2 = LP0
      COMPRESS INTEGER AND LOGICAL
      END
      MASTER CHECK
      LOGICAL GETCARD, GETSHEET
      COMMON /HEADER/ INCORE, HEAD(7) /PEAKS/ NFIRST, P(3, 500)
      COMMON /GRID/ M(73, 112), MISFIT(73, 112)
      REAL MISFIT
      DIMENSION CARD(1), KOUNT(2), KP(6, 500), FIT(73, 112)
      EQUIVALENCE (HEAD(7), KOUNT(1)), (P(1, 1), KP(1, 1))
      CALL SETMAP(1)
      CALL NEEDMAP
   10 IF (.NOT. GETCARD(1, CARD)) STOP
      NRG = NCARD(CARD(1))
      IF (.NOT. GETSHEET(NRG)) CALL GIVEUP(
     1  'THAT SHEET IS NOT ON THE DISK; ODRA DISK LS LISTS THEM')
      WRITE (2, 110) NRG
      DO 20 J = 1, 112
      DO 20 I = 1, 73
   20 M(I, J) = NODE(I, J)
      CALL SETASIDE
C     A node that was set aside is judged by those that are left.
      DO 30 J = 1, 112
      DO 30 I = 1, 73
      FIT(I, J) = M(I, J)
      IF (M(I, J) .NE. -2) GO TO 30
      CALL PREDICT(I, J, FIT(I, J), SPREAD)
      IF (SPREAD .EQ. 0.0) GO TO 30
      IF (ABS(NODE(I, J) - FIT(I, J)) .GT. TOLERANCE(I, J)*SPREAD)
     1  GO TO 25
      FIT(I, J) = NODE(I, J)
      GO TO 30
   25 WRITE (2, 120) 113 - J, I, 4HNODE, NODE(I, J), FIT(I, J)
   30 CONTINUE
      IF (KOUNT(2) .EQ. 0) GO TO 10
C     A peak may not be below its whole cell, nor far above it.
      DO 50 N = 1, KOUNT(2), 500
      CALL GETPEAKS(N, NREAD)
      DO 50 L = 1, NREAD
      I0 = MIN0(INT((P(2, L) - HEAD(1))/HEAD(5) + 1.0E-6), 71) + 1
      J0 = MIN0(INT((P(3, L) - HEAD(3))/HEAD(6) + 1.0E-6), 110) + 1
      IF (I0 .LT. 1 .OR. J0 .LT. 1) GO TO 50
      BOTTOM = 1.0E9
      TOP = -1.0
      ALLOWED = 1.0E9
      DO 40 J = J0, J0 + 1
      DO 40 I = I0, I0 + 1
      IF (FIT(I, J) .NE. -1.0) BOTTOM = AMIN1(BOTTOM, FIT(I, J))
      TOP = AMAX1(TOP, FIT(I, J))
      CALL PREDICT(I, J, H, SPREAD)
   40 IF (SPREAD .GT. 0.0)
     1  ALLOWED = AMIN1(ALLOWED, TOLERANCE(I, J)*SPREAD)
      IF (BOTTOM .EQ. 1.0E9 .OR. ALLOWED .EQ. 1.0E9) GO TO 50
      IF (KP(2, L) .LT. BOTTOM .OR. KP(2, L) .GT. TOP + 2.0*ALLOWED)
     1  WRITE (2, 120) 113 - J0, I0, 4HPEAK, KP(2, L), TOP
   50 CONTINUE
      GO TO 10
  110 FORMAT (' SHEET', I4, ': PLACES TO READ AGAIN')
  120 FORMAT (' ROW', I4, '  COLUMN', I3, 2X, A4, I6, '  EXPECTED',
     1  F8.1)
      END
