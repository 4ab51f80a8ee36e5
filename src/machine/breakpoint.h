/*
 * Breakpoints and watchpoints. They are part of the machine so that a snapshot carries them, but
 * they never change what it computes: a hit is an ordinary EVENT_STOP, or only a pause.
 */
#pragma once

#include "machine/event.h"

#define BREAKPOINT_MAX 32

enum access {
    ACCESS_EXECUTE = 1, /* stops before the instruction; the others stop after it */
    ACCESS_READ = 2,
    ACCESS_WRITE = 4,
    ACCESS_IN = 8,
    ACCESS_OUT = 16,
    ACCESS_CHANGE = 32, /* of a signal */
};

struct breakpoint {
    uint16_t first, last; /* addresses, ports or signals */
    uint8_t accesses;     /* 0 for a free slot */
};

struct breakpoint_hit {
    uint32_t serial; /* counts the hits */
    uint16_t pc;     /* of the instruction */
    uint16_t address;
    uint8_t slot, access;
    uint8_t before, after; /* the byte that was read or written */
    bool by_interrupt;
};

struct breakpoints {
    uint32_t used; /* a bit for each slot */
    struct breakpoint slots[BREAKPOINT_MAX];
    struct breakpoint_hit hit;
    bool only_pause; /* a hit sets `paused` and leaves the 8080 running */
    bool paused;     /* machine_run does nothing */
    bool owns_stop;  /* the 8080 was stopped by a hit or by BREAKPOINT_STOP */
    /* The instruction at which it was restarted, which gets by once even after an interrupt. */
    bool has_pass;
    uint16_t pass;
};

/* The `value` of an EVENT_BREAKPOINT. */
enum breakpoint_order {
    BREAKPOINT_SET,
    BREAKPOINT_STOP,   /* stops a running 8080 on the monitor's behalf */
    BREAKPOINT_RESUME, /* ends a pause */
    BREAKPOINT_DETACH, /* clears every slot, and undoes a stop that the monitor caused */
};

static inline struct event event_breakpoint(unsigned slot, struct breakpoint breakpoint)
{
    return (struct event){.kind = EVENT_BREAKPOINT,
                          .value = BREAKPOINT_SET,
                          .target = (uint16_t)slot,
                          .span = (uint64_t)breakpoint.accesses << 32 |
                                  (uint64_t)breakpoint.last << 16 | breakpoint.first};
}
