; CP/M's console calls 2 and 9 on an 88-2SIO, which SIMH has too, and a halt at 0.
; It starts a PIC-8's 10 ms clock and serves it, so that interrupts are live where there is one.
PIC     EQU     0F7H
        DI
        HLT
        ORG     5
        JMP     BDOS
        ORG     38H
        JMP     TICK

        ORG     0F000H
BDOS:   MOV     A,C
        CPI     9
        MOV     A,E
        JNZ     PUT
TEXT:   LDAX    D
        CPI     '$'
        RZ
        CALL    PUT
        INX     D
        JMP     TEXT
PUT:    MOV     B,A
BUSY:   IN      10H
        ANI     2
        JZ      BUSY
        MOV     A,B
        OUT     11H
        RET

TICK:   PUSH    PSW
        MVI     A,18H
        OUT     PIC
        POP     PSW
        EI
        RET

BOOT:   LXI     SP,0EF00H
        MVI     A,3
        OUT     10H
        MVI     A,15H
        OUT     10H
        MVI     A,18H
        OUT     PIC
        JMP     100H
        END     BOOT
