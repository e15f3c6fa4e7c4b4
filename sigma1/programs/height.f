C     Gives the height at points of the southern map, by four formulas.
C     Each card has a latitude and a longitude in degrees. Its line ends
C     with the height by formula 5-1, the one that was used in practice.
C     Our reconstruction: the 1986 report prints no program.
      PROGRAM (HGHT)
      INPUT 1 = CR0
      OUTPUT 2 = LP0
      COMPRESS INTEGER AND LOGICAL
      END
      MASTER HEIGHTS
      LOGICAL KNOWN(4), GETCARD, HEIGHT
      DIMENSION CARD(2), H(4)
      DATA RADIAN /0.017453292519943/
      CALL SETMAP(1)
      CALL NEEDMAP
   10 IF (.NOT. GETCARD(2, CARD)) STOP
      YDEG = CARD(1)
      XDEG = CARD(2)
      DO 20 METHOD = 1, 4
   20 KNOWN(METHOD) = HEIGHT(YDEG*RADIAN, XDEG*RADIAN, METHOD,
     1  H(METHOD))
C     Formula 5-2 can do without a node that the others need.
      IF (KNOWN(1)) WRITE (2, 110) YDEG, XDEG, H(2), H(3), H(4), H(1)
      IF (KNOWN(1)) GO TO 10
      IF (KNOWN(2)) WRITE (2, 120) YDEG, XDEG, H(2)
      IF (.NOT. KNOWN(2)) WRITE (2, 130) YDEG, XDEG
      GO TO 10
  110 FORMAT (1X, 2F11.6, '   5-2:', F8.2, '   5-3:', F8.2,
     1  '   5-4:', F8.2, '   5-1:', F8.2)
  120 FORMAT (1X, 2F11.6, '   5-2:', F8.2, '   THE OTHERS: UNKNOWN')
  130 FORMAT (1X, 2F11.6, '   UNKNOWN')
      END
