/* `sim --replay`: a session whose machine, first state and scenario come from a flight recording.
 */
#pragma once

#include "formats/recording/recording.h"
#include "host/session.h"

struct replay {
    struct recording recording;
    const struct segment *first, *last; /* of those to be replayed */
    struct machine snapshot;
};

/* Sets the session's `replay`, `config` and `scenario`, all of which it frees on closing. */
bool replay_load(struct session *session);
/* The same, given the file's text, which it takes over. */
bool replay_parse(struct session *session, struct text text);

/* Puts the machine in its first state, and adds the peer that checks the later ones. */
void replay_begin(struct session *session);

/* Accepts NULL. */
void replay_free(struct replay *replay);

/* For replay's own files. */

/* Sets `first` and `last` to the run that the options ask for. */
bool replay_choose_run(struct replay *replay, const struct session *session);
/* Moves `first` on to the snapshot that they ask for, once the clock rate is known. */
bool replay_choose_start(struct replay *replay, const struct session *session);
void replay_report_choice(const struct replay *replay, uint64_t clock_hz);
/* Into `replay->snapshot`. */
bool replay_read_snapshot(struct replay *replay, const struct segment *segment,
                          const struct machine_spec *spec, struct diag *diag);
