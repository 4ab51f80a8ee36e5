TOGGLE  EQU     0
        INCLUDE "ticker.inc"
