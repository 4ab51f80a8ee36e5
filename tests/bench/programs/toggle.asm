TOGGLE  EQU     1
        INCLUDE "ticker.inc"
