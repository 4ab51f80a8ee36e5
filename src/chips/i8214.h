/*
 * The Intel 8214 priority interrupt control unit. Priorities here are logical, 7 the highest;
 * the board does the inverting.
 *
 * It passes the highest held request if that is above the current level, or if the comparison is
 * off. After each interrupt it is silent until its status register is written again.
 * Not modelled: cascading.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define I8214_NONE (-1)

/* All zeros is the state at power-on: silent. */
struct i8214 {
    uint8_t level;
    bool compares;
    bool armed;
};

static inline void i8214_write(struct i8214 *chip, unsigned level, bool compares)
{
    *chip = (struct i8214){.level = level & 7, .compares = compares, .armed = true};
}

/* The priority that it passes, given a bit for each held request, or I8214_NONE. */
static inline int i8214_passes(const struct i8214 *chip, uint8_t requests)
{
    if (!chip->armed || !requests)
        return I8214_NONE;
    int highest = 31 - __builtin_clz(requests);
    return !chip->compares || highest > chip->level ? highest : I8214_NONE;
}

static inline void i8214_acknowledge(struct i8214 *chip)
{
    chip->armed = false;
}
