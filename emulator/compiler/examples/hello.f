C     Prints a greeting on the line printer.
C
C     Expect: HELLO FROM THE ODRA 1305
C
      MASTER HELLO
C     The printer takes a line's first character as its paper feed.
      WRITE (2, 10)
   10 FORMAT (1X, 24HHELLO FROM THE ODRA 1305)
      STOP
      END
      FINISH
