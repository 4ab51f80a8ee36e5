/* Picks the command. The locale is never set, so files mean the same everywhere. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "cli/command.h"
#include "util/suggest.h"

#define COMMAND(name) extern const struct command name##_command;
#include "cli/commands.def"
#undef COMMAND

static const struct command *const commands[] = {
#define COMMAND(name) &name##_command,
#include "cli/commands.def"
#undef COMMAND
    NULL,
};

static void print_help(FILE *stream)
{
    fputs("Usage: altair-pci COMMAND [OPTION...]\n"
          "A 1977 MITS Altair process controller on GPIO lines and Modbus TCP.\n\n"
          "Commands:\n",
          stream);
    for (size_t i = 0; commands[i]; i++)
        fprintf(stream, "  %-6s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nExamples:\n"
          "  altair-pci sim --load relays.oct --for 2s --trace -\n"
          "  altair-pci check -c sprinkler.conf\n"
          "  altair-pci run -c sprinkler.conf\n\n"
          "'altair-pci COMMAND --help' describes a command; --version prints the version.\n"
          "Exit status: 0 done, 1 a failed expectation or a fault, 2 bad usage or bad input.\n",
          stream);
}

static bool is_help(const char *argument)
{
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static enum exit_status start_command(int argc, char **argv, bool wants_help)
{
    struct suggestion suggestion = {.typed = argv[0], .nearest = "help", .distance = 3};
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++)
        wants_help |= is_help(argv[i]);
    for (size_t i = 0; commands[i]; i++) {
        suggestion_offer(&suggestion, commands[i]->name);
        if (strcmp(argv[0], commands[i]->name) != 0)
            continue;
        if (!wants_help)
            return commands[i]->main(argc, argv);
        fputs(commands[i]->help, stdout);
        return EXIT_DONE;
    }
    return command_usage_error(NULL, "unknown command '%s'; did you mean '%s'?", argv[0],
                               suggestion.nearest);
}

static enum exit_status dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return EXIT_BAD_INPUT;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("altair-pci " ALTAIR_PCI_VERSION);
        return EXIT_DONE;
    }
    if (!is_help(argv[1]) && strcmp(argv[1], "help") != 0)
        return start_command(argc - 1, argv + 1, false);
    if (argc > 2)
        return start_command(argc - 2, argv + 2, true);
    print_help(stdout);
    return EXIT_DONE;
}

/* Else a GPIO line or a state file could get the descriptor that the console writes to. */
static void fill_closed_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
            return;
}

int main(int argc, char **argv)
{
    fill_closed_streams();
    /* A reader that goes away, or a file that may grow no more, must not kill a controller. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    enum exit_status status = dispatch(argc, argv);
    if (fflush(stdout) != 0 && errno != EPIPE && status == EXIT_DONE) {
        fprintf(stderr, "altair-pci: cannot write the output: %s\n", strerror(errno));
        status = EXIT_FAULT;
    }
    return (int)status;
}
