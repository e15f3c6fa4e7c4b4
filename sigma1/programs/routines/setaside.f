C     Sets aside the nodes of M that do not fit, by making them -2.
C     A slip makes its neighbours misfit too, but less. So only the
C     worst of each neighbourhood goes, and then the rest are looked at
C     again. MISFIT keeps the first look, and is -1 where there is none.
      SUBROUTINE SETASIDE
      COMMON /GRID/ M(73, 112), MISFIT(73, 112)
      REAL MISFIT, NOW(73, 112)
      LOGICAL FIRST, AGAIN
      FIRST = .TRUE.
   10 DO 20 J = 1, 112
      DO 20 I = 1, 73
      NOW(I, J) = -1.0
      CALL PREDICT(I, J, H, SPREAD)
      IF (M(I, J) .GE. 0 .AND. SPREAD .GT. 0.0)
     1  NOW(I, J) = ABS(M(I, J) - H)/SPREAD
   20 IF (FIRST) MISFIT(I, J) = NOW(I, J)
      FIRST = .FALSE.
      AGAIN = .FALSE.
      DO 40 J = 1, 112
      DO 40 I = 1, 73
      IF (NOW(I, J) .LE. 30.0) GO TO 40
      DO 30 JJ = MAX0(J - 1, 1), MIN0(J + 1, 112)
      DO 30 II = MAX0(I - 1, 1), MIN0(I + 1, 73)
      IF (NOW(II, JJ) .GT. NOW(I, J)) GO TO 40
   30 CONTINUE
      IF (NOW(I, J) .LE. TOLERANCE(I, J)) GO TO 40
      M(I, J) = -2
      AGAIN = .TRUE.
   40 CONTINUE
      IF (AGAIN) GO TO 10
      RETURN
      END
