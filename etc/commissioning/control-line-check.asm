; CA2 and CB2 go low by turns, half a second each. A flash on CA1, however short, closes relay 0
; for half a second, and one on CB1 closes relay 1.
        INCLUDE "pci.inc"

START:  SETUP
        MVI     B,DATA+C2LOW
        MVI     C,DATA+C2HIGH
TURN:   MOV     A,B
        OUT     ACTL
        MOV     A,C
        OUT     BCTL
        MOV     C,B
        MOV     B,A

        IN      BCTL            ; move the two flags to bits 1 and 0
        ANI     C1SEEN
        RLC
        RLC
        MOV     H,A
        IN      ACTL
        ANI     C1SEEN
        RLC
        ORA     H
        OUT     RELAYS
        IN      INPUTS          ; reading its data clears a section's flag
        IN      RELAYS
        PAUSE   500
        JMP     TURN
        END     START
