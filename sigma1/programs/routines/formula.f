C     The four formulas of the report's section 5, in the cell that is
C     I steps east and J north of the sheet's corner. The point is at
C     U, V within it. ASPECT is the cell's width over its depth.
C     It is false if a node with no data would have any weight.
      LOGICAL FUNCTION FORMULA(METHOD, I, J, U, V, ASPECT, H)
      DIMENSION X(5), Y(5), Z(5), D(5), M(4)
      DATA X /0.0, 1.0, 0.0, 1.0, 0.0/, Y /0.0, 0.0, 1.0, 1.0, 0.0/
      DO 10 N = 1, 4
      M(N) = NODE(I + 2 - MOD(N, 2), J + (N + 1)/2)
   10 Z(N) = M(N)
      FORMULA = .FALSE.
      H = 0.0
      IF (METHOD .NE. 2) GO TO 30
C     5-2: linear both ways, on the four nodes alone.
      DO 20 N = 1, 4
      WEAST = 1.0 - ABS(U - X(N))
      WNORTH = 1.0 - ABS(V - Y(N))
      IF (M(N) .EQ. -1 .AND. AMIN1(WEAST, WNORTH) .GT. 1.0E-6) RETURN
   20 H = H + Z(N)*WEAST*WNORTH
      FORMULA = .TRUE.
      RETURN
C     The others weigh the nodes, and any peak, by their distances.
   30 LAST = 4 + NPEAK(I, J, X(5), Y(5), Z(5))
      NEAR = 1
      DO 40 N = 1, LAST
      D(N) = SQRT(((U - X(N))*ASPECT)**2 + (V - Y(N))**2)
      IF (N .LE. 4 .AND. D(N) .LT. D(NEAR)) NEAR = N
      IF (D(N) .GE. 4.0E-6) GO TO 40
      H = Z(N)
      FORMULA = H .NE. -1.0
      RETURN
   40 CONTINUE
      IF (M(1) .EQ. -1 .OR. M(2) .EQ. -1 .OR. M(3) .EQ. -1 .OR.
     1  M(4) .EQ. -1) RETURN
C     5-1 has weights 1/D, and 5-3 has 1/D**2.
      TOTAL = 0.0
      DO 50 N = 1, LAST
      W = 1.0/D(N)
      IF (METHOD .NE. 1) W = W*W
      H = H + W*Z(N)
   50 TOTAL = TOTAL + W
      H = H/TOTAL
C     5-4 is the mean of 5-3 and the nearest node.
      IF (METHOD .EQ. 4) H = (H + Z(NEAR))/2.0
      FORMULA = .TRUE.
      RETURN
      END
