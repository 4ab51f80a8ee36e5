#include "host/feed.h"

#include <stdlib.h>
#include <unistd.h>

#include "host/system.h"

bool feed_init(struct feed *feed, size_t capacity, struct diag *diag)
{
    *feed = (struct feed){.capacity = capacity, .bell = bell_create(diag)};
    if (feed->bell >= 0)
        feed->events = alloc_zeroed(capacity, sizeof feed->events[0]);
    return feed->events;
}

void feed_free(struct feed *feed)
{
    if (!feed->events)
        return;
    close(feed->bell);
    free(feed->events);
    feed->events = NULL;
}

size_t feed_length(struct feed *feed)
{
    return atomic_load(&feed->pushed) - atomic_load(&feed->popped);
}

bool feed_push(struct feed *feed, const struct event *event)
{
    if (feed_length(feed) == feed->capacity)
        return false;
    size_t pushed = atomic_load(&feed->pushed);
    feed->events[pushed & (feed->capacity - 1)] = *event;
    atomic_store(&feed->pushed, pushed + 1);
    return true;
}

void feed_announce(struct feed *feed)
{
    size_t pushed = atomic_load(&feed->pushed);
    if (pushed != feed->announced)
        bell_ring(feed->bell);
    feed->announced = pushed;
}

const struct event *feed_peek(struct feed *feed)
{
    if (feed_length(feed) == 0)
        return NULL;
    return &feed->events[atomic_load(&feed->popped) & (feed->capacity - 1)];
}

bool feed_pop(struct feed *feed, struct event *event)
{
    const struct event *oldest = feed_peek(feed);
    if (!oldest)
        return false;
    *event = *oldest;
    atomic_fetch_add(&feed->popped, 1);
    return true;
}
