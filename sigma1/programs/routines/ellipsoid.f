C     How an ARC on a sphere differs from the path on the ellipsoid, by
C     Vincenty's series. It starts at the reduced latitude U1. The path
C     is SCALE*(ARC - SHORTER) polar radii long, and its longitude falls
C     BEHIND the sphere's.
      SUBROUTINE ELLIPSOID(U1, AZIMUTH, ARC, SCALE, SHORTER, BEHIND)
      DATA F /3.352810664747E-3/, SECOND /6.739496742276E-3/
      SINA = COS(U1)*SIN(AZIMUTH)
      COS2A = 1.0 - SINA**2
      CM = COS(2.0*ATAN2(SIN(U1), COS(U1)*COS(AZIMUTH)) + ARC)
      Q = COS2A*SECOND
      SCALE = 1.0 + Q*(4096.0 + Q*(320.0*Q - 768.0))/16384.0
      B = Q*(256.0 + Q*(74.0*Q - 128.0))/1024.0
      TURN = COS(ARC)*(2.0*CM**2 - 1.0)
      SHORTER = B*SIN(ARC)*(CM + B*TURN/4.0)
      C = F*COS2A*(4.0 + F*(4.0 - 3.0*COS2A))/16.0
      BEHIND = (1.0 - C)*F*SINA*(ARC + C*SIN(ARC)*(CM + C*TURN))
      RETURN
      END
