/* Compares the replayed machine with each later snapshot. The scenario compares its outputs. */
#include <inttypes.h>
#include <stdlib.h>

#include "formats/recording/snapshot.h"
#include "host/log.h"
#include "host/recorder/replay.h"

struct checker {
    struct peer peer;
    struct session *session;
    const struct segment *next;
    /* More events may follow a snapshot at its very clock state, so they are counted. */
    uint64_t seen, before_next;
};

static void observe(struct peer *peer, const struct event *event)
{
    ((struct checker *)peer)->seen += event->kind < EVENT_PRINT;
}

static uint64_t due(struct peer *peer, const struct machine *machine)
{
    (void)machine;
    const struct checker *checker = (struct checker *)peer;
    if (checker->next > checker->session->replay->last)
        return NEVER;
    return checker->next->at + (checker->seen < checker->before_next);
}

static void compare(struct checker *checker, const struct machine *machine)
{
    struct session *session = checker->session;
    const struct segment *segment = checker->next++;
    replay_read_snapshot(session->replay, segment, machine->spec, session->diag);
    char *difference = snapshot_difference(&session->replay->snapshot, machine);
    if (difference)
        diag_error(session->diag, (struct place){session->options->replay, segment->line},
                   "the replay differs from this snapshot of %" PRIu64 "T: %s", segment->at,
                   difference);
    checker->peer.ends_run = difference != NULL;
    checker->before_next += segment->event_count;
    free(difference);
}

static void act(struct peer *peer, struct machine *machine)
{
    compare((struct checker *)peer, machine);
}

static bool finish(struct peer *peer, const struct machine *machine)
{
    struct checker *checker = (struct checker *)peer;
    const struct session *session = checker->session;
    const struct replay *replay = session->replay;
    bool reached = machine && machine->now >= scenario_end(&session->scenario);
    while (reached && checker->next <= replay->last && !session->diag->errors)
        compare(checker, machine);
    if (reached && !session->diag->errors)
        log_message(LOG_INFO, "the replay matches: events %" PRIu64 ", snapshots %td",
                    checker->seen, replay->last - replay->first);
    bool ok = !peer->ends_run;
    free(checker);
    return ok;
}

void replay_begin(struct session *session)
{
    struct replay *replay = session->replay;
    struct machine_spec *spec = &session->config->machine;
    replay_report_choice(replay, spec->clock_hz);
    replay_read_snapshot(replay, replay->first, spec, session->diag);
    machine_copy(session->machine, &replay->snapshot);
    session->machine->log = session->log;
    session->log->count = 0;
    /* So that a waveform starts from the right levels. */
    for (size_t i = 0; i < spec->signal_count; i++)
        spec->signals[i].initial = session->machine->signals[i].level;

    struct checker *checker = alloc_zeroed(1, sizeof *checker);
    *checker =
        (struct checker){.peer = {.due = due, .act = act, .observe = observe, .finish = finish},
                         .session = session,
                         .next = replay->first + 1,
                         .before_next = replay->first->event_count};
    peers_add(&session->peers, &checker->peer);
}
