/* What the machine's own files share. Nothing outside this folder includes it. */
#pragma once

#include "machine/board.h"

/* Changes a signal's level, counts it and logs it. */
void bus_set_signal(struct machine *machine, uint16_t signal, uint8_t level);

void bus_update_due(struct machine *machine);
void bus_update_interrupt(struct machine *machine);

/* The bus's RESET line. */
void bus_reset(struct machine *machine);

/* Brings timers and guards up to the present, after an instruction or an event. */
void bus_settle(struct machine *machine);

void bus_transfer(struct machine *machine, enum i8080_need need, uint8_t port);

/* The RST that answers the 8080's acknowledgement. */
unsigned bus_acknowledge(struct machine *machine);

/* An interrupt, or else instructions for up to `states`. Does nothing to an 8080 left halted. */
void machine_execute(struct machine *machine, int32_t states, struct i8080_journal *journal);

/* Steps a while in search of a loop that changes nothing, and skips whole passes of it. */
void idle_skip(struct machine *machine, uint64_t until);
