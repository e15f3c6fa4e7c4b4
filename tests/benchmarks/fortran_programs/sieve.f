C     INTEGER work: counts the primes below 8,000, many times over.
      PROGRAM SIEVE
      LOGICAL PRIME(8000)
      DO 40 IPASS = 1, 150
        DO 10 I = 2, 8000
          PRIME(I) = .TRUE.
   10   CONTINUE
        NFOUND = 0
        DO 30 I = 2, 8000
          IF (.NOT. PRIME(I)) GO TO 30
          NFOUND = NFOUND + 1
          DO 20 J = I + I, 8000, I
            PRIME(J) = .FALSE.
   20     CONTINUE
   30   CONTINUE
   40 CONTINUE
      WRITE (6, 100) NFOUND
  100 FORMAT (1X, I8)
      END
