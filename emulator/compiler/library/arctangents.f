C     ATAN(X). With C the nearest of 0, 1/2, 1, 2 and infinity, it is
C     ATAN(C) + ATAN(T), where T = (X - C)/(1 + X*C) is small. ATAN(C)
C     is held in two parts.
      FUNCTION F_ATAN(X)
      REAL C(2:4), HIGH(5), LOW(5)
      DATA C /0.5, 1.0, 2.0/
      DATA HIGH /
     &  0.0E0, 4.636476090018E-1, 7.853981633962E-1,
     &  1.107148717798E0, 1.570796326792E0/
      DATA LOW /
     &  0.0, -9.761408E-13, 1.281672E-12,
     &  -3.736472E-12, 2.563344E-12/
      A = ABS(X)
      IF (A .LT. 0.375) THEN
        J = 1
        T = A
      ELSE IF (A .GE. 4.0) THEN
        J = 5
        T = -1.0/A
      ELSE
        J = 3
        IF (A .LT. 0.75) J = 2
        IF (A .GE. 1.5) J = 4
        T = (A - C(J))/(A*C(J) + 1.0)
      END IF
      Z = T*T
      P = ((((((3.641271992646E-2*Z
     &  - 6.202730727372E-2)*Z + 7.639704901221E-2)*Z
     &  - 9.087534990900E-2)*Z + 1.111099230204E-1)*Z
     &  - 1.428571221761E-1)*Z + 1.999999998622E-1)*Z
     &  - 3.333333333332E-1
      F_ATAN = ((P*Z*T + LOW(J)) + T) + HIGH(J)
      IF (X .LT. 0.0) F_ATAN = -F_ATAN
      END

C     ATAN2(Y, X) measures from a nearby axis, so that the quotient
C     cannot overflow. PI/2 and PI are in two parts.
      FUNCTION F_ATAN2(Y, X)
      A = ABS(Y)
      IF (X .EQ. 0.0 .AND. Y .EQ. 0.0) THEN
        CALL F_FAULT('ATAN2 OF 0 AND 0, WHICH HAVE NO ANGLE')
        ANGLE = 0.0
      ELSE IF (X .GT. A*0.5) THEN
        ANGLE = ATAN(A/X)
      ELSE IF (X .GE. -A) THEN
        ANGLE = (2.563344E-12 - ATAN(X/A)) + 1.570796326792
      ELSE
        ANGLE = (5.126688E-12 + ATAN(A/X)) + 3.141592653585
      END IF
      F_ATAN2 = SIGN(ANGLE, Y)
      END

C     DATAN(X), by the same method as ATAN.
      DOUBLE PRECISION FUNCTION F_DATAN(X)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      DOUBLE PRECISION C(2:4), HIGH(5), LOW(5), SERIES(15)
      DATA C /0.5D0, 1D0, 2D0/
      DATA HIGH /
     &  0.0D0, 4.63647609000806116214268D-1,
     &  7.85398163397448309615656D-1, 1.10714871779409050301704D0,
     &  1.57079632679489661923131D0/
      DATA LOW /
     &  0.0D0, -1.146755D-23, 5.281499D-24,
     &  2.203055D-23, 1.056299D-23/
      DATA SERIES /
     &  -1.25594841964176145731155D-2, 2.67254472500343208413364D-2,
     &  -3.50465065944243469349630D-2, 3.96488225241777900957769D-2,
     &  -4.34342630561347719822246D-2, 4.76150674334437090304977D-2,
     &  -5.26313177893557378123198D-2, 5.88235170592996304346001D-2,
     &  -6.66666662526977671602679D-2, 7.69230769135445770849358D-2,
     &  -9.09090909089474159679041D-2, 1.11111111111109808563228D-1,
     &  -1.42857142857142850943504D-1, 1.99999999999999999988342D-1,
     &  -3.33333333333333333333330D-1/
      A = ABS(X)
      IF (A .LT. 0.375D0) THEN
        J = 1
        T = A
      ELSE IF (A .GE. 4D0) THEN
        J = 5
        T = -1D0/A
      ELSE
        J = 3
        IF (A .LT. 0.75D0) J = 2
        IF (A .GE. 1.5D0) J = 4
        T = (A - C(J))/(A*C(J) + 1D0)
      END IF
      Z = T*T
      P = F_DPOLYNOMIAL(Z, SERIES, 15)
      F_DATAN = ((P*Z*T + LOW(J)) + T) + HIGH(J)
      IF (X .LT. 0D0) F_DATAN = -F_DATAN
      END

C     DATAN2(Y, X), by the same method as ATAN2.
      DOUBLE PRECISION FUNCTION F_DATAN2(Y, X)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      A = ABS(Y)
      IF (X .EQ. 0D0 .AND. Y .EQ. 0D0) THEN
        CALL F_FAULT('DATAN2 OF 0 AND 0, WHICH HAVE NO ANGLE')
        ANGLE = 0D0
      ELSE IF (X .GT. A*0.5D0) THEN
        ANGLE = ATAN(A/X)
      ELSE IF (X .GE. -A) THEN
        ANGLE = (1.056299D-23 - ATAN(X/A))
     &    + 1.57079632679489661923131D0
      ELSE
        ANGLE = (2.112599D-23 + ATAN(A/X))
     &    + 3.14159265358979323846262D0
      END IF
      F_DATAN2 = SIGN(ANGLE, Y)
      END
