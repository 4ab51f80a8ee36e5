#include "host/spool.h"

#include <stdlib.h>

#include "host/feed.h"
#include "host/log.h"
#include "host/system.h"

struct spool {
    struct peer peer;
    struct peer *observer;
    struct spool_options options;
    struct feed feed;
    pthread_t thread;
    atomic_bool stopping;
    bool overflowed;
};

static void *pass_on(void *argument)
{
    struct spool *spool = argument;
    for (bool last = false; !last;) {
        struct event event;
        bell_wait(spool->feed.bell, -1);
        last = atomic_load(&spool->stopping);
        while (feed_pop(&spool->feed, &event))
            spool->observer->observe(spool->observer, &event);
        if (spool->observer->flush)
            spool->observer->flush(spool->observer);
    }
    return NULL;
}

static void observe(struct peer *peer, const struct event *event)
{
    struct spool *spool = (struct spool *)peer;
    bool whole = spool->options.must_be_whole;
    if (!(spool->options.kinds & EVENT_BIT(event->kind)) || (spool->overflowed && whole))
        return;
    if (feed_push(&spool->feed, event) || spool->overflowed)
        return;
    spool->overflowed = true;
    log_message(whole ? LOG_ERR : LOG_WARNING, "the %s cannot be written fast enough, so %s",
                spool->options.name, whole ? "it ends here" : "some of it is lost");
}

static void flush(struct peer *peer)
{
    feed_announce(&((struct spool *)peer)->feed);
}

static bool finish_observer(struct spool *spool, const struct machine *machine)
{
    bool ok = !spool->observer->finish || spool->observer->finish(spool->observer, machine);
    ok &= !(spool->overflowed && spool->options.must_be_whole);
    feed_free(&spool->feed);
    free(spool);
    return ok;
}

static bool finish(struct peer *peer, const struct machine *machine)
{
    struct spool *spool = (struct spool *)peer;
    atomic_store(&spool->stopping, true);
    bell_ring(spool->feed.bell);
    pthread_join(spool->thread, NULL);
    return finish_observer(spool, machine);
}

struct peer *spool_create(struct peer *observer, struct spool_options options, struct diag *diag)
{
    struct spool *spool = alloc_zeroed(1, sizeof *spool);
    spool->peer = (struct peer){.observe = observe, .flush = flush, .finish = finish};
    spool->observer = observer;
    spool->options = options;
    if (feed_init(&spool->feed, options.capacity, diag) &&
        thread_start(&spool->thread, options.name, pass_on, spool, diag))
        return &spool->peer;
    finish_observer(spool, NULL);
    return NULL;
}
