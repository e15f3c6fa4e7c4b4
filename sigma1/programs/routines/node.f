C     The height in column I and row J of the sheet in core, counted
C     from the south-west. No data is -1.
      FUNCTION NODE(I, J)
      LOGICAL PACKED
      COMMON /MAP/ TITLE(2), MWEST, MWIDE, NACROSS, NUP, NCOLS, NREALS,
     1  PACKED
      COMMON /NODES/ R(8176)
      DIMENSION K(16352)
      EQUIVALENCE (R(1), K(1))
      IF (PACKED) GO TO 10
      NODE = K(146*(J - 1) + I)
      RETURN
C     K = 3000*M1 + M2 (report 4.3.1), and 2700 stands for no data.
   10 KPAIR = K(38*(J - 1) + (I + 1)/2)
      NODE = KPAIR/3000
      IF (MOD(I, 2) .EQ. 0) NODE = KPAIR - 3000*NODE
      IF (NODE .GE. 2700 .OR. NODE .LT. 0) NODE = -1
      RETURN
      END
