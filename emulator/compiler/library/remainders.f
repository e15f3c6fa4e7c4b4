C     AMOD(X, Y), exactly. It is long division, 17 bits at a time: PART
C     is Y times a power of 2, and Q is short enough for its products
C     with the two halves of PART to be exact.
      FUNCTION F_AMOD(X, Y)
      INTEGER F_EXPONENT
      R = ABS(X)
      B = ABS(Y)
      IF (B .EQ. 0.0) THEN
        CALL F_FAULT_REAL('THE REMAINDER OF A DIVISION BY ZERO', X)
        F_AMOD = 0.0
        RETURN
      END IF
   10 IF (R .GE. B) THEN
        PART = F_SCALE(B, IDIM(F_EXPONENT(R) - F_EXPONENT(B), 17))
        Q = AINT(R/PART)
        HIGH = F_HEAD(PART)
        R = (R - Q*HIGH) - Q*(PART - HIGH)
        IF (R .LT. 0.0) R = R + PART
        GO TO 10
      END IF
      F_AMOD = SIGN(R, X)
      END

C     DMOD(X, Y), by the same method as AMOD, 35 bits at a time.
      DOUBLE PRECISION FUNCTION F_DMOD(X, Y)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      INTEGER F_EXPONENT
      R = ABS(X)
      B = ABS(Y)
      IF (B .EQ. 0D0) THEN
        CALL F_FAULT_REAL(
     &    'THE REMAINDER OF A DIVISION BY ZERO', SNGL(X))
        F_DMOD = 0D0
        RETURN
      END IF
   10 IF (R .GE. B) THEN
        PART = F_DSCALE(B, IDIM(F_EXPONENT(R) - F_EXPONENT(B), 35))
        Q = AINT(SNGL(R/PART))
        HIGH = F_DHEAD(PART)
        R = (R - Q*HIGH) - Q*(PART - HIGH)
        IF (R .LT. 0D0) R = R + PART
        GO TO 10
      END IF
      F_DMOD = SIGN(R, X)
      END
