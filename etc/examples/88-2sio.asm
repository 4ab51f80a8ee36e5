; The 88-2SIO, by interrupt: a digit from 0 to 7 changes that relay over, and Q halts.
STATUS  EQU     20Q
DATA    EQU     21Q
        INCLUDE "relay-keys.inc"

SETUP:  MVI     A,3             ; master reset
        OUT     STATUS
        MVI     A,95H           ; interrupt on receiving, 8 bits, 1 stop bit, clock / 16
        OUT     STATUS
        RET

GETKEY: EI
        HLT                     ; the handler leaves the key in A, and interrupts disabled
        RET

PUT:    IN      STATUS
        ANI     2               ; high when there is room for a character
        JZ      PUT
        MOV     A,C
        OUT     DATA
        RET

        ORG     7*8
        IN      DATA
        RET
        END
