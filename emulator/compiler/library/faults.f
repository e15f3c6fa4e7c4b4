C     Is passed in the place of a value, where a routine is expected.
      SUBROUTINE F_PLACEHOLDER
      CALL GIVEUP('THIS CALLS AN ARGUMENT THAT IS NO ROUTINE; PASS ' //
     &  'ONE, AND DECLARE IT EXTERNAL IN THE CALLER')
      END

C     A routine has been entered again before it returned.
      SUBROUTINE F_REENTERED
      CALL GIVEUP('THIS ROUTINE IS CALLED AGAIN BEFORE IT HAS ' //
     &  'RETURNED; THERE IS NO RECURSION, SO USE A LOOP')
      END
