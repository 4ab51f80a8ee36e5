/*
 * Judges from a program's use of a serial line whether it would keep a character sent now.
 *
 * A program that waits for a key reads the port in a tight loop. One that only glances at it may
 * be taking commands in its main loop, or may be BASIC, which looks for Ctrl-C between statements
 * and throws anything else away. So glances count until the program has once been fed in a tight
 * loop, and never after. Nothing here changes what the program sees of the board.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The `pace` option. */
enum pace_rule {
    PACE_AUTO,
    PACE_WAIT, /* glances never count */
    PACE_POLL, /* glances always count */
    PACE_LINE, /* whenever the receiver is empty */
};

enum hunger {
    HUNGER_NONE,
    HUNGER_WAITING, /* in a tight loop */
    HUNGER_WILLING, /* glancing, or taking interrupts */
};

/* It stands still once hungry and while it rests, so that a polling loop can be skipped. */
struct appetite {
    uint64_t polled_at;
    uint64_t rests_until; /* 0 if it is watching */
    uint16_t polled_from; /* the program counter; 0 after a write */
    uint8_t streak;       /* of polls in quick succession */
    uint8_t glances;      /* visits to the port that no write accounts for */
    uint8_t hunger;
    bool awaits_room; /* at the last poll, the transmitter had none */
    bool was_fed, has_waited;
};

struct poll_seen {
    uint64_t now;
    uint16_t pc;
    bool can_send; /* if not, the program may be waiting for the transmitter */
};

/* The program has read a port while the receiver had room. */
void appetite_poll(struct appetite *appetite, enum pace_rule rule, struct poll_seen poll);

/* It has written a character. */
void appetite_write(struct appetite *appetite);

/* A character is on its way to it. */
void appetite_feed(struct appetite *appetite);
