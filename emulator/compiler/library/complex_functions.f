C     A/B. It is A*CONJG(B) over the square of CABS(B). Both are first
C     scaled by powers of 2, so that the products cannot overflow. The
C     work is in DOUBLE PRECISION, so only the last rounding counts.
      COMPLEX FUNCTION F_CDIV(A, B)
      COMPLEX A, B
      DOUBLE PRECISION SQUARE
      CALL F_CSPLIT(A, P, Q, M)
      CALL F_CSPLIT(B, X, Y, N)
      IF (X .EQ. 0.0 .AND. Y .EQ. 0.0) CALL F_FAULT('DIVISION BY ZERO')
      SQUARE = DPROD(X, X) + DPROD(Y, Y)
      U = (DPROD(P, X) + DPROD(Q, Y))/SQUARE
      V = (DPROD(Q, X) - DPROD(P, Y))/SQUARE
      F_CDIV = CMPLX(F_SCALE(U, M - N), F_SCALE(V, M - N))
      END

C     Writes Z as (X, Y) times 2**N, with N even and the larger of X and
C     Y near 1.
      SUBROUTINE F_CSPLIT(Z, X, Y, N)
      COMPLEX Z
      INTEGER F_EXPONENT
      X = REAL(Z)
      Y = AIMAG(Z)
      N = MAX0(F_EXPONENT(X), F_EXPONENT(Y))/2*2
      X = F_SCALE(X, -N)
      Y = F_SCALE(Y, -N)
      END

C     CABS(Z).
      FUNCTION F_CABS(Z)
      COMPLEX Z
      CALL F_CSPLIT(Z, X, Y, N)
      F_CABS = F_SCALE(SQRT(X*X + Y*Y), N)
      END

C     CSQRT(Z). The larger part is found first, where nothing cancels,
C     and the smaller follows from it.
      COMPLEX FUNCTION F_CSQRT(Z)
      COMPLEX Z
      REAL LARGE
      CALL F_CSPLIT(Z, X, Y, N)
      LARGE = F_SCALE(SQRT((SQRT(X*X + Y*Y) + ABS(X))*0.5), N/2)
      Y = AIMAG(Z)
      IF (LARGE .EQ. 0.0) THEN
        F_CSQRT = Z
      ELSE IF (X .GE. 0.0) THEN
        F_CSQRT = CMPLX(LARGE, Y/(LARGE*2.0))
      ELSE
        F_CSQRT = CMPLX(ABS(Y)/(LARGE*2.0), SIGN(LARGE, Y))
      END IF
      END

C     CEXP(Z). The errors of two REAL factors can add up to more than 2
C     units, so the angle is worked in DOUBLE PRECISION. That is slow,
C     and a result on the unit circle does not need it.
      COMPLEX FUNCTION F_CEXP(Z)
      COMPLEX Z
      DOUBLE PRECISION ANGLE
      IF (REAL(Z) .EQ. 0.0) THEN
        F_CEXP = CMPLX(COS(AIMAG(Z)), SIN(AIMAG(Z)))
      ELSE
        SIZE = EXP(REAL(Z))
        ANGLE = AIMAG(Z)
        F_CEXP = CMPLX(SNGL(SIZE*COS(ANGLE)), SNGL(SIZE*SIN(ANGLE)))
      END IF
      END

C     CLOG(Z). Near the unit circle the real part is small, and rounding
C     the sum of squares would spoil it. There D is that sum less 1, and
C     what rounding takes from 1 + D is put back.
      COMPLEX FUNCTION F_CLOG(Z)
      COMPLEX Z
      CALL F_CSPLIT(Z, X, Y, N)
      SQUARE = X*X + Y*Y
      IF (SQUARE .EQ. 0.0) THEN
        CALL F_FAULT('THE LOGARITHM OF A COMPLEX ZERO')
        F_CLOG = Z
        RETURN
      END IF
      IF (N .EQ. 0 .AND. SQUARE .GT. 0.5) THEN
        A = AMAX1(ABS(X), ABS(Y))
        B = AMIN1(ABS(X), ABS(Y))
        D = (A - 1.0)*(A + 1.0) + B*B
        SQUARE = D + 1.0
        SIZE = (ALOG(SQUARE) + (D - (SQUARE - 1.0))/SQUARE)*0.5
      ELSE
        SIZE = (ALOG(SQUARE)*0.5 + N*1.428606820309E-6)
     &    + N*0.693145751953125
      END IF
      F_CLOG = CMPLX(SIZE, ATAN2(AIMAG(Z), REAL(Z)))
      END

C     CSIN(Z).
      COMPLEX FUNCTION F_CSIN(Z)
      COMPLEX Z
      DOUBLE PRECISION X, Y
      CALL F_CPARTS(Z, X, Y)
      F_CSIN = CMPLX(SNGL(SIN(X)*COSH(Y)), SNGL(COS(X)*SINH(Y)))
      END

C     CCOS(Z).
      COMPLEX FUNCTION F_CCOS(Z)
      COMPLEX Z
      DOUBLE PRECISION X, Y
      CALL F_CPARTS(Z, X, Y)
      F_CCOS = CMPLX(SNGL(COS(X)*COSH(Y)), -SNGL(SIN(X)*SINH(Y)))
      END

C     The parts of the argument of CSIN or CCOS, in DOUBLE PRECISION,
C     which keeps the products of their functions within 2 units.
      SUBROUTINE F_CPARTS(Z, X, Y)
      COMPLEX Z
      DOUBLE PRECISION X, Y
      IF (ABS(AIMAG(Z)) .GT. 177.445679) CALL F_FAULT_REAL(
     &  'CSIN AND CCOS OVERFLOW FOR AN IMAGINARY PART ABOVE 177.44',
     &  AIMAG(Z))
      X = REAL(Z)
      Y = AIMAG(Z)
      END

C     Z**N, by repeated squaring.
      COMPLEX FUNCTION F_POWER_CI(Z, N)
      COMPLEX Z, BASE
      BASE = Z
      IF (N .LT. 0) BASE = (1.0, 0.0)/Z
      F_POWER_CI = (1.0, 0.0)
      K = N
   10 IF (MOD(K, 2) .NE. 0) F_POWER_CI = F_POWER_CI*BASE
      K = K/2
      IF (K .EQ. 0) RETURN
      BASE = BASE*BASE
      GO TO 10
      END

C     Z**W.
      COMPLEX FUNCTION F_POWER_CC(Z, W)
      COMPLEX Z, W
      IF (Z .NE. (0.0, 0.0)) THEN
        F_POWER_CC = CEXP(W*CLOG(Z))
      ELSE IF (W .EQ. (0.0, 0.0)) THEN
        F_POWER_CC = (1.0, 0.0)
      ELSE
        IF (REAL(W) .LE. 0.0) CALL F_FAULT_REAL(
     &    'ZERO TO A POWER WHOSE REAL PART IS NOT POSITIVE', REAL(W))
        F_POWER_CC = Z
      END IF
      END
