/*
 * Something that takes part in a run beside the machine: a scenario, a plant, a trace, a console.
 * `sim` and `run` drive peers alike. Under `run` they are called on the machine's thread, so there
 * they must not wait for anything; host/spool.h moves an observer to a thread of its own.
 */
#pragma once

#include "machine/machine.h"

/* The first member of each peer's own struct. Every function is optional. */
struct peer {
    /* The state at which it next wants `act`: NEVER, or one already past for "at once". */
    uint64_t (*due)(struct peer *peer, const struct machine *machine);
    /* Applies up to a few dozen events. It is called again for as long as it is due. */
    void (*act)(struct peer *peer, struct machine *machine);
    /* Sees every event in order, once it has really happened. */
    void (*observe)(struct peer *peer, const struct event *event);
    /* Under `run`, follows each batch of events; under `sim`, comes now and then. */
    void (*flush)(struct peer *peer);
    /* Ends its work and frees it; false for exit status 1. `machine` is NULL if it never ran. */
    bool (*finish)(struct peer *peer, const struct machine *machine);

    bool ends_run;      /* set by the peer to end the run */
    bool outlives_halt; /* while set, `sim` goes on although the 8080 has halted for good */
};

#define PEER_MAX 48

struct peers {
    struct peer *all[PEER_MAX];
    size_t count;
};

void peers_add(struct peers *peers, struct peer *peer);
uint64_t peers_due(const struct peers *peers, const struct machine *machine);

/* Lets the first peer that is due act. False if none was. */
bool peers_act(const struct peers *peers, struct machine *machine);

/* Shows them the log and empties it. */
void peers_observe(const struct peers *peers, struct event_log *log);
void peers_flush(const struct peers *peers);
bool peers_end_run(const struct peers *peers);
bool peers_outlive_halt(const struct peers *peers);
bool peers_finish(struct peers *peers, const struct machine *machine);
