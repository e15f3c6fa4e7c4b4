C     It is true if latitude Y and longitude X, in radians, lie on
C     generation NRG of the chosen map, or on its edge.
      LOGICAL FUNCTION ONSHEET(NRG, Y, X)
      LOGICAL PACKED
      COMMON /MAP/ TITLE(2), MWEST, MWIDE, NACROSS, NUP, NCOLS, NREALS,
     1  PACKED
      REAL MINUTE
      DATA MINUTE /2.908882086657E-4/, HALF /0.500001/
      LW = (NRG - 1)/NACROSS
      LK = NRG - NACROSS*LW
C     How far the point is from the sheet's middle, in sheets.
      EAST = (X/MINUTE - MWEST)/MWIDE - (LK - 0.5)
      UP = (Y/MINUTE - 49*60)/15.0 - (LW + 0.5)
      ONSHEET = ABS(EAST) .LE. HALF .AND. ABS(UP) .LE. HALF
      RETURN
      END
