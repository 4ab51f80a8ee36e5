; Closes each relay in turn for half a second, never two at once. Disconnect the loads first.
        INCLUDE "pci.inc"

START:  SETUP
        MVI     B,1
NEXT:   MOV     A,B
        OUT     RELAYS
        RLC
        MOV     B,A
        PAUSE   500
        XRA     A
        OUT     RELAYS
        PAUSE   250
        JMP     NEXT
        END     START
