C     Writes sheets of either map from cards.
C     A sheet's cards give, in free format: the map (1 for the south,
C     2 for the whole country), the generation and the number of peaks;
C     the heights, row by row from the south-west, with -1 for no data;
C     and each peak's height, longitude and latitude, in radians.
C     Our reconstruction: the 1986 report prints no program.
      PROGRAM (WRIT)
      INPUT 1 = CR0
      OUTPUT 2 = LP0
      COMPRESS INTEGER AND LOGICAL
      END
      MASTER WRITER
      LOGICAL PACKED
      COMMON /MAP/ TITLE(2), MWEST, MWIDE, NACROSS, NUP, NCOLS, NREALS,
     1  PACKED
      DIMENSION M(16240), MPEAK(2000), XPEAK(2000), YPEAK(2000)
   10 READ (1, 100, END=50) MAP, NRG, NPEAKS
      CALL SETMAP(MAP)
      IF (NRG .LT. 1 .OR. NRG .GT. NACROSS*NUP) STOP 'NO SUCH SHEET'
      IF (NPEAKS .LT. 0 .OR. NPEAKS .GT. 2000) STOP 'TOO MANY PEAKS'
      NODES = 112*NCOLS
      READ (1, 100) (M(N), N = 1, NODES)
      IF (NPEAKS .GT. 0)
     1  READ (1, 110) (MPEAK(N), XPEAK(N), YPEAK(N), N = 1, NPEAKS)
      DO 20 N = 1, NODES
      IF (PACKED .AND. (M(N) .LT. -1 .OR. M(N) .GT. 2699)) GO TO 30
   20 CONTINUE
      CALL PUTSHEET(NRG, M, NCOLS, NPEAKS, MPEAK, XPEAK, YPEAK)
      WRITE (2, 120) TITLE, NRG
      GO TO 10
   30 WRITE (2, 130) NRG, M(N)
      GO TO 10
   50 STOP
  100 FORMAT (16240I0)
  110 FORMAT (I0, 2F0.0)
  120 FORMAT (1X, A8, A4, I5, ' WRITTEN')
  130 FORMAT (' SHEET', I4, ' NOT WRITTEN:', I9, ' IS NOT -1 TO 2699')
      END
