C     Brings the header and the heights of generation NRG into core, if
C     they are not there already. It is false if there is no such sheet.
      LOGICAL FUNCTION GETSHEET(NRG)
      LOGICAL PACKED, FLOATS
      COMMON /MAP/ TITLE(2), MWEST, MWIDE, NACROSS, NUP, NCOLS, NREALS,
     1  PACKED
      COMMON /HEADER/ INCORE, HEAD(7) /PEAKS/ NFIRST, P(3, 500)
      COMMON /NODES/ R(8176) /FORM/ FLOATS
      DIMENSION KOUNT(2)
      EQUIVALENCE (HEAD(7), KOUNT(1))
      REAL MINUTE
      DATA MINUTE /2.908882086657E-4/
      GETSHEET = NRG .GT. 0
      IF (NRG .EQ. INCORE .OR. NRG .LE. 0) RETURN
      INCORE = 0
      CALL USEFILE(3, TITLE, NRG, LENGTH)
      GETSHEET = LENGTH .GE. 0
      IF (LENGTH .LT. 0) RETURN
      NEXT = 1
      CALL GETARRAY(3, NEXT, HEAD)
C     The report does not give the type of the two counts. If they are
C     REALs, the first word is at least 2**22, and we convert them.
      FLOATS = KOUNT(1) .GE. 4194304
      IF (.NOT. FLOATS) GO TO 10
      NODES = NWHOLE(HEAD(7))
      CALL GETPART(3, NEXT, HEAD(7), HEAD(7))
      KOUNT(2) = NWHOLE(HEAD(7))
      KOUNT(1) = NODES
   10 IF (KOUNT(1) .NE. 112*NCOLS .AND. KOUNT(1) .NE. 112*NREALS
     1  .OR. KOUNT(2) .LT. 0) CALL GIVEUP(
     2  'A COUNT IN THE HEADER IS WRONG; TRY SIGMA1 VERIFY')
C     The header's south-west corner must give this generation.
      LW = (HEAD(3)/MINUTE - 49*60)/15.0 + 0.5
      LK = (HEAD(1)/MINUTE - MWEST)/MWIDE + 1.5
      IF (NRG .NE. NACROSS*LW + LK) CALL GIVEUP(
     1  'THE HEADER IS THAT OF ANOTHER SHEET; TRY SIGMA1 VERIFY')
      CALL GETPART(3, NEXT, R(1), R(112*NREALS))
      INCORE = NRG
      NFIRST = 0
      RETURN
      END
