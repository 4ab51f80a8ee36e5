/*
 * The Motorola 6820 peripheral interface adapter: two sides, each with eight data pins, the
 * interrupt input C1, and C2, which is an interrupt input or an output.
 *
 * Control register   0    a set IRQ1 flag raises the request
 *                    1    active edge of C1: 0 falling, 1 rising
 *                    2    the other address is: 0 the direction register, 1 data
 *                    5-3  0ei  C2 is an input; e is its active edge, i lets IRQ2 raise the request
 *                         100  handshake   101  pulse   110  low   111  high
 *                    6    IRQ2 flag, read-only
 *                    7    IRQ1 flag, read-only
 *
 * Not modelled: the E clock. The board times the pulse, and no edge is too short to be seen.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum mc6820_control {
    MC6820_IRQ1_ENABLE = 0x01,
    MC6820_C1_RISING = 0x02,
    MC6820_DATA_SELECT = 0x04,
    MC6820_IRQ2_ENABLE = 0x08,
    MC6820_C2_RISING = 0x10,
    MC6820_C2_OUTPUT = 0x20,
    MC6820_C2_MODE = 0x38,
    MC6820_C2_HANDSHAKE = 0x20,
    MC6820_C2_PULSE = 0x28,
    MC6820_C2_LOW = 0x30,
    MC6820_IRQ2 = 0x40,
    MC6820_IRQ1 = 0x80,
};

enum mc6820_side_name {
    MC6820_A,
    MC6820_B
};

struct mc6820_side {
    uint8_t control, direction, output;
    bool c2_driven_low;
    /* What the outside does to the pins; a reset leaves these alone. */
    uint8_t pins;
    bool c1, c2;
};

struct mc6820 {
    struct mc6820_side sides[2];
};

void mc6820_reset(struct mc6820 *pia);

void mc6820_write_control(struct mc6820 *pia, unsigned side, uint8_t value);

/* The data or the direction register, as control bit 2 selects. */
uint8_t mc6820_read_data(struct mc6820 *pia, unsigned side);
void mc6820_write_data(struct mc6820 *pia, unsigned side, uint8_t value);

/* What a read of the data register would give, without its side effects. */
uint8_t mc6820_peek_data(const struct mc6820 *pia, unsigned side);

void mc6820_set_c1(struct mc6820 *pia, unsigned side, bool high);
void mc6820_set_c2(struct mc6820 *pia, unsigned side, bool high);

bool mc6820_c2_level(const struct mc6820 *pia, unsigned side);
bool mc6820_in_pulse(const struct mc6820 *pia, unsigned side);
void mc6820_end_pulse(struct mc6820 *pia, unsigned side);

bool mc6820_requests(const struct mc6820 *pia, unsigned side);
