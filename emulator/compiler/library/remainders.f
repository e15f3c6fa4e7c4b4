C     AMOD(X, Y), exactly. It is long division of their fractions, 16
C     bits at a time. Q is then short enough for its products with the
C     two halves of B to be exact.
      FUNCTION F_AMOD(X, Y)
      INTEGER F_EXPONENT
      F_AMOD = X
      IF (Y .EQ. 0.0) THEN
        CALL F_FAULT_REAL('THE REMAINDER OF A DIVISION BY ZERO', X)
        RETURN
      END IF
      M = F_EXPONENT(X)
      N = F_EXPONENT(Y)
      IF (M .LT. N - 1) RETURN
      B = ABS(F_SCALE(Y, -N))
      HIGH = F_HEAD(B)
      R = ABS(F_SCALE(X, -M))
   10 K = MIN0(M - N, 16)
      M = M - K
      R = F_SCALE(R, K)
      Q = AINT(R/B)
      R = (R - Q*HIGH) - Q*(B - HIGH)
      IF (R .LT. 0.0) R = R + B
      IF (M .GT. N) GO TO 10
      F_AMOD = F_SCALE(SIGN(R, X), N)
      END

C     DMOD(X, Y), by the same method as AMOD, 35 bits at a time.
      DOUBLE PRECISION FUNCTION F_DMOD(X, Y)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      INTEGER F_EXPONENT
      F_DMOD = X
      IF (Y .EQ. 0D0) THEN
        CALL F_FAULT_REAL(
     &    'THE REMAINDER OF A DIVISION BY ZERO', SNGL(X))
        RETURN
      END IF
      M = F_EXPONENT(X)
      N = F_EXPONENT(Y)
      IF (M .LT. N - 1) RETURN
      B = ABS(F_DSCALE(Y, -N))
      HIGH = F_DHEAD(B)
      R = ABS(F_DSCALE(X, -M))
   10 K = MIN0(M - N, 35)
      M = M - K
      R = F_DSCALE(R, K)
      Q = AINT(SNGL(R/B))
      R = (R - Q*HIGH) - Q*(B - HIGH)
      IF (R .LT. 0D0) R = R + B
      IF (M .GT. N) GO TO 10
      F_DMOD = F_DSCALE(SIGN(R, X), N)
      END
