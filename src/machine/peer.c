#include "machine/peer.h"

#include <assert.h>

void peers_add(struct peers *peers, struct peer *peer)
{
    assert(peers->count < PEER_MAX);
    peers->all[peers->count++] = peer;
}

static uint64_t peer_due(struct peer *peer, const struct machine *machine)
{
    return peer->due && !peer->ends_run ? peer->due(peer, machine) : NEVER;
}

uint64_t peers_due(const struct peers *peers, const struct machine *machine)
{
    uint64_t due = NEVER;
    for (size_t i = 0; i < peers->count; i++)
        due = earlier(due, peer_due(peers->all[i], machine));
    return due;
}

bool peers_act(const struct peers *peers, struct machine *machine)
{
    for (size_t i = 0; i < peers->count; i++) {
        if (peer_due(peers->all[i], machine) <= machine->now) {
            peers->all[i]->act(peers->all[i], machine);
            return true;
        }
    }
    return false;
}

void peers_observe(const struct peers *peers, struct event_log *log)
{
    for (size_t event = 0; event < log->count; event++)
        for (size_t i = 0; i < peers->count; i++)
            if (peers->all[i]->observe)
                peers->all[i]->observe(peers->all[i], &log->events[event]);
    log->count = 0;
}

void peers_flush(const struct peers *peers)
{
    for (size_t i = 0; i < peers->count; i++)
        if (peers->all[i]->flush)
            peers->all[i]->flush(peers->all[i]);
}

bool peers_end_run(const struct peers *peers)
{
    for (size_t i = 0; i < peers->count; i++)
        if (peers->all[i]->ends_run)
            return true;
    return false;
}

bool peers_outlive_halt(const struct peers *peers)
{
    for (size_t i = 0; i < peers->count; i++)
        if (peers->all[i]->outlives_halt)
            return true;
    return false;
}

bool peers_finish(struct peers *peers, const struct machine *machine)
{
    bool ok = true;
    for (size_t i = 0; i < peers->count; i++)
        if (peers->all[i]->finish && !peers->all[i]->finish(peers->all[i], machine))
            ok = false;
    peers->count = 0;
    return ok;
}
