/* The monitor's terminal: line editing and history, or a script from a pipe. */
#pragma once

#include <jansson.h>
#include <signal.h>

#include "util/exit_status.h"

struct prompt_target {
    /* Gives the monitor a line, or lets it wait if `line` is NULL. NULL if the target is gone. */
    json_t *(*ask)(void *context, const char *line, const volatile sig_atomic_t *interrupted);
    void *context;
};

/* Until `quit` or the end of the input. A script ends at its first bad line. */
enum exit_status prompt_run(struct prompt_target target);
