; The IMSAI PIC-8: CA1 on VI2 changes relay 0 over, and the 1 s interval on VI3 changes relay 7
; over and clicks the board's own output.
VIPORT  EQU     0F7H
ADMIT   EQU     48H             ; the third interval, no comparison
VECTOR  EQU     2
        INCLUDE "pci-interrupt.inc"

TICK:   MVI     A,ADMIT+80H     ; bit 7 is the transistor; the main loop turns it off again
        OUT     VIPORT
        IN      RELAYS
        XRI     80H
        OUT     RELAYS
        RET

        ORG     3*8
        JMP     TICK
        END
