/*
 * Skips loops that change nothing. If the registers, memory and boards are the same after a pass
 * as before it, every further pass is the same too until a timer fires, whatever the program is.
 */
#include <string.h>

#include "machine/bus.h"

#define MAX_STEPS 160
/* The first pass often differs, as it leaves its own values in the registers and on the stack. */
#define SECOND_TRY_AT 48
/* States of ordinary running between searches: doubled by each failure. */
#define MIN_INTERVAL 256
#define MAX_INTERVAL (1 << 21)

struct mark {
    uint64_t at, last_feed;
    struct i8080 cpu;
    struct i8080_journal journal;
    struct board_slot boards[BOARD_MAX];
};

static void mark_set(struct mark *mark, const struct machine *machine)
{
    mark->at = machine->now;
    mark->last_feed = machine->guard.last_feed;
    mark->cpu = machine->cpu;
    mark->journal.count = 0;
    memcpy(mark->boards, machine->boards, machine->spec->board_count * sizeof mark->boards[0]);
}

static bool memory_is_restored(const struct i8080_journal *journal, const uint8_t *memory)
{
    if (journal->count > I8080_JOURNAL_SIZE)
        return false;
    for (unsigned i = 0; i < journal->count; i++) {
        unsigned first = 0;
        while (journal->writes[first].address != journal->writes[i].address)
            first++;
        if (memory[journal->writes[i].address] != journal->writes[first].before)
            return false;
    }
    return true;
}

static bool mark_is_reached(const struct mark *mark, const struct machine *machine)
{
    size_t boards_size = machine->spec->board_count * sizeof mark->boards[0];
    return memcmp(&mark->cpu, &machine->cpu, sizeof mark->cpu) == 0 &&
           memory_is_restored(&mark->journal, machine->memory) &&
           memcmp(mark->boards, machine->boards, boards_size) == 0;
}

static void skip_passes(struct machine *machine, const struct mark *mark, uint64_t until)
{
    /* The pass in which a timer fires has to be run. */
    uint64_t limit = earlier(until, machine->due - 1), pass = machine->now - mark->at;
    uint64_t skipped = limit > machine->now ? (limit - machine->now) / pass * pass : 0;
    machine->now += skipped;
    if (machine->guard.last_feed != mark->last_feed)
        machine->guard.last_feed += skipped;
}

static bool search(struct machine *machine, uint64_t until)
{
    struct mark mark;
    size_t logged = machine->log->count;
    uint32_t disturbances = machine->idle.disturbances;
    for (unsigned step = 0; step < MAX_STEPS && machine->now < until; step++) {
        if (step == 0 || step == SECOND_TRY_AT)
            mark_set(&mark, machine);
        machine_advance(machine, 1, &mark.journal);
        if (machine->log->count != logged || machine->idle.disturbances != disturbances ||
            machine->cpu.halted)
            return false;
        if (mark_is_reached(&mark, machine)) {
            skip_passes(machine, &mark, until);
            return true;
        }
    }
    return false;
}

void idle_skip(struct machine *machine, uint64_t until)
{
    struct idle_search *idle = &machine->idle;
    idle->found = search(machine, until);
    idle->found_at = idle->disturbances;
    if (idle->found || idle->interval < MIN_INTERVAL)
        idle->interval = MIN_INTERVAL;
    else if (idle->interval < MAX_INTERVAL)
        idle->interval *= 2;
    idle->states_to_go = idle->interval;
}
