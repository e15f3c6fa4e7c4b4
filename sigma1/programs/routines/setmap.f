C     Chooses the map: 1 is the south (report 4.3.1), and 2 the whole
C     country (4.3.2; its name and frame are ours). MWEST is the frame's
C     western edge and MWIDE a sheet's width, in minutes. A row has
C     NCOLS heights in NREALS REALs.
      SUBROUTINE SETMAP(MAP)
      LOGICAL PACKED
      COMMON /MAP/ TITLE(2), MWEST, MWIDE, NACROSS, NUP, NCOLS, NREALS,
     1  PACKED
      COMMON /HEADER/ INCORE, HEAD(7)
      DIMENSION TITLES(2, 2), K(6, 2)
      DATA TITLES /8HSOUTH PO, 4HLAND, 6HPOLAND, 1H /
      DATA K /875, 15, 35, 10, 73, 19, 830, 30, 21, 24, 145, 73/
      IF (MAP .NE. 1 .AND. MAP .NE. 2) CALL GIVEUP(
     1  'NO SUCH MAP; GIVE 1 FOR THE SOUTH OR 2 FOR THE WHOLE COUNTRY')
      TITLE(1) = TITLES(1, MAP)
      TITLE(2) = TITLES(2, MAP)
      MWEST = K(1, MAP)
      MWIDE = K(2, MAP)
      NACROSS = K(3, MAP)
      NUP = K(4, MAP)
      NCOLS = K(5, MAP)
      NREALS = K(6, MAP)
      PACKED = MAP .EQ. 1
      INCORE = 0
      RETURN
      END
