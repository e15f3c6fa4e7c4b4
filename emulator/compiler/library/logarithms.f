C     ALOG(X). X is (1 + G) times 2**N, with G from -0.29 to 0.41. With
C     S = G/(2 + G), LOG(1 + G) is 2*S + 2*S**3/3 + 2*S**5/5 + ... And
C     2*S is G - S*G, which lets the exact G be the leading term.
      FUNCTION F_ALOG(X)
      IF (X .LE. 0.0) THEN
        CALL F_FAULT_REAL(
     &    'THE LOGARITHM OF A NUMBER THAT IS NOT POSITIVE', X)
        F_ALOG = 0.0
        RETURN
      END IF
      F = F_FRACTION(X, N)
      IF (F .LT. 0.7071) THEN
        F = F + F
        N = N - 1
      END IF
      TWOS = N
      G = F - 1.0
      S = G/(G + 2.0)
      Z = S*S
      P = (((1.936527842176E-1*Z
     &  + 2.219126559917E-1)*Z + 2.857175666815E-1)*Z
     &  + 3.999999878688E-1)*Z + 6.666666666738E-1
      SMALL = (P*Z - G)*S + TWOS*1.428606820309E-6
      F_ALOG = (TWOS*0.693145751953125 + G) + SMALL
      END

C     ALOG10(X). It carries extra bits, so that powers of 10 are exact.
C     1/LOG(10) is in two parts, and HIGH times the first is exact.
      FUNCTION F_ALOG10(X)
      REAL LOW
      CALL F_LOG_PARTS(X, HIGH, LOW)
      F_ALOG10 = (LOW*0.4342944819033 - HIGH*1.172393623172E-6)
     &  + HIGH*0.434295654296875
      END

C     LOG(X) to about 47 bits, as a head HIGH and a correction LOW.
C
C     X is F times 2**N, and F is near C, a whole number of sixteenths.
C     LOG(C) is in a table, as so many 32768ths and a rest; LOG(2) is
C     split likewise. With U = (F - C)/MEAN, where MEAN = (F + C)/2,
C     LOG(F/C) is U + U**3/12 + U**5/80 + ... Only U needs two parts.
      SUBROUTINE F_LOG_PARTS(X, HIGH, LOW)
      INTEGER WHOLE(12:24)
      REAL LOW, MEAN, MHIGH, REST(12:24)
      DATA WHOLE /
     &  -9427, -6804, -4376, -2115, 0, 1987, 3860,
     &  5631, 7312, 8911, 10435, 11892, 13286/
      DATA REST /
     &  7.136532594073E-6, 2.236784255498E-6, 1.352925047738E-5,
     &  6.156596803828E-6, 0.0E0, -1.380591794016E-5,
     &  -1.481590611655E-5, 5.774504784222E-6, -9.799357902442E-7,
     &  -8.423188233241E-6, 2.803384159616E-6, -9.545373131547E-6,
     &  8.565139414382E-6/
      IF (X .LE. 0.0) THEN
        CALL F_FAULT_REAL(
     &    'THE LOGARITHM OF A NUMBER THAT IS NOT POSITIVE', X)
        HIGH = 0.0
        LOW = 0.0
        RETURN
      END IF
      F = F_FRACTION(X, N)
      IF (F .LT. 0.75) THEN
        F = F + F
        N = N - 1
      END IF
      J = F*16.0 + 0.5
      C = J*0.0625
      D = F - C
      MEAN = D*0.5 + C
      U = D/MEAN
      UHIGH = F_HEAD(U)
      MHIGH = F_HEAD(MEAN)
      ULOW = ((D - UHIGH*MHIGH) - ((C - MHIGH) + D*0.5)*UHIGH)/MEAN
      Z = U*U
      SMALL = (((Z/2304.0 + 1.0/448.0)*Z + 0.0125)*Z + 1.0/12.0)*Z*U
     &  + ULOW + REST(J) + N*1.428606820309E-6
      LARGE = N*22713 + WHOLE(J)
      A = LARGE/32768.0
      HIGH = F_HEAD(SMALL + UHIGH + A)
      LOW = ((A - HIGH) + UHIGH) + SMALL
      END

C     DLOG(X).
      DOUBLE PRECISION FUNCTION F_DLOG(X)
      DOUBLE PRECISION X, HIGH, LOW
      CALL F_DLOG_PARTS(X, HIGH, LOW)
      F_DLOG = HIGH + LOW
      END

C     DLOG10(X), by the same method as ALOG10.
      DOUBLE PRECISION FUNCTION F_DLOG10(X)
      DOUBLE PRECISION X, HIGH, LOW
      CALL F_DLOG_PARTS(X, HIGH, LOW)
      F_DLOG10 = (LOW*0.434294481903251827651129D0
     &  - HIGH*1.17239362317234887108108D-6) + HIGH*0.434295654296875D0
      END

C     LOG(X) to about 84 bits, by the same method as for a REAL.
      SUBROUTINE F_DLOG_PARTS(X, HIGH, LOW)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      INTEGER F_EXPONENT, WHOLE(12:24)
      DOUBLE PRECISION LOW, MEAN, MHIGH, REST(12:24), SERIES(7)
      DATA WHOLE /
     &  -9427, -6804, -4376, -2115, 0, 1987, 3860,
     &  5631, 7312, 8911, 10435, 11892, 13286/
      DATA REST /
     &  7.13653259407256078099401D-6, 2.23678425549838455895573D-6,
     &  1.35292504773768536563791D-5, 6.15659680382832707608432D-6,
     &  0.0D0, -1.38059179401574193938680D-5,
     &  -1.48159061165454612058905D-5, 5.77450478422234009894606D-6,
     &  -9.79935790244233704909690D-7, -8.42318823324116833050547D-6,
     &  2.80338415961581024721359D-6, -9.54537313154686217565402D-6,
     &  8.56513941438197801311546D-6/
      DATA SERIES /
     &  4.06901041666666666666667D-6, 1.87800480769230769230769D-5,
     &  8.87784090909090909090909D-5, 4.34027777777777777777778D-4,
     &  2.23214285714285714285714D-3, 1.25000000000000000000000D-2,
     &  8.33333333333333333333333D-2/
      IF (X .LE. 0D0) THEN
        CALL F_FAULT_REAL(
     &    'THE LOGARITHM OF A NUMBER THAT IS NOT POSITIVE', SNGL(X))
        HIGH = 0D0
        LOW = 0D0
        RETURN
      END IF
      N = F_EXPONENT(X)
      F = F_DSCALE(X, -N)
      IF (F .LT. 0.75D0) THEN
        F = F + F
        N = N - 1
      END IF
      J = SNGL(F)*16.0 + 0.5
      C = J*0.0625
      D = F - C
      HALF = F_DSCALE(D, -1)
      MEAN = HALF + C
      U = D/MEAN
      UHIGH = F_DHEAD(U)
      MHIGH = F_DHEAD(MEAN)
      ULOW = ((D - UHIGH*MHIGH) - ((C - MHIGH) + HALF)*UHIGH)/MEAN
      Z = U*U
      SMALL = F_DPOLYNOMIAL(Z, SERIES, 7)*Z*U
     &  + ULOW + REST(J) + N*1.42860682030941723212146D-6
      LARGE = N*22713 + WHOLE(J)
      A = LARGE/32768.0
      HIGH = F_DHEAD(SMALL + UHIGH + A)
      LOW = ((A - HIGH) + UHIGH) + SMALL
      END
