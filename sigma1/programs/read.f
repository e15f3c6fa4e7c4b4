C     Reads sheets of either map, and prints them as the writer's cards.
C     Each card gives the map (1 for the south, 2 for the whole country)
C     and a generation.
C     Our reconstruction: the 1986 report prints no program.
      PROGRAM (READ)
      INPUT 1 = CR0
      OUTPUT 2 = LP0
      COMPRESS INTEGER AND LOGICAL
      END
      MASTER READER
      LOGICAL PACKED, GETCARD, GETSHEET
      COMMON /MAP/ TITLE(2), MWEST, MWIDE, NACROSS, NUP, NCOLS, NREALS,
     1  PACKED
      COMMON /HEADER/ INCORE, HEAD(7) /PEAKS/ NFIRST, P(3, 500)
      DIMENSION CARD(2), KOUNT(2), KP(6, 500), M(145)
      EQUIVALENCE (HEAD(7), KOUNT(1)), (P(1, 1), KP(1, 1))
   10 IF (.NOT. GETCARD(2, CARD)) STOP
      MAP = NCARD(CARD(1))
      NRG = NCARD(CARD(2))
      CALL SETMAP(MAP)
      IF (.NOT. GETSHEET(NRG)) CALL GIVEUP(
     1  'THAT SHEET IS NOT ON THE DISK; ODRA DISK LS LISTS THEM')
      NPEAKS = KOUNT(2)
      WRITE (2, 110) MAP, NRG, NPEAKS
      DO 25 J = 1, 112
      DO 20 I = 1, NCOLS
   20 M(I) = NODE(I, J)
   25 WRITE (2, 110) (M(I), I = 1, NCOLS)
      IF (NPEAKS .EQ. 0) GO TO 10
      DO 30 N = 1, NPEAKS, 500
      CALL GETPEAKS(N, NREAD)
   30 WRITE (2, 120) (KP(2, L), P(2, L), P(3, L), L = 1, NREAD)
      GO TO 10
  110 FORMAT (1X, 16I5)
  120 FORMAT (1X, I5, 2F18.14)
      END
