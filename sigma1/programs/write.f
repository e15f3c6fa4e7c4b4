C     Writes sheets of either map from cards.
C     A sheet's cards give, in free format: the map (1 for the south,
C     2 for the whole country), the generation and the number of peaks;
C     the heights, row by row from the south-west, with -1 for no data;
C     and each peak's height, longitude and latitude, in radians.
C     If any card is bad, no sheet reaches the disk.
C     Our reconstruction: the 1986 report prints no program.
      PROGRAM (WRIT)
      INPUT 1 = CR0
      OUTPUT 2 = LP0
      COMPRESS INTEGER AND LOGICAL
      END
      MASTER WRITER
      LOGICAL PACKED, GETCARD, ONSHEET
      COMMON /MAP/ TITLE(2), MWEST, MWIDE, NACROSS, NUP, NCOLS, NREALS,
     1  PACKED
      DIMENSION CARD(3), M(16240), MPEAK(2000), XPEAK(2000), YPEAK(2000)
   10 IF (.NOT. GETCARD(3, CARD)) STOP
      MAP = NCARD(CARD(1))
      NRG = NCARD(CARD(2))
      NPEAKS = NCARD(CARD(3))
      CALL SETMAP(MAP)
      IF (NRG .LT. 1 .OR. NRG .GT. NACROSS*NUP) CALL GIVEUP(
     1  'THE MAP HAS NO SUCH GENERATION; CORRECT THE CARD')
      IF (NPEAKS .LT. 0 .OR. NPEAKS .GT. 2000) CALL GIVEUP(
     1  'THERE IS ROOM FOR 2000 PEAKS; GIVE 0 TO 2000')
      NODES = 112*NCOLS
      READ (1, 100) (M(N), N = 1, NODES)
      DO 20 N = 1, NODES
   20 IF (PACKED .AND. (M(N) .LT. -1 .OR. M(N) .GT. 2699)) CALL GIVEUP(
     1  'A HEIGHT CANNOT BE PACKED; GIVE 0 TO 2699, OR -1 FOR NO DATA')
      IF (NPEAKS .EQ. 0) GO TO 40
      DO 30 N = 1, NPEAKS
      READ (1, 110) MPEAK(N), XPEAK(N), YPEAK(N)
   30 IF (.NOT. ONSHEET(NRG, YPEAK(N), XPEAK(N))) CALL GIVEUP(
     1  'A PEAK IS OFF ITS SHEET; GIVE LONGITUDE, LATITUDE IN RADIANS')
   40 CALL PUTSHEET(NRG, M, NCOLS, NPEAKS, MPEAK, XPEAK, YPEAK)
      WRITE (2, 120) TITLE, NRG
      GO TO 10
  100 FORMAT (16240I0)
  110 FORMAT (I0, 2F0.0)
  120 FORMAT (1X, A8, A4, I5, ' WRITTEN')
      END
