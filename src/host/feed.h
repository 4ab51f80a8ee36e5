/* A bounded queue of events from one thread to one other. Neither ever waits. */
#pragma once

#include <stdatomic.h>

#include "machine/event.h"
#include "util/diag.h"

struct feed {
    struct event *events;
    size_t capacity;
    atomic_size_t pushed, popped;
    size_t announced;
    int bell; /* for the reader to poll; it clears the bell before it pops */
};

/* `capacity` is a power of two. False with a message. */
bool feed_init(struct feed *feed, size_t capacity, struct diag *diag);
void feed_free(struct feed *feed);

/* False if the feed is full. */
bool feed_push(struct feed *feed, const struct event *event);
/* Rings the bell if anything has been pushed since the last time. */
void feed_announce(struct feed *feed);

/* The oldest event, left in place; NULL if there is none. */
const struct event *feed_peek(struct feed *feed);
bool feed_pop(struct feed *feed, struct event *event);

size_t feed_length(struct feed *feed);
