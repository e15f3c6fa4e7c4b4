C     Brings up to 500 of the sheet's peaks into core, from number N on.
C     NREAD becomes how many.
      SUBROUTINE GETPEAKS(N, NREAD)
      LOGICAL PACKED
      COMMON /MAP/ TITLE(2), MWEST, MWIDE, NACROSS, NUP, NCOLS, NREALS,
     1  PACKED
      COMMON /HEADER/ INCORE, HEAD(7) /PEAKS/ NFIRST, P(3, 500)
      DIMENSION KOUNT(2)
      EQUIVALENCE (HEAD(7), KOUNT(1))
      NREAD = MIN0(500, KOUNT(2) - N + 1)
      IF (N .EQ. NFIRST) RETURN
      NEXT = 1 + 2*(7 + 112*NREALS + 3*(N - 1))
      CALL GETPART(3, NEXT, P(1, 1), P(3, NREAD))
      NFIRST = N
      RETURN
      END
