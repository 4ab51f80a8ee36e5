/* What every command provides, and the help that they share. */
#pragma once

#include <getopt.h>

#include "util/diag.h"
#include "util/exit_status.h"

struct command {
    const char *name;
    const char *summary; /* one line for the list of commands */
    const char *help;    /* usage, options and examples */
    /* argv[0] is the command's name. --help has already been dealt with. */
    enum exit_status (*main)(int argc, char **argv);
};

/* Returned by command_next_option after it has reported a bad option. */
#define OPTION_BAD '?'

/* getopt_long with this program's messages. Returns -1 after the last option. */
int command_next_option(int argc, char **argv, const char *short_options,
                        const struct option *long_options);

/* Reports bad usage, points to the command's help and returns EXIT_BAD_INPUT. */
PRINTF_LIKE(2) enum exit_status command_usage_error(const char *command, const char *format, ...);

/* For a command whose one option is a required -c FILE. False after a message. */
bool command_config_option(int argc, char **argv, const char **path);
