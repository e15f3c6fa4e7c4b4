C     A number from a card that must be whole, such as a generation.
      FUNCTION NCARD(X)
      IF (ABS(X) .GT. 8388607.0) CALL GIVEUP(
     1  'A MAP, GENERATION OR COUNT IS TOO LARGE; CORRECT THE CARD')
      IF (AINT(X) - X .NE. 0.0) CALL GIVEUP(
     1  'A MAP, GENERATION OR COUNT IS NOT WHOLE; CORRECT THE CARD')
      NCARD = X
      RETURN
      END
