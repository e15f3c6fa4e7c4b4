C     Y, X is the point that lies S metres from Y1, X1 along an azimuth.
      SUBROUTINE TRAVEL(Y1, X1, AZIMUTH, S, Y, X)
      DATA F /3.352810664747E-3/, POLAR /6356752.314245/
      Y = Y1
      X = X1
      IF (S .EQ. 0.0) RETURN
      U1 = ATAN2((1.0 - F)*SIN(Y1), COS(Y1))
      ARC = S/POLAR
      DO 10 N = 1, 4
      CALL ELLIPSOID(U1, AZIMUTH, ARC, SCALE, SHORTER, BEHIND)
   10 ARC = S/(POLAR*SCALE) + SHORTER
      UP = SIN(U1)*COS(ARC) + COS(U1)*SIN(ARC)*COS(AZIMUTH)
      OUT = COS(U1)*COS(ARC) - SIN(U1)*SIN(ARC)*COS(AZIMUTH)
      EAST = SIN(ARC)*SIN(AZIMUTH)
      Y = ATAN2(UP, (1.0 - F)*SQRT(OUT**2 + EAST**2))
      X = X1 + (ATAN2(EAST, OUT) - BEHIND)
      RETURN
      END
