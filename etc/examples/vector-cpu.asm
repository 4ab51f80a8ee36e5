; The Vector Graphic CPU board: CA1 on VI2 changes relay 0 over, and the 120 Hz clock on VI0
; changes relay 7 over once a second and adds a letter to the screen.
VIPORT  EQU     0FDH
ADMIT   EQU     08H
VECTOR  EQU     7-2             ; on this board VIn gives RST 7-n
SCREEN  EQU     0D000H
        INCLUDE "pci-interrupt.inc"

TICKS:  DB      0
COLUMN: DB      0
TICK:   LXI     H,TICKS
        INR     M
        MVI     A,120
        SUB     M
        RNZ
        MOV     M,A
        IN      RELAYS
        XRI     80H
        OUT     RELAYS

        LXI     H,COLUMN
        MOV     A,M
        INR     M
        MOV     L,A
        MVI     H,SCREEN/256
        ANI     0FH
        ADI     'A'
        MOV     M,A
        RET

        ORG     7*8
        JMP     TICK
        END
