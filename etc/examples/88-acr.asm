; The 88-ACR as a logger: at the start and at each change, it writes the inputs as a line of text.
STATUS  EQU     6
DATA    EQU     7
INPUTS  EQU     101Q

        LXI     SP,1000H
        MVI     A,4             ; select section A's data register
        OUT     INPUTS-1
        IN      INPUTS
LOG:    MOV     E,A
        MVI     A,1             ; motor on
        OUT     STATUS
        CALL    PAUSE
        MOV     D,E
        MVI     B,8
DIGIT:  MOV     A,D             ; input 7 first
        RLC
        MOV     D,A
        MVI     A,'1'           ; a lit input reads as 0
        SBI     0
        CALL    PUT
        DCR     B
        JNZ     DIGIT
        MVI     A,10
        CALL    PUT
        CALL    PAUSE
        XRA     A               ; motor off
        OUT     STATUS
WATCH:  IN      INPUTS
        CMP     E
        JZ      WATCH
        JMP     LOG

PUT:    MOV     C,A
ROOM:   IN      STATUS
        RLC                     ; bit 7 is low when there is room for a byte
        JC      ROOM
        MOV     A,C
        OUT     DATA
        RET

; About 0.8 s, for the tape to get up to speed or the last byte to leave.
PAUSE:  LXI     H,0
COUNT:  DCX     H
        MOV     A,H
        ORA     L
        JNZ     COUNT
        RET
        END
