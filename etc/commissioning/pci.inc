; The 88-PCI at its usual address, for the commissioning checks.
PCI     EQU     100Q
ACTL    EQU     PCI             ; control of section A: the opto-isolators
INPUTS  EQU     PCI+1
BCTL    EQU     PCI+2           ; control of section B: the relays
RELAYS  EQU     PCI+3

DATA    EQU     04H             ; control: reach the data register, not the direction register
C2LOW   EQU     30H
C2HIGH  EQU     38H
C1SEEN  EQU     80H

; Makes section A inputs and section B outputs, with every relay open throughout.
SETUP   MACRO
        MVI     A,DATA
        OUT     BCTL
        XRA     A
        OUT     RELAYS          ; clear the latch before it drives anything
        OUT     ACTL
        OUT     INPUTS
        OUT     BCTL
        CMA
        OUT     RELAYS
        MVI     A,DATA
        OUT     ACTL
        OUT     BCTL
        ENDM

; Waits MS milliseconds, up to 780, at 2 MHz. Uses A, D and E.
PAUSE   MACRO   MS
        LOCAL   AGAIN
        LXI     D,MS*83+MS/3    ; a pass takes 24 states
AGAIN:  DCX     D
        MOV     A,D
        ORA     E
        JNZ     AGAIN
        ENDM
