C     The azimuth and the length in metres of the shortest way from
C     Y1, X1 to Y2, X2. This is Vincenty's method of 1975, on today's
C     ellipsoid, WGS 84. The report does not say how it followed a path.
      SUBROUTINE BEARING(Y1, X1, Y2, X2, AZIMUTH, TOTAL)
      DATA F /3.352810664747E-3/, POLAR /6356752.314245/
      U1 = ATAN2((1.0 - F)*SIN(Y1), COS(Y1))
      U2 = ATAN2((1.0 - F)*SIN(Y2), COS(Y2))
      AZIMUTH = 0.0
      TOTAL = 0.0
      X = X2 - X1
      DO 10 N = 1, 5
      EAST = COS(U2)*SIN(X)
      UP = SIN(U2 - U1) + 2.0*SIN(U1)*COS(U2)*SIN(X/2.0)**2
      SINE = SQRT(EAST**2 + UP**2)
      IF (SINE .EQ. 0.0) RETURN
      ARC = ATAN2(SINE, SIN(U1)*SIN(U2) + COS(U1)*COS(U2)*COS(X))
      AZIMUTH = ATAN2(EAST, UP)
      CALL ELLIPSOID(U1, AZIMUTH, ARC, SCALE, SHORTER, BEHIND)
   10 X = X2 - X1 + BEHIND
      TOTAL = POLAR*SCALE*(ARC - SHORTER)
      RETURN
      END
