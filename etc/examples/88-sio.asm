; The 88-SIO, polled: a digit from 0 to 7 changes that relay over, and Q halts.
STATUS  EQU     0
DATA    EQU     1
        INCLUDE "relay-keys.inc"

SETUP:  RET                     ; jumpers set the speed and the word format

GETKEY: IN      STATUS
        RRC                     ; bit 0 is low when a character has come
        JC      GETKEY
        IN      DATA
        RET

PUT:    IN      STATUS
        RLC                     ; bit 7 is low when there is room for one
        JC      PUT
        MOV     A,C
        OUT     DATA
        RET
        END
