C     Plots a profile of the southern map on the line printer.
C     Each card has the latitude and longitude of the two ends in
C     degrees, and the step in metres.
C     Our reconstruction: the 1986 report prints no program.
      PROGRAM (PROF)
      INPUT 1 = CR0
      OUTPUT 2 = LP0
      COMPRESS INTEGER AND LOGICAL
      END
      MASTER PROFILE
      LOGICAL KNOWN(2000), GETCARD, HEIGHT
      DIMENSION CARD(5), S(2000), H(2000), LABEL(10), MULTIPLE(4)
      DATA RADIAN /0.017453292519943/, MULTIPLE /1, 2, 3, 5/
      DATA DOT /1H./, STAR /1H*/
      CALL SETMAP(1)
      CALL NEEDMAP
   10 IF (.NOT. GETCARD(5, CARD)) STOP
      Y1 = CARD(1)*RADIAN
      X1 = CARD(2)*RADIAN
      Y2 = CARD(3)*RADIAN
      X2 = CARD(4)*RADIAN
      STEP = CARD(5)
      CALL BEARING(Y1, X1, Y2, X2, AZIMUTH, TOTAL)
      IF (TOTAL .EQ. 0.0) CALL GIVEUP(
     1  'BOTH ENDS ARE THE SAME POINT; CORRECT ONE')
      IF (TOTAL .GT. 1998.0*STEP) CALL GIVEUP(
     1  'THE PATH NEEDS OVER 2000 POINTS; GIVE A LONGER STEP')
C     There is a point at every step from the start, and one at the end.
      LAST = INT(TOTAL/STEP - 1.0E-6) + 2
      LOW = 9999
      TOP = 0.0
      DO 20 N = 1, LAST
      S(N) = AMIN1((N - 1)*STEP, TOTAL)
      CALL TRAVEL(Y1, X1, AZIMUTH, S(N), Y, X)
      KNOWN(N) = HEIGHT(Y, X, 1, H(N))
      IF (KNOWN(N)) LOW = MIN0(LOW, INT(H(N) + 1.0E-6))
   20 IF (KNOWN(N)) TOP = AMAX1(TOP, H(N) - 1.0E-6)
      IF (LOW .EQ. 9999) LOW = 0
C     The scale is the finest on which nine divisions hold every height.
      DO 30 N = 1, 16
      METRES = MULTIPLE(MOD(N - 1, 4) + 1)*10**((N - 1)/4)
      LEFT = LOW/METRES*METRES
      IF (TOP .LE. LEFT + 9*METRES) GO TO 40
   30 CONTINUE
   40 DO 50 N = 1, 10
   50 LABEL(N) = LEFT + (N - 1)*METRES
      WRITE (2, 110) (CARD(N), N = 1, 4), TOTAL/1000.0, LABEL
      DO 60 N = 1, LAST
      IF (.NOT. KNOWN(N)) WRITE (2, 120) S(N)/1000.0
      IF (.NOT. KNOWN(N)) GO TO 60
C     A DO always runs once, so a bar with no dots needs its own WRITE.
      NDOTS = INT(10.0*(H(N) - LEFT)/METRES + 0.5)
      IF (NDOTS .EQ. 0) WRITE (2, 130) S(N)/1000.0, H(N), STAR
      IF (NDOTS .GT. 0) WRITE (2, 130) S(N)/1000.0, H(N),
     1  (DOT, I = 1, NDOTS), STAR
   60 CONTINUE
      GO TO 10
  110 FORMAT (' PROFILE FROM', 2F9.4, ' TO', 2F9.4, ',', F9.3, ' KM' //
     1  7X, 'KM  METRES', I5, 9I10 / 19X, 9('+---------'), '+')
  120 FORMAT (1X, F8.3, ' UNKNOWN')
  130 FORMAT (1X, F8.3, F8.1, 2X, 91A1)
      END
