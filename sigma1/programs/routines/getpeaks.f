C     Brings up to 500 of the sheet's peaks into core, from number N on.
C     NREAD becomes how many.
      SUBROUTINE GETPEAKS(N, NREAD)
      LOGICAL PACKED, FLOATS
      COMMON /MAP/ TITLE(2), MWEST, MWIDE, NACROSS, NUP, NCOLS, NREALS,
     1  PACKED
      COMMON /HEADER/ INCORE, HEAD(7) /PEAKS/ NFIRST, P(3, 500)
      COMMON /FORM/ FLOATS
      DIMENSION KOUNT(2), KP(6, 500), PEAK(4)
      EQUIVALENCE (HEAD(7), KOUNT(1)), (P(1, 1), KP(1, 1))
      NREAD = MIN0(500, KOUNT(2) - N + 1)
      IF (N .EQ. NFIRST) RETURN
      NFIRST = N
      IF (FLOATS) GO TO 10
      NEXT = 1 + 2*(7 + 112*NREALS + 3*(N - 1))
      CALL GETPART(3, NEXT, P(1, 1), P(3, NREAD))
      RETURN
C     If the counts are REALs, so are a peak's number and its height.
   10 NEXT = 1 + 2*(8 + 112*NREALS + 4*(N - 1))
      DO 20 L = 1, NREAD
      CALL GETARRAY(3, NEXT, PEAK)
      KP(1, L) = N + L - 1
      KP(2, L) = NWHOLE(PEAK(2))
      P(2, L) = PEAK(3)
   20 P(3, L) = PEAK(4)
      RETURN
      END
