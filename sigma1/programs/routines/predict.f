C     H is the height that a node's neighbours predict for it. SPREAD is
C     how much less sure that is than with all eight. With none of them,
C     SPREAD is 0 and H is -1. Each pattern's weights are found once.
      SUBROUTINE PREDICT(I, J, H, SPREAD)
      COMMON /GRID/ M(73, 112), MISFIT(73, 112)
      REAL MISFIT
      DIMENSION W(8, 255), ERROR(255), IDX(8), IDY(8), NEAR(8)
      DATA IDX /-1, 0, 1, -1, 1, -1, 0, 1/, IDY /3*-1, 2*0, 3*1/
      DATA ERROR /255*0.0/
      KEY = 0
      DO 10 N = 1, 8
      II = I + IDX(N)
      JJ = J + IDY(N)
      NEAR(N) = -1
      IF (II .GE. 1 .AND. II .LE. 73 .AND. JJ .GE. 1 .AND. JJ .LE. 112)
     1  NEAR(N) = M(II, JJ)
      KEY = 2*KEY
   10 IF (NEAR(N) .GE. 0) KEY = KEY + 1
      H = -1.0
      SPREAD = 0.0
      IF (KEY .EQ. 0) RETURN
      IF (ERROR(255) .EQ. 0.0)
     1  CALL KRIGE(255, IDX, IDY, W(1, 255), ERROR(255))
      IF (ERROR(KEY) .EQ. 0.0)
     1  CALL KRIGE(KEY, IDX, IDY, W(1, KEY), ERROR(KEY))
      H = 0.0
      DO 20 N = 1, 8
   20 H = H + W(N, KEY)*NEAR(N)
      SPREAD = ERROR(KEY)/ERROR(255)
      RETURN
      END
