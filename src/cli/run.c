#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "cli/session_options.h"
#include "formats/number.h"
#include "host/log.h"
#include "host/realtime/loop.h"
#include "util/scale.h"

/* Once the outputs are safe, a blocked reader may delay the exit by this much. */
#define FINISH_SECONDS 5

/* Every signal that would otherwise end the process with its outputs still driven. */
static int catch_signals(struct diag *diag)
{
    static const int ending[] = {SIGTERM, SIGINT, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGXCPU};
    sigset_t caught;
    sigemptyset(&caught);
    for (size_t i = 0; i < COUNT_OF(ending); i++)
        sigaddset(&caught, ending[i]);
    sigprocmask(SIG_BLOCK, &caught, NULL);
    int signals = signalfd(-1, &caught, SFD_CLOEXEC);
    if (signals < 0)
        diag_error(diag, NOWHERE, "cannot catch signals: %s", strerror(errno));
    return signals;
}

static void give_up_finishing(int number)
{
    (void)number;
    _exit(EXIT_FAULT);
}

static void wait_for_end(const struct loop *loop, int signals)
{
    struct pollfd watched[] = {{.fd = signals, .events = POLLIN},
                               {.fd = loop_ended_descriptor(loop), .events = POLLIN}};
    while (poll(watched, COUNT_OF(watched), -1) <= 0)
        continue;
}

static void report_start(const struct session *session)
{
    const struct config *config = session->config;
    char lines[48] = "no GPIO lines";
    if (session->uses_gpio)
        snprintf(lines, sizeof lines, "%zu GPIO line%s", config->line_count,
                 config->line_count == 1 ? "" : "s");
    log_message(LOG_INFO, "running at %g MHz%s with %s", (double)config->machine.clock_hz / 1e6,
                session->speed == SPEED_NORMAL ? "" : ", hurried,", lines);
}

static void report_end(const struct snapshot *last)
{
    const struct timing *timing = &last->timing;
    log_message(
        LOG_INFO, "stopped after %s; worst lag %s, stalls %u, time lost %s, edges dropped %" PRIu64,
        time_format(last->machine.now, last->machine.spec->clock_hz).text,
        time_format(timing->worst_lag_ns, NS_PER_SECOND).text, timing->stalls + timing->slips,
        time_format(timing->lost_ns, NS_PER_SECOND).text, timing->dropped_edges);
}

static enum exit_status open_lines(const struct session *session, struct gpio **gpio)
{
    if (!session->uses_gpio)
        return EXIT_DONE;
    enum gpio_open_result result =
        gpio_open(gpio, session->config->lines, session->config->line_count, session->diag);
    if (result == GPIO_OPENED)
        return EXIT_DONE;
    return result == GPIO_MAPPED_TWICE ? EXIT_BAD_INPUT : EXIT_FAULT;
}

/* Sets `*last` if the machine ran. */
static enum exit_status control(struct session *session, int signals, const struct machine **last)
{
    struct gpio *gpio = NULL;
    enum exit_status status = open_lines(session, &gpio);
    if (status != EXIT_DONE)
        return status;
    struct loop *loop = loop_start(session, gpio);
    bool ran = loop, ok = ran;
    if (ran) {
        report_start(session);
        wait_for_end(loop, signals);
        ok = loop_stop(loop);
    }
    if (ran && !ok)
        gpio_report_fault(gpio, session->diag);
    if (gpio && !gpio_close(gpio, session->diag))
        ok = false;
    if (ran) {
        report_end(hub_current(session->hub));
        *last = &hub_current(session->hub)->machine;
    }
    return ok ? EXIT_DONE : EXIT_FAULT;
}

static enum exit_status run_session(const struct session_options *options)
{
    struct diag diag = {.stream = log_stream()};
    struct session session = {.options = options, .is_real_time = true, .diag = &diag};
    const struct machine *last = NULL;
    int signals = catch_signals(&diag);
    if (signals < 0)
        return EXIT_FAULT;
    enum exit_status status = session_open(&session, session_parts);
    if (status == EXIT_DONE)
        status = control(&session, signals, &last);
    signal(SIGALRM, give_up_finishing);
    alarm(FINISH_SECONDS);
    close(signals);
    return session_close(&session, last, status);
}

static enum exit_status run_main(int argc, char **argv)
{
    struct session_options options;
    enum exit_status status = session_options_parse(&options, argc, argv);
    if (status == EXIT_DONE && !log_start()) {
        status = EXIT_FAULT;
    } else if (status == EXIT_DONE) {
        status = run_session(&options);
        log_stop();
    }
    session_options_free(&options);
    return status;
}

const struct command run_command = {
    .name = "run",
    .summary = "Run the machine in real time, on its GPIO lines and listeners",
    .help = "Usage: altair-pci run [OPTION...]\n"
            "Runs the machine in real time, with the GPIO lines and listeners that the\n"
            "configuration names. SIGTERM or Ctrl-C returns the outputs to their safe "
            "state.\n\n" SESSION_OPTIONS_HELP
            "  --speed N              go N times as fast; refused with real GPIO lines\n\n"
            "Examples:\n"
            "  altair-pci run -c sprinkler.conf\n"
            "  altair-pci run -c wiring.conf --load relay-check.asm --for 1min --trace -\n",
    .main = run_main,
};
