C     Reads a card of N numbers, 1 to 5, into V. It is false after the
C     last card. Words may follow the numbers, but another number may
C     not: that would mean a decimal comma, or a card that was short.
      LOGICAL FUNCTION GETCARD(N, V)
      DIMENSION V(N), FORM(4), DIGIT(5), KREST(20), KSKIP(5)
      DATA FORM /1H(, 1H , 5HF0.0,, 5H20A1)/
      DATA DIGIT /1H1, 1H2, 1H3, 1H4, 1H5/, UNREAD /1.0E70/
      DATA KZERO /1H0/, KNINE /1H9/
C     These may stand before the first digit of a number.
      DATA KSKIP /1H , 1H,, 1H+, 1H-, 1H./
C     For N = 2 the format becomes (2F0.0, 20A1).
      FORM(2) = DIGIT(N)
      V(1) = UNREAD
      READ (1, FORM, END=20) V, KREST
      GETCARD = .TRUE.
      DO 10 I = 1, 20
      IF (KREST(I) .GE. KZERO .AND. KREST(I) .LE. KNINE) GO TO 30
      DO 5 J = 1, 5
      IF (KREST(I) .EQ. KSKIP(J)) GO TO 10
    5 CONTINUE
      RETURN
   10 CONTINUE
      RETURN
   20 GETCARD = .FALSE.
      IF (V(1) .NE. UNREAD) CALL GIVEUP(
     1  'THE LAST CARD HAS TOO FEW NUMBERS; COMPLETE IT')
      RETURN
   30 WRITE (2, 100) V
      CALL GIVEUP(
     1  'A CARD HAS TOO MANY NUMBERS OR TOO FEW; WRITE 50,5 AS 50.5')
  100 FORMAT (' THE BAD CARD WAS READ AS', 5F15.6)
      END
