; Each relay is closed for as long as the input of the same number is lit.
        INCLUDE "pci.inc"

START:  SETUP
COPY:   IN      INPUTS
        CMA                     ; a lit input reads as 0
        OUT     RELAYS
        JMP     COPY
        END     START
