C     Takes from X the nearest whole number of right angles. That number
C     is TURNS, modulo 4. What remains is R + TAIL.
C
C     Near a multiple of PI/2 nearly all of X cancels, so PI/2 is held
C     in four parts. The first three are short, so that up to 400000
C     their multiples are exact. Adding and subtracting BIG rounds to a
C     whole number.
      SUBROUTINE F_REDUCE(X, R, TAIL, TURNS)
      INTEGER TURNS, F_LAST_BITS
      PARAMETER (BIG = 103079215104.0)
      PARAMETER (P1 = 1.570796966552734, P2 = -6.397604010999203E-7,
     &  P3 = 2.563338430405793E-12, P4 = 5.721188726109832E-18)
      RAISED = X*0.6366197723676 + BIG
      Q = RAISED - BIG
      TURNS = F_LAST_BITS(RAISED)
      SIZE = ABS(X)
      IF (SIZE .LT. 4E5) THEN
        A = (X - Q*P1) - Q*P2
        B = Q*P3
        R = A - B
        TAIL = ((A - R) - B) - Q*P4
      ELSE IF (SIZE .LE. 1E10) THEN
        QHIGH = F_HEAD(Q)
        QLOW = Q - QHIGH
        A = (((X - QHIGH*P1) - QLOW*P1) - QHIGH*P2) - QLOW*P2
        R = A - (Q*P3 + Q*P4)
        TAIL = 0.0
      ELSE
        CALL F_FAULT_REAL('AN ANGLE OF MORE THAN 1E10 RADIANS', X)
        R = 0.0
        TAIL = 0.0
      END IF
      END

C     SIN(X).
      FUNCTION F_SIN(X)
      INTEGER TURNS
      CALL F_REDUCE(X, R, TAIL, TURNS)
      F_SIN = F_SINE(R, TAIL, TURNS)
      END

C     COS(X) is the sine one right angle further on.
      FUNCTION F_COS(X)
      INTEGER TURNS
      CALL F_REDUCE(X, R, TAIL, TURNS)
      F_COS = F_SINE(R, TAIL, TURNS + 1)
      END

C     The sine of R + TAIL and TURNS right angles, from 0 to 4.
      FUNCTION F_SINE(R, TAIL, TURNS)
      INTEGER TURNS
      Z = R*R
      IF (TURNS .EQ. 1 .OR. TURNS .EQ. 3) THEN
        P = (((2.069970477452E-9*Z
     &    - 2.755636000092E-7)*Z + 2.480158517887E-5)*Z
     &    - 1.388888888724E-3)*Z + 4.166666666666E-2
        F_SINE = ((P*Z - 0.5)*Z - R*TAIL) + 1.0
      ELSE
        P = (((-2.480438374990E-8*Z
     &    + 2.755597737312E-6)*Z - 1.984126687207E-4)*Z
     &    + 8.333333331033E-3)*Z - 1.666666666666E-1
        F_SINE = (P*Z*R + TAIL) + R
      END IF
      IF (TURNS .EQ. 2 .OR. TURNS .EQ. 3) F_SINE = -F_SINE
      END

C     TAN(X). The cotangent of R is 1/R - P*R, and P is a far shorter
C     polynomial than the tangent itself would need.
      FUNCTION F_TAN(X)
      INTEGER TURNS
      CALL F_REDUCE(X, A, TAIL, TURNS)
      R = A + TAIL
      TAIL = TAIL - (R - A)
      Z = R*R
      P = (((((2.746455243851E-7*Z
     &  + 2.115084471578E-6)*Z + 2.139908627974E-5)*Z
     &  + 2.116355388405E-4)*Z + 2.116402602432E-3)*Z
     &  + 2.222222220333E-2)*Z + 3.333333333335E-1
      W = P*Z
      IF (TURNS .EQ. 1 .OR. TURNS .EQ. 3) THEN
        F_TAN = ((W + 1.0)*TAIL/Z + P*R) - 1.0/R
      ELSE
        F_TAN = (W*R/(1.0 - W) + (Z + 1.0)*TAIL) + R
      END IF
      END

