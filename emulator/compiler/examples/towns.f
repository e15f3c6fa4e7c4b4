C     Sorts some names, in FORTRAN 77.
C
C     Expect: GDANSK KRAKOW LODZ POZNAN WROCLAW
C
      PROGRAM TOWNS
      PARAMETER (N = 5)
      CHARACTER*8 NAMES(N), NEXT
      DATA NAMES /'WROCLAW', 'KRAKOW', 'POZNAN', 'GDANSK', 'LODZ'/
C     Each name moves up past those that should follow it.
      DO I = 2, N
        NEXT = NAMES(I)
        DO J = I, 2, -1
          IF (NAMES(J - 1) .LE. NEXT) EXIT
          NAMES(J) = NAMES(J - 1)
        END DO
        NAMES(J) = NEXT
      END DO
      PRINT '(5(1X, A))',
     &  (NAMES(I)(:INDEX(NAMES(I), ' ') - 1), I = 1, N)
      END
