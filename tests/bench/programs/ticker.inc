; Halts; each tick of the 88-VI's clock is counted at TICKS and, if TOGGLE, changes relay 0 over.
        INCLUDE "../../../etc/commissioning/pci.inc"
        JMP     START
        ORG     70Q
        INX     H
        RET
START:  LXI     SP,1000H
        SETUP
        LXI     H,0
WAIT:   MOV     A,L
        ANI     TOGGLE
        OUT     RELAYS
        SHLD    TICKS
        MVI     A,320Q
        OUT     376Q
        EI
        HLT
        JMP     WAIT
TICKS:  DW      0