C     Takes whole right angles from X, by the same method as for a REAL.
C     Here the parts of PI/2 have 37 bits, so all multiples are exact.
      SUBROUTINE F_DREDUCE(X, R, TAIL, TURNS)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      INTEGER TURNS, F_LAST_BITS
      REAL BIG
      PARAMETER (BIG = 103079215104.0)
      PARAMETER (P1 = 1.570796326792333275079727173D0,
     &  P2 = 2.563344151583955789121954671D-12,
     &  P3 = 1.056299906694406806176806208D-23,
     &  P4 = 4.335905065061890512398522D-35)
      IF (ABS(X) .GT. 1D10) THEN
        CALL F_FAULT_REAL('AN ANGLE OF MORE THAN 1E10 RADIANS', SNGL(X))
        R = 0D0
        TAIL = 0D0
        TURNS = 0
        RETURN
      END IF
      Q = DNINT(X*0.636619772367581343075535D0)
      TURNS = F_LAST_BITS(SNGL(Q) + BIG)
      A = (X - Q*P1) - Q*P2
      B = Q*P3
      R = A - B
      TAIL = ((A - R) - B) - Q*P4
      END

C     DSIN(X).
      DOUBLE PRECISION FUNCTION F_DSIN(X)
      DOUBLE PRECISION X, R, TAIL, F_DSINE
      INTEGER TURNS
      CALL F_DREDUCE(X, R, TAIL, TURNS)
      F_DSIN = F_DSINE(R, TAIL, TURNS)
      END

C     DCOS(X).
      DOUBLE PRECISION FUNCTION F_DCOS(X)
      DOUBLE PRECISION X, R, TAIL, F_DSINE
      INTEGER TURNS
      CALL F_DREDUCE(X, R, TAIL, TURNS)
      F_DCOS = F_DSINE(R, TAIL, TURNS + 1)
      END

C     The sine of R + TAIL and TURNS right angles, from 0 to 4.
      DOUBLE PRECISION FUNCTION F_DSINE(R, TAIL, TURNS)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      INTEGER TURNS
      DIMENSION S(9), C(8)
      DATA S /
     &  -8.16620202013951632765395D-18, 2.81139404270950446336897D-15,
     &  -7.64716333575802843770182D-13, 1.60590438353750059639758D-10,
     &  -2.50521083854386147079287D-8, 2.75573192239858869108773D-6,
     &  -1.98412698412698412675818D-4, 8.33333333333333333333281D-3,
     &  -1.66666666666666666666667D-1/
      DATA C /
     &  -1.55175953133550112853060D-16, 4.77937506565746728591502D-14,
     &  -1.14707450614946058497614D-11, 2.08767569863101139691450D-9,
     &  -2.75573192239834322967223D-7, 2.48015873015872996822738D-5,
     &  -1.38888888888888888883265D-3, 4.16666666666666666666664D-2/
      Z = R*R
      IF (TURNS .EQ. 1 .OR. TURNS .EQ. 3) THEN
        P = F_DPOLYNOMIAL(Z, C, 8)
        F_DSINE = ((P*Z - 0.5D0)*Z - R*TAIL) + 1D0
      ELSE
        F_DSINE = (F_DPOLYNOMIAL(Z, S, 9)*Z*R + TAIL) + R
      END IF
      IF (TURNS .EQ. 2 .OR. TURNS .EQ. 3) F_DSINE = -F_DSINE
      END

C     DTAN(X), by the same method as TAN.
      DOUBLE PRECISION FUNCTION F_DTAN(X)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      INTEGER TURNS
      DIMENSION C(13)
      DATA C /
     &  3.60409212448943679052337D-13, 2.10464733919450586783328D-12,
     &  2.33610313209004287146078D-11, 2.27877378783882362725036D-10,
     &  2.25086443097108528997687D-9, 2.22145838144672247727235D-8,
     &  2.19259483853629391361737D-7, 2.16440428004449450404685D-6,
     &  2.13777991556466608218469D-5, 2.11640211640207847497805D-4,
     &  2.11640211640211650918748D-3, 2.22222222222222222210357D-2,
     &  3.33333333333333333333336D-1/
      CALL F_DREDUCE(X, A, TAIL, TURNS)
      R = A + TAIL
      TAIL = TAIL - (R - A)
      Z = R*R
      P = F_DPOLYNOMIAL(Z, C, 13)
      W = P*Z
      IF (TURNS .EQ. 1 .OR. TURNS .EQ. 3) THEN
        F_DTAN = ((W + 1D0)*TAIL/Z + P*R) - 1D0/R
      ELSE
        F_DTAN = (W*R/(1D0 - W) + (Z + 1D0)*TAIL) + R
      END IF
      END
