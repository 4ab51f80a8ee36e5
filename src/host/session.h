/* One run of a machine, in real or virtual time: what `run` and `sim` share. */
#pragma once

#include "config/config.h"
#include "formats/scenario.h"
#include "host/hub.h"
#include "host/plant_window.h"
#include "util/exit_status.h"

#define SPEED_NORMAL 1000

/* The command line, as typed. */
struct session_options {
    struct config_request request;
    const char *duration, *scenario, *trace, *speed;
    const char *plant, *seed, *chart;
    const char *replay, *run, *from;
    bool monitor, show_token;
    const char **dumps;
    size_t dump_count;
};

struct dump {
    uint16_t address;
    uint32_t count;
};

struct session {
    const struct session_options *options;
    bool is_real_time;
    struct diag *diag; /* for the thread that opens and closes the session */
    struct config *config;
    struct scenario scenario; /* empty if there is none */
    uint64_t end;             /* a clock state, or NEVER */
    uint64_t speed;           /* in thousandths */
    bool uses_gpio;           /* a part that stands in for the lines clears this in `prepare` */
    struct dump *dumps;
    struct event_log *log;
    struct machine *machine;    /* under `run`, only its state at power-on; the hub has the rest */
    struct hub *hub;            /* NULL under `sim` */
    struct plant_window *plant; /* NULL without --plant */
    struct consoles *consoles;  /* host/console/console.h */
    struct decks *decks;        /* host/deck/deck.h */
    struct recorder *recorder;  /* NULL unless `run` keeps a flight recording */
    struct replay *replay;      /* NULL without --replay */
    struct peers peers;
};

/*
 * Something that joins a session: a listener, a console, a trace. Every function is optional.
 * Until `open`, nothing outside may be changed, since a later part may yet find bad input.
 */
struct part {
    /* Faults in the configuration and the files that it names; `check` calls this too. */
    void (*check)(const struct config *config, struct diag *diag);
    /* Faults in the command line, and changes to the session. */
    void (*prepare)(struct session *session);
    /* Adds its peers, if it has any work. A thread of its own ends in its peer's `finish`. */
    enum exit_status (*open)(struct session *session);
};

/* Only reads and checks the input, changing nothing outside. Close the session afterwards. */
bool session_read(struct session *session, const struct part *const parts[]);

/* Reads and checks all input, then opens the parts, a list that ends with NULL. */
enum exit_status session_open(struct session *session, const struct part *const parts[]);

/*
 * Finishes the peers, prints the dumps and frees the session; for a failed open too.
 * `machine` is its last state, or NULL if it never ran. Returns the status to exit with.
 */
enum exit_status session_close(struct session *session, const struct machine *machine,
                               enum exit_status status);

/* False, with a message, if writing to `path` would destroy one of the session's inputs. */
bool session_may_write(const struct session *session, const char *path);
