/*
 * The machine's thread only queues events, and copies the machine when asked. The text is made,
 * and the disk waited for, in the recorder's own thread.
 */
#include "host/recorder/recorder.h"

#include <stdlib.h>

#include "host/feed.h"
#include "host/log.h"
#include "host/recorder/scribe.h"
#include "host/session.h"
#include "host/system.h"
#include "util/scale.h"

#define FEED_CAPACITY 65536
#define EXPORT_PATIENCE_NS (10 * NS_PER_SECOND)
#define RECORDED_KINDS ((EVENT_BIT(EVENT_PRINT) - 1) | EVENT_BIT(EVENT_TRIP))
/* Stands in the feed where `copy` was taken. Its value has the reasons. */
#define MARK EVENT_BREAKPOINT

enum reason {
    FOR_SEGMENT = 1,
    FOR_EXPORT = 2,
    AFTER_LOSS = 4,
};

struct recorder {
    struct peer peer;
    struct session *session;
    struct feed feed;
    pthread_t thread;
    atomic_bool stopping;
    atomic_uint wanted;   /* reasons for a copy */
    atomic_bool has_copy; /* which the recorder's thread has yet to use */
    _Atomic(char *) exported;
    struct machine copy;

    /* The machine's thread's. */
    size_t to_skip; /* events of the power-on, which the first snapshot includes */
    uint64_t snapshot_at;
    bool has_lost;

    /* The recorder's thread's. */
    struct scribe scribe;
    bool has_warned, has_asked;
};

static void observe(struct peer *peer, const struct event *event)
{
    struct recorder *recorder = (struct recorder *)peer;
    if (recorder->to_skip)
        recorder->to_skip--;
    else if ((RECORDED_KINDS & EVENT_BIT(event->kind)) && !recorder->has_lost)
        recorder->has_lost = !feed_push(&recorder->feed, event);
}

static uint64_t due(struct peer *peer, const struct machine *machine)
{
    (void)machine;
    struct recorder *recorder = (struct recorder *)peer;
    if (atomic_load(&recorder->has_copy) || feed_length(&recorder->feed) > FEED_CAPACITY / 2)
        return NEVER;
    return recorder->has_lost || atomic_load(&recorder->wanted) ? 0 : recorder->snapshot_at;
}

static void act(struct peer *peer, struct machine *machine)
{
    struct recorder *recorder = (struct recorder *)peer;
    unsigned reasons = atomic_exchange(&recorder->wanted, 0) |
                       (recorder->has_lost ? AFTER_LOSS | FOR_SEGMENT : 0) |
                       (machine->now >= recorder->snapshot_at ? FOR_SEGMENT : 0);
    if (reasons & FOR_SEGMENT)
        recorder->snapshot_at =
            machine->now + recorder->session->config->recorder.snapshot_interval;
    recorder->has_lost = false;
    machine_copy(&recorder->copy, machine);
    atomic_store(&recorder->has_copy, true);
    feed_push(&recorder->feed, &(struct event){.kind = MARK, .value = reasons});
}

static void flush(struct peer *peer)
{
    feed_announce(&((struct recorder *)peer)->feed);
}

static void use_copy(struct recorder *recorder, unsigned reasons)
{
    if ((reasons & AFTER_LOSS) && !recorder->has_warned)
        log_message(LOG_WARNING, "events came too fast for the flight recorder, which has a gap");
    recorder->has_warned |= (reasons & AFTER_LOSS) != 0;
    recorder->scribe.is_unbroken &= !(reasons & AFTER_LOSS);
    if (reasons & FOR_SEGMENT) {
        scribe_snapshot(&recorder->scribe, &recorder->copy);
        recorder->has_asked = false;
    }
    if (reasons & FOR_EXPORT)
        free(atomic_exchange(&recorder->exported,
                             scribe_export(&recorder->scribe, &recorder->copy)));
    atomic_store(&recorder->has_copy, false);
}

static void ask_for_copy(struct recorder *recorder, enum reason reason)
{
    atomic_fetch_or(&recorder->wanted, reason);
    hub_wake(recorder->session->hub);
}

static void *record(void *argument)
{
    struct recorder *recorder = argument;
    struct scribe *scribe = &recorder->scribe;
    for (bool last = false; !last;) {
        uint64_t wait_ns = scribe->save_at_ns - earlier(scribe->save_at_ns, monotonic_ns());
        bell_wait(recorder->feed.bell, (int)earlier(wait_ns / NS_PER_MS + 1, INT32_MAX));
        last = atomic_load(&recorder->stopping);
        for (struct event event; feed_pop(&recorder->feed, &event);) {
            if (event.kind == MARK)
                use_copy(recorder, event.value);
            else
                scribe_event(scribe, &event);
            if (!recorder->has_asked && scribe_wants_snapshot(scribe)) {
                recorder->has_asked = true;
                ask_for_copy(recorder, FOR_SEGMENT);
            }
        }
        if (!last && monotonic_ns() >= scribe->save_at_ns)
            scribe_save(scribe);
    }
    return NULL;
}

char *recorder_export(struct recorder *recorder)
{
    uint64_t deadline_ns = monotonic_ns() + EXPORT_PATIENCE_NS;
    char *text = NULL;
    free(atomic_exchange(&recorder->exported, NULL));
    ask_for_copy(recorder, FOR_EXPORT);
    /* An empty batch is refused once the run is over, and then no copy will come. */
    while (!(text = atomic_exchange(&recorder->exported, NULL)) && monotonic_ns() < deadline_ns &&
           hub_submit_and_wait(recorder->session->hub, NULL, 0))
        nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
    return text;
}

static void recorder_free(struct recorder *recorder)
{
    free(atomic_load(&recorder->exported));
    scribe_close(&recorder->scribe);
    feed_free(&recorder->feed);
    free(recorder);
}

static bool finish(struct peer *peer, const struct machine *machine)
{
    struct recorder *recorder = (struct recorder *)peer;
    atomic_store(&recorder->stopping, true);
    bell_ring(recorder->feed.bell);
    pthread_join(recorder->thread, NULL);
    if (machine) {
        recorder->scribe.is_unbroken &= !recorder->has_lost;
        scribe_snapshot(&recorder->scribe, machine);
        scribe_save(&recorder->scribe);
    }
    recorder->session->recorder = NULL;
    recorder_free(recorder);
    return true;
}

static enum exit_status open_recorder(struct session *session)
{
    const struct config *config = session->config;
    if (!session->is_real_time || !config->recorder.enabled)
        return EXIT_DONE;
    struct recorder *recorder = alloc_zeroed(1, sizeof *recorder);
    recorder->peer =
        (struct peer){.due = due, .act = act, .observe = observe, .flush = flush, .finish = finish};
    recorder->session = session;
    recorder->to_skip = session->log->count;
    recorder->snapshot_at = config->recorder.snapshot_interval;
    scribe_open(&recorder->scribe, config);
    scribe_snapshot(&recorder->scribe, session->machine);
    if (!feed_init(&recorder->feed, FEED_CAPACITY, session->diag) ||
        !thread_start(&recorder->thread, "recorder", record, recorder, session->diag)) {
        recorder_free(recorder);
        return EXIT_FAULT;
    }
    session->recorder = recorder;
    peers_add(&session->peers, &recorder->peer);
    return EXIT_DONE;
}

const struct part recorder_part = {.open = open_recorder};
