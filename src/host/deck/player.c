/* Keeps the window ahead of the head filled from the file. */
#include <unistd.h>

#include "host/deck/internal.h"
#include "host/system.h"

static bool needs_byte(struct deck *deck)
{
    const struct transport *transport = &deck->player.transport;
    /* `sim` decodes only what it plays. */
    uint64_t ahead = deck->player.bell < 0 ? 1 : WINDOW_SIZE / 2;
    pthread_mutex_lock(&deck->lock);
    bool needs = transport->has_more && transport->decoded - transport->next < ahead;
    pthread_mutex_unlock(&deck->lock);
    return needs;
}

static bool decode_byte(struct deck *deck)
{
    struct player *player = &deck->player;
    struct transport *transport = &player->transport;
    struct cassette_byte byte;
    if (!needs_byte(deck))
        return false;
    bool has_more = cassette_reader_next(player->reader, &byte);
    pthread_mutex_lock(&deck->lock);
    bool was_empty = transport->decoded == transport->next;
    transport->has_more = has_more;
    if (has_more)
        player->window[transport->decoded++ % WINDOW_SIZE] = byte;
    pthread_mutex_unlock(&deck->lock);
    if (was_empty && deck->session->hub)
        hub_wake(deck->session->hub);
    return true;
}

static void fill_window(struct deck *deck)
{
    pthread_mutex_lock(&deck->player.reading);
    while (decode_byte(deck))
        continue;
    pthread_mutex_unlock(&deck->player.reading);
}

void player_want_more(struct deck *deck)
{
    if (deck->player.bell < 0)
        fill_window(deck);
    else
        bell_ring(deck->player.bell);
}

static void *keep_filled(void *argument)
{
    struct deck *deck = argument;
    while (bell_wait(deck->player.bell, -1), !deck->player.stopping)
        fill_window(deck);
    return NULL;
}

void player_load(struct deck *deck, const char *path)
{
    struct player *player = &deck->player;
    if (player->reader)
        cassette_reader_cancel(player->reader);
    pthread_mutex_lock(&player->reading);
    cassette_reader_close(player->reader);
    fault_clear(&player->fault);
    /* The caller has tried the file, and been told what there is to tell. */
    FILE *stream = player->fault.diag.stream;
    player->fault.diag.stream = NULL;
    player->reader = path ? cassette_reader_open(path, &player->fault.diag) : NULL;
    player->fault.diag.stream = stream;
    pthread_mutex_lock(&deck->lock);
    player->transport = (struct transport){.has_more = player->reader};
    snprintf(deck->play, sizeof deck->play, "%s", player->reader ? path : "");
    pthread_mutex_unlock(&deck->lock);
    pthread_mutex_unlock(&player->reading);
    player_want_more(deck);
}

static void observe(struct peer *peer, const struct event *event)
{
    struct deck *deck = ((struct player *)peer)->deck;
    if (event->kind == EVENT_SIGNAL && event->target == deck->board->first_signal)
        deck->motor = event->value;
}

static bool finish(struct peer *peer, const struct machine *machine)
{
    (void)machine;
    struct deck *deck = ((struct player *)peer)->deck;
    pthread_mutex_lock(&deck->operating);
    player_load(deck, NULL);
    if (deck->player.bell >= 0) {
        deck->player.stopping = true;
        bell_ring(deck->player.bell);
        pthread_join(deck->player.thread, NULL);
        close(deck->player.bell);
        deck->player.bell = -1;
    }
    pthread_mutex_unlock(&deck->operating);
    return true;
}

void player_init(struct deck *deck)
{
    deck->player.deck = deck;
    deck->player.peer = (struct peer){
        .due = transport_due, .act = transport_act, .observe = observe, .finish = finish};
    deck->player.bell = -1;
    mutex_init(&deck->player.reading);
    fault_init(&deck->player.fault);
}

bool player_start(struct deck *deck)
{
    struct player *player = &deck->player;
    struct session *session = deck->session;
    if (session->is_real_time) {
        player->bell = bell_create(session->diag);
        if (player->bell < 0)
            return false;
        if (!thread_start(&player->thread, "player", keep_filled, deck, session->diag)) {
            close(player->bell);
            player->bell = -1;
            return false;
        }
    }
    peers_add(&session->peers, &player->peer);
    return true;
}
