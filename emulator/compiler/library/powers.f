C     X**N. Up to the fourth power, multiplying is accurate enough.
C     Beyond it the roundings would add up, so the logarithm is used.
      FUNCTION F_POWER_RI(X, N)
      IF (N .GE. 0 .AND. N .LE. 4) THEN
        P = 1.0
        IF (N .GE. 2) P = X*X
        IF (N .EQ. 4) P = P*P
        IF (N .EQ. 1 .OR. N .EQ. 3) P = P*X
        F_POWER_RI = P
      ELSE
        F_POWER_RI = F_POWER_RR(X, REAL(N))
      END IF
      END

C     X**Y is EXP(Y*LOG(X)). The product may reach 177, and its whole
C     part uses up 8 bits, so it is found in two parts.
      FUNCTION F_POWER_RR(X, Y)
      REAL LOW
      IF (X .EQ. 0.0) THEN
        IF (Y .LT. 0.0) CALL F_FAULT_REAL('ZERO TO A NEGATIVE POWER', Y)
        F_POWER_RR = 0.0
        IF (Y .EQ. 0.0) F_POWER_RR = 1.0
        RETURN
      END IF
      CALL F_LOG_PARTS(ABS(X), HIGH, LOW)
C     Any larger power gives the same result, but could overflow here.
      W = AMAX1(-1E30, AMIN1(Y, 1E30))
      WHIGH = F_HEAD(W)
      P = F_EXP_SUM(WHIGH*HIGH, (W - WHIGH)*HIGH + W*LOW, 0)
      IF (X .LT. 0.0) THEN
        IF (AINT(W) .NE. W) CALL F_FAULT_REAL(
     &    'A NEGATIVE NUMBER TO A POWER THAT IS NOT WHOLE', X)
        IF (AINT(W*0.5) .NE. W*0.5) P = -P
      END IF
      F_POWER_RR = P
      END

C     X**N in DOUBLE PRECISION, by the same method as for a REAL.
      DOUBLE PRECISION FUNCTION F_POWER_DI(X, N)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      IF (N .GE. 0 .AND. N .LE. 4) THEN
        P = 1D0
        IF (N .GE. 2) P = X*X
        IF (N .EQ. 4) P = P*P
        IF (N .EQ. 1 .OR. N .EQ. 3) P = P*X
        F_POWER_DI = P
      ELSE
        F_POWER_DI = F_POWER_DD(X, DBLE(N))
      END IF
      END

C     X**Y in DOUBLE PRECISION, by the same method as for a REAL.
      DOUBLE PRECISION FUNCTION F_POWER_DD(X, Y)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      DOUBLE PRECISION LOW
      IF (X .EQ. 0D0) THEN
        IF (Y .LT. 0D0) CALL F_FAULT_REAL(
     &    'ZERO TO A NEGATIVE POWER', SNGL(Y))
        F_POWER_DD = 0D0
        IF (Y .EQ. 0D0) F_POWER_DD = 1D0
        RETURN
      END IF
      CALL F_DLOG_PARTS(ABS(X), HIGH, LOW)
      W = DMAX1(-1D30, DMIN1(Y, 1D30))
      WHIGH = F_DHEAD(W)
      P = F_DEXP_SUM(WHIGH*HIGH, (W - WHIGH)*HIGH + W*LOW, 0)
      IF (X .LT. 0D0) THEN
        IF (DINT(W) .NE. W) CALL F_FAULT_REAL(
     &    'A NEGATIVE NUMBER TO A POWER THAT IS NOT WHOLE', SNGL(X))
        IF (DINT(W*0.5D0) .NE. W*0.5D0) P = -P
      END IF
      F_POWER_DD = P
      END
