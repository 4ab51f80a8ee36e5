/* The 8080's instruction set, for the assembler, the disassembler and the monitor. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct opcode {
    const char *mnemonic;  /* "MVI" */
    const char *registers; /* the operands that the opcode itself encodes: "B,C", "PSW", "7", "" */
    uint8_t length;        /* with 2, a byte operand follows; with 3, a word */
    bool undocumented;     /* behaves as the named instruction, but no assembler emits it */
};

extern const struct opcode opcodes[256];
