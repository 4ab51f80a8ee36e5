; Each flash on CA1 interrupts through PINT, and changes relay 0 over.
        INCLUDE "../../../etc/commissioning/pci.inc"
        JMP     START
        ORG     70Q
        IN      INPUTS
        IN      RELAYS
        XRI     1
        OUT     RELAYS
        EI
        RET
START:  LXI     SP,1000H
        SETUP
        MVI     A,DATA+1
        OUT     ACTL
        EI
WAIT:   HLT
        JMP     WAIT
