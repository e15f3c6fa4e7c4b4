C     Stops unless the items FIRST to LAST, counted from 0, lie within
C     an area. Each has SIZE characters, and item 0 is at character
C     START of the store. The fault gives that one the subscript LOWEST.
      SUBROUTINE F_WITHIN(FIRST, LAST, LOWEST, START, SIZE, AREA, NAME)
      INTEGER FIRST, START, SIZE, AREA(2), HIGH, F_SUBSCRIPT
      CHARACTER*(*) NAME
      IF (LAST .LT. FIRST .OR. SIZE .LE. 0) RETURN
      LOW = (AREA(1) - START)/SIZE
      HIGH = (AREA(2) - START)/SIZE - 1
      IF (FIRST .GE. LOW .AND. LAST .LE. HIGH) RETURN
      I = LAST
      IF (FIRST .LT. LOW) I = FIRST
      I = F_SUBSCRIPT(I + LOWEST, LOW + LOWEST, HIGH + LOWEST, NAME)
      END
