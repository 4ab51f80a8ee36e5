; The 88-VI: CA1 on VI2 changes relay 0 over, and the RTC changes relay 7 over once a second.
VIPORT  EQU     376Q
ADMIT   EQU     300Q            ; interrupts and the RTC on, no comparison
VECTOR  EQU     2
        INCLUDE "pci-interrupt.inc"

TICKS:  DB      0
TICK:   MVI     A,ADMIT+20Q     ; the RTC's request stays until bit 4 clears it
        OUT     VIPORT
        LXI     H,TICKS
        INR     M
        MVI     A,60
        SUB     M
        RNZ
        MOV     M,A
        IN      RELAYS
        XRI     80H
        OUT     RELAYS
        RET

        ORG     7*8
        JMP     TICK
        END
