#include "cli/command.h"

#include <string.h>

#include "util/suggest.h"

enum exit_status command_usage_error(const char *command, const char *format, ...)
{
    struct diag diag = {.stream = stderr};
    va_list arguments;
    va_start(arguments, format);
    diag_verror(&diag, NOWHERE, format, arguments);
    va_end(arguments);
    fprintf(stderr, "Try 'altair-pci %s%s--help'.\n", command ? command : "", command ? " " : "");
    return EXIT_BAD_INPUT;
}

static void report_unknown_option(char **argv, const struct option *long_options)
{
    const char *typed = argv[optind - 1];
    if (strncmp(typed, "--", 2) != 0) {
        command_usage_error(argv[0], "unknown option '-%c'", optopt);
        return;
    }
    struct suggestion suggestion = {.typed = typed + 2};
    suggestion_offer(&suggestion, "help");
    for (const struct option *option = long_options; option && option->name; option++)
        suggestion_offer(&suggestion, option->name);
    command_usage_error(argv[0], "unknown option '%s'; the nearest is --%s", typed,
                        suggestion.nearest);
}

int command_next_option(int argc, char **argv, const char *short_options,
                        const struct option *long_options)
{
    /* The colon, which must follow any '+', tells a missing value from an unknown option. */
    bool in_order = short_options[0] == '+';
    char specification[64];
    snprintf(specification, sizeof specification, "%s:%s", in_order ? "+" : "",
             short_options + in_order);
    int option = getopt_long(argc, argv, specification, long_options, NULL);
    if (option == ':')
        command_usage_error(argv[0], "%s needs a value", argv[optind - 1]);
    else if (option == '?')
        report_unknown_option(argv, long_options);
    return option == ':' ? OPTION_BAD : option;
}

bool command_config_option(int argc, char **argv, const char **path)
{
    static const struct option known[] = {{"config", required_argument, NULL, 'c'}, {0}};
    for (int option; (option = command_next_option(argc, argv, "c:", known)) != -1;) {
        if (option == OPTION_BAD)
            return false;
        if (*path) {
            command_usage_error(argv[0], "-c is given twice");
            return false;
        }
        *path = optarg;
    }
    if (optind < argc)
        command_usage_error(argv[0], "unexpected '%s'; a configuration follows -c", argv[optind]);
    else if (!*path)
        command_usage_error(argv[0], "name the configuration with -c FILE");
    return optind == argc && *path;
}
