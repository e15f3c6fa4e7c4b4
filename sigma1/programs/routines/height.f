C     Sets H to the height at latitude YT and longitude XT, in radians,
C     by formula 5-METHOD of the report. It is false if that is unknown.
C     A point within EPS steps of a grid line is on it. It belongs to
C     the cell to its north-east, unless only another can answer.
      LOGICAL FUNCTION HEIGHT(YT, XT, METHOD, H)
      LOGICAL PACKED, GETSHEET, FORMULA
      COMMON /MAP/ TITLE(2), MWEST, MWIDE, NACROSS, NUP, NCOLS, NREALS,
     1  PACKED
      COMMON /HEADER/ INCORE, HEAD(7)
      REAL MINUTE
      DIMENSION DX(4), DY(4)
      DATA MINUTE /2.908882086657E-4/, EPS /1.0E-6/
      DATA DX /1.0, -1.0, 1.0, -1.0/, DY /1.0, 1.0, -1.0, -1.0/
C     The point's place in the frame, in sheets.
      X = (XT/MINUTE - MWEST)/MWIDE
      Y = (YT/MINUTE - 49*60)/15.0
      EX = EPS/(NCOLS - 1)
      EY = EPS/111.0
      HEIGHT = .FALSE.
      IF (X .LT. -EX .OR. X .GT. NACROSS + EX) RETURN
      IF (Y .LT. -EY .OR. Y .GT. NUP + EY) RETURN
      DO 10 N = 1, 4
C     The generation number (report 4.3.1).
      LW = MIN0(INT(Y + DY(N)*EY), NUP - 1)
      LK = MIN0(INT(X + DX(N)*EX), NACROSS - 1) + 1
      NRG = NACROSS*LW + LK
      IF (.NOT. GETSHEET(NRG)) GO TO 10
C     Its place in the sheet, in steps, and its cell.
      U = (XT - HEAD(1))/HEAD(5)
      V = (YT - HEAD(3))/HEAD(6)
      I = MIN0(INT(U + DX(N)*EPS), NCOLS - 2)
      J = MIN0(INT(V + DY(N)*EPS), 110)
      ASPECT = COS(YT)*HEAD(5)/HEAD(6)
      HEIGHT = FORMULA(METHOD, I, J, U - I, V - J, ASPECT, H)
      IF (HEIGHT) RETURN
   10 CONTINUE
      RETURN
      END
