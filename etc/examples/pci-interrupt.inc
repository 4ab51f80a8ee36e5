; Each flash on CA1 interrupts the 8080, which changes relay 0 over.
; It runs under any of the three interrupt controllers.
; The file that includes this sets VIPORT, ADMIT (the byte that admits every line) and VECTOR.
        INCLUDE "../commissioning/pci.inc"

        ORG     0
        JMP     START

        ORG     VECTOR*8
        JMP     FLASH

        ORG     100Q
START:  LXI     SP,STACK
        SETUP
        IN      INPUTS          ; forget any flash from before the start
        MVI     A,DATA+1        ; CA1 interrupts
        OUT     ACTL
WAIT:   MVI     A,ADMIT         ; after each interrupt the 8214 is silent until it is written to
        OUT     VIPORT
        EI
        HLT
        JMP     WAIT

FLASH:  IN      INPUTS          ; drops the request
        IN      RELAYS
        XRI     1
        OUT     RELAYS
        RET

        DS      8
STACK:
