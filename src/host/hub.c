#include "host/hub.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/system.h"

/* More than there are threads. A snapshot that is never used takes up no memory. */
#define POOL_SIZE 32
#define MAX_BELLS 8
#define WAIT_STEP_NS 250000

struct hub {
    pthread_mutex_t mutex;
    int bell;
    bool closed;
    struct snapshot *current;
    unsigned readers[POOL_SIZE];
    int ticket_bells[MAX_BELLS];
    size_t ticket_bell_count;
    uint64_t last_ticket;
    size_t queued;
    struct event queue[HUB_QUEUE_SIZE];
    struct snapshot pool[POOL_SIZE];
};

struct hub *hub_create(const struct machine *machine, struct diag *diag)
{
    int bell = bell_create(diag);
    if (bell < 0)
        return NULL;
    struct hub *hub = alloc_zeroed(1, sizeof *hub);
    mutex_init(&hub->mutex);
    hub->bell = bell;
    hub->current = hub->pool;
    hub->current->timing.started_ns = hub->current->timing.published_ns = monotonic_ns();
    machine_copy(&hub->current->machine, machine);
    return hub;
}

void hub_free(struct hub *hub)
{
    if (!hub)
        return;
    close(hub->bell);
    pthread_mutex_destroy(&hub->mutex);
    free(hub);
}

const struct snapshot *hub_acquire(struct hub *hub)
{
    pthread_mutex_lock(&hub->mutex);
    const struct snapshot *snapshot = hub->current;
    hub->readers[snapshot - hub->pool]++;
    pthread_mutex_unlock(&hub->mutex);
    return snapshot;
}

void hub_release(struct hub *hub, const struct snapshot *snapshot)
{
    pthread_mutex_lock(&hub->mutex);
    hub->readers[snapshot - hub->pool]--;
    pthread_mutex_unlock(&hub->mutex);
}

uint64_t hub_submit(struct hub *hub, const struct event *events, size_t count)
{
    uint64_t ticket = HUB_REFUSED;
    pthread_mutex_lock(&hub->mutex);
    if (!hub->closed && count <= HUB_QUEUE_SIZE - hub->queued) {
        for (size_t i = 0; i < count; i++)
            hub->queue[hub->queued++] = events[i];
        ticket = ++hub->last_ticket;
    }
    pthread_mutex_unlock(&hub->mutex);
    hub_wake(hub);
    return ticket;
}

/* It polls: signalling a condition variable could make the machine's thread wait for a waiter. */
bool hub_submit_and_wait(struct hub *hub, const struct event *events, size_t count)
{
    uint64_t ticket = hub_submit(hub, events, count);
    bool applied = false;
    for (bool over = ticket == HUB_REFUSED; !over && !applied;) {
        nanosleep(&(struct timespec){.tv_nsec = WAIT_STEP_NS}, NULL);
        pthread_mutex_lock(&hub->mutex);
        applied = hub->current->ticket >= ticket;
        over = hub->closed;
        pthread_mutex_unlock(&hub->mutex);
    }
    return applied;
}

void hub_ring_on_tickets(struct hub *hub, int bell)
{
    assert(hub->ticket_bell_count < MAX_BELLS);
    hub->ticket_bells[hub->ticket_bell_count++] = bell;
}

void hub_wake(struct hub *hub)
{
    bell_ring(hub->bell);
}

int hub_bell(const struct hub *hub)
{
    return hub->bell;
}

const struct snapshot *hub_current(const struct hub *hub)
{
    return hub->current;
}

struct snapshot *hub_draft(struct hub *hub)
{
    size_t i = 0;
    pthread_mutex_lock(&hub->mutex);
    while (i < POOL_SIZE && (hub->readers[i] || &hub->pool[i] == hub->current))
        i++;
    pthread_mutex_unlock(&hub->mutex);
    assert(i < POOL_SIZE);
    return &hub->pool[i];
}

void hub_publish(struct hub *hub, struct snapshot *draft)
{
    bool has_new_ticket = draft->ticket != hub->current->ticket;
    draft->sequence = hub->current->sequence + 1;
    pthread_mutex_lock(&hub->mutex);
    hub->current = draft;
    pthread_mutex_unlock(&hub->mutex);
    for (size_t i = 0; has_new_ticket && i < hub->ticket_bell_count; i++)
        bell_ring(hub->ticket_bells[i]);
}

size_t hub_take(struct hub *hub, struct event events[HUB_QUEUE_SIZE], uint64_t *ticket)
{
    pthread_mutex_lock(&hub->mutex);
    size_t count = hub->queued;
    memcpy(events, hub->queue, count * sizeof events[0]);
    hub->queued = 0;
    *ticket = hub->last_ticket;
    pthread_mutex_unlock(&hub->mutex);
    return count;
}

void hub_close(struct hub *hub)
{
    pthread_mutex_lock(&hub->mutex);
    hub->closed = true;
    pthread_mutex_unlock(&hub->mutex);
}
