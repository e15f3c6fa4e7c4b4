C     A count or a peak's height that was stored as a REAL. The programs
C     keep these as INTEGERs, so it must be a whole number that fits.
      FUNCTION NWHOLE(X)
      IF (ABS(X) .GT. 8388607.0 .OR. AINT(X) - X .NE. 0.0)
     1  CALL GIVEUP(
     2  'A COUNT OR A PEAK HEIGHT IS NOT WHOLE; READ IT WITH SIGMA1')
      NWHOLE = X
      RETURN
      END
