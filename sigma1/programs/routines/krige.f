C     Ordinary kriging: the weights W of the neighbours that KEY has a
C     bit for, and the standard ERROR of their prediction. Two heights
C     differ as the 1.8th power of the distance between them.
      SUBROUTINE KRIGE(KEY, IDX, IDY, W, ERROR)
      DIMENSION IDX(8), IDY(8), W(8), A(9, 10), B(9)
      LOGICAL THERE(9)
      APART(IX, IY) = FLOAT(IX**2 + IY**2)**0.9
      DO 10 N = 1, 8
      THERE(N) = MOD(KEY/2**(8 - N), 2) .EQ. 1
   10 B(N) = APART(IDX(N), IDY(N))
      THERE(9) = .TRUE.
      B(9) = 1.0
C     The ninth equation makes the weights add up to 1. The equation of
C     a neighbour that is missing says that its weight is 0.
      DO 20 N = 1, 9
      A(N, 10) = 0.0
      IF (THERE(N)) A(N, 10) = B(N)
      DO 20 L = 1, 9
      A(N, L) = 0.0
      IF (N .EQ. L .AND. .NOT. THERE(N)) A(N, L) = 1.0
      IF (N .EQ. L .OR. .NOT. (THERE(N) .AND. THERE(L))) GO TO 20
      A(N, L) = 1.0
      IF (N .LT. 9 .AND. L .LT. 9)
     1  A(N, L) = APART(IDX(N) - IDX(L), IDY(N) - IDY(L))
   20 CONTINUE
C     Gauss-Jordan elimination, with the largest pivot of each column.
      DO 60 N = 1, 9
      LARGE = N
      DO 30 L = N, 9
   30 IF (ABS(A(L, N)) .GT. ABS(A(LARGE, N))) LARGE = L
      PIVOT = A(LARGE, N)
      DO 40 K = 1, 10
      X = A(LARGE, K)/PIVOT
      A(LARGE, K) = A(N, K)
   40 A(N, K) = X
      DO 60 L = 1, 9
      FACTOR = A(L, N)
      IF (L .EQ. N) GO TO 60
      DO 50 K = 1, 10
   50 A(L, K) = A(L, K) - FACTOR*A(N, K)
   60 CONTINUE
      VARIANCE = A(9, 10)
      DO 70 N = 1, 8
      W(N) = A(N, 10)
   70 VARIANCE = VARIANCE + W(N)*B(N)
      ERROR = SQRT(VARIANCE)
      RETURN
      END
