; A delay loop and nothing else.
AGAIN:  DCX     B
        MOV     A,B
        ORA     C
        JNZ     AGAIN
        JMP     AGAIN
