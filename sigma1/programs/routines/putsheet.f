C     Writes generation NRG: its header, its heights M and its peaks.
C     The file holds only REALs. INTEGERs get into them by EQUIVALENCE,
C     two to a REAL, which needs COMPRESS INTEGER AND LOGICAL.
      SUBROUTINE PUTSHEET(NRG, M, MCOLS, NPEAKS, MPEAK, XPEAK, YPEAK)
      LOGICAL PACKED
      DOUBLE PRECISION MINUTE
      COMMON /MAP/ TITLE(2), MWEST, MWIDE, NACROSS, NUP, NCOLS, NREALS,
     1  PACKED
      DIMENSION M(MCOLS, 112), MPEAK(1), XPEAK(1), YPEAK(1), LINE(146)
      DIMENSION HEAD(7), KOUNT(2), R(8176), K(16352)
      DIMENSION P(3, 500), KP(6, 500)
      EQUIVALENCE (HEAD(7), KOUNT(1)), (R(1), K(1)), (P(1, 1), KP(1, 1))
      DATA MINUTE /2.9088820866572159615395D-4/
C     The edges and the steps are in radians, each rounded just once.
      LW = (NRG - 1)/NACROSS
      LK = NRG - NACROSS*LW
      HEAD(1) = MINUTE*(MWEST + MWIDE*(LK - 1))
      HEAD(2) = MINUTE*(MWEST + MWIDE*LK)
      HEAD(3) = MINUTE*(49*60 + 15*LW)
      HEAD(4) = MINUTE*(49*60 + 15*(LW + 1))
      HEAD(5) = MINUTE*MWIDE/(NCOLS - 1)
      HEAD(6) = MINUTE*15/111
      KOUNT(1) = 112*NCOLS
      KOUNT(2) = NPEAKS
C     The spare places at the end of a row are zeros.
      DO 10 I = NCOLS + 1, 146
   10 LINE(I) = 0
      N = 0
      DO 50 J = 1, 112
      DO 20 I = 1, NCOLS
      LINE(I) = M(I, J)
   20 IF (PACKED .AND. LINE(I) .EQ. -1) LINE(I) = 2700
      IF (PACKED) GO TO 40
      DO 30 I = 1, 2*NREALS
   30 K(N + I) = LINE(I)
      GO TO 50
C     The southern map has two heights in each INTEGER.
   40 L = N
      DO 45 I = 2, 4*NREALS, 2
      L = L + 1
   45 K(L) = 3000*LINE(I - 1) + LINE(I)
   50 N = N + 2*NREALS
      CALL CREATEFILE(3, TITLE, NRG, 4)
      NEXT = 1
      CALL PUTARRAY(3, NEXT, HEAD)
      CALL PUTPART(3, NEXT, R(1), R(112*NREALS))
      IF (NPEAKS .EQ. 0) RETURN
C     A peak is its number, its height, its longitude and its latitude.
      DO 60 N = 1, NPEAKS
      L = MOD(N - 1, 500) + 1
      KP(1, L) = N
      KP(2, L) = MPEAK(N)
      P(2, L) = XPEAK(N)
      P(3, L) = YPEAK(N)
   60 IF (L .EQ. 500 .OR. N .EQ. NPEAKS)
     1  CALL PUTPART(3, NEXT, P(1, 1), P(3, L))
      RETURN
      END
