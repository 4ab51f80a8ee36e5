; Relays from the keyboard. The including file supplies SETUP, GETKEY (to A) and PUT (from C).
RELAYS  EQU     103Q

        ORG     0
        JMP     START

        ORG     100H
START:  LXI     SP,1000H
        MVI     A,0FFH          ; section B is all outputs
        OUT     RELAYS
        MVI     A,4
        OUT     RELAYS-1
        CALL    SETUP
        LXI     H,HELLO
GREET:  MOV     C,M
        CALL    PUT
        INX     H
        MOV     A,M
        ORA     A
        JNZ     GREET

NEXT:   CALL    GETKEY
        MOV     C,A
        CALL    PUT
        MOV     A,C
        ANI     5FH             ; either case
        CPI     'Q'
        JZ      QUIT
        MOV     A,C
        SUI     '0'
        CPI     8
        JNC     NEXT
        MOV     C,A
        MVI     A,80H
SHIFT:  RLC
        DCR     C
        JP      SHIFT
        MOV     C,A
        IN      RELAYS
        XRA     C
        OUT     RELAYS
        JMP     NEXT

QUIT:   XRA     A
        OUT     RELAYS
        HLT

HELLO:  DB      'RELAY (0-7, Q)? ',0
