/* A steady frequency in clock states. Each edge is placed from the start, so none drifts. */
#pragma once

#include "machine/machine.h"
#include "util/scale.h"

/* The state at which edge number `edge` comes. */
static inline uint64_t clock_edge_at(const struct machine *machine, uint64_t hz, uint64_t edge)
{
    return scale_up(edge, machine->spec->clock_hz, hz);
}

/* How many edges have come in `states`. */
static inline uint64_t clock_edges_in(const struct machine *machine, uint64_t hz, uint64_t states)
{
    return scale_down(states, hz, machine->spec->clock_hz);
}

/* What the 88-VI and the PIC-8 divide the 2 MHz clock down to. */
#define DIVIDED_CLOCK_HZ 10000
