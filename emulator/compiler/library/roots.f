C     SQRT(X). X is F times 4**K, with F from 1/4 to 1. A parabola gives
C     the root of F to 7 bits, and each of Newton's steps doubles that.
C     The last step starts from a head, whose square is exact.
      FUNCTION F_SQRT(X)
      INTEGER F_EXPONENT
      IF (X .LE. 0.0) THEN
        IF (X .LT. 0.0) CALL F_FAULT_REAL(
     &    'THE SQUARE ROOT OF A NEGATIVE NUMBER', X)
        F_SQRT = 0.0
        RETURN
      END IF
      K = (F_EXPONENT(X) + 513)/2 - 256
      F = F_SCALE(X, -K-K)
      Y = (1.0043 - 0.278*F)*F + 0.2715
      Y = (F/Y + Y)*0.5
      Y = (F/Y + Y)*0.5
      H = F_HEAD(Y)
      F_SQRT = F_SCALE((F - H*H)/(H + Y) + H, K)
      END

C     DSQRT(X) improves the REAL root H, whose square is exact.
      DOUBLE PRECISION FUNCTION F_DSQRT(X)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      INTEGER F_EXPONENT
      REAL ROOT, STEP
      IF (X .LE. 0D0) THEN
        IF (X .LT. 0D0) CALL F_FAULT_REAL(
     &    'THE SQUARE ROOT OF A NEGATIVE NUMBER', SNGL(X))
        F_DSQRT = 0D0
        RETURN
      END IF
      K = F_EXPONENT(X)/2
      F = F_DSCALE(X, -K-K)
      ROOT = SQRT(SNGL(F))
      H = ROOT
      D = F - H*H
      STEP = SNGL(D)/(ROOT + ROOT)
      F_DSQRT = F_DSCALE(D/(H + H + STEP) + H, K)
      END
