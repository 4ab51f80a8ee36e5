#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/session_options.h"
#include "formats/number.h"
#include "host/footprint.h"
#include "host/log.h"
#include "host/realtime/loop.h"
#include "host/service/handover.h"
#include "host/service/held_lines.h"
#include "host/service/lines.h"
#include "host/service/notify.h"
#include "host/service/reload.h"
#include "host/service/signals.h"
#include "util/scale.h"

/* Once the outputs are safe, a blocked reader may delay the exit by this much. */
#define FINISH_SECONDS 5

/* What lasts from one session to the next, across a reload. */
struct run {
    const struct session_options *options;
    int signals;
    struct notifier notifier;
    char *note_path; /* of the held lines; NULL if there is no place for it */
    bool reloads;
    struct handover handover;
};

static void give_up_finishing(int number)
{
    (void)number;
    /* Not _exit, in which ThreadSanitizer flushes the very stream that may be blocked. */
    _Exit(EXIT_FAULT);
}

static void wait_for_end(struct run *run, const struct session *session, const struct loop *loop)
{
    struct pollfd watched[] = {{.fd = run->signals, .events = POLLIN},
                               {.fd = loop_ended_descriptor(loop), .events = POLLIN}};
    while (!run->reloads) {
        poll(watched, COUNT_OF(watched), run->notifier.period_ms);
        enum signal_request request = signals_take(run->signals);
        if (request == SIGNAL_ASKS_END || watched[1].revents)
            return;
        if (run->notifier.has_manager)
            notifier_look(&run->notifier, session->hub);
        run->reloads = request == SIGNAL_ASKS_RELOAD && reload_is_possible(session, session_parts);
    }
    notifier_reloading(&run->notifier);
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

/* Lines that an earlier run left driven are about to be forgotten, if this one has others. */
static void note_lines(const struct run *run, const struct config *config)
{
    struct diag diag = {.stream = log_stream()}, quiet = {0};
    struct held_lines *earlier_run = held_lines_load(run->note_path, &quiet);
    for (size_t i = 0; earlier_run && i < earlier_run->count; i++)
        lines_make_safe(&earlier_run->lines[i], 1, &quiet);
    held_lines_free(earlier_run);
    if (run->note_path && !held_lines_write(run->note_path, config, &diag))
        log_message(LOG_WARNING, "after a crash, 'safe' will have to rely on the configuration");
}

static enum exit_status open_lines(const struct run *run, const struct session *session,
                                   struct gpio **gpio)
{
    if (!session->uses_gpio)
        return EXIT_DONE;
    enum gpio_open_result result =
        gpio_open(gpio, session->config->lines, session->config->line_count, session->diag);
    if (result != GPIO_OPENED)
        return result == GPIO_MAPPED_TWICE ? EXIT_BAD_INPUT : EXIT_FAULT;
    note_lines(run, session->config);
    return EXIT_DONE;
}

/* The service runs `safe` after every end, and that wants the note if the file is broken. */
static bool close_lines(const struct run *run, struct gpio *gpio, struct diag *diag)
{
    if (!gpio_close(gpio, diag))
        return false;
    if (gpio && run->note_path && !run->notifier.has_manager)
        unlink(run->note_path);
    return true;
}

/* Sets `*last` if the machine ran. */
static enum exit_status control(struct run *run, struct session *session,
                                const struct machine **last)
{
    struct gpio *gpio = NULL;
    enum exit_status status = open_lines(run, session, &gpio);
    if (status != EXIT_DONE)
        return status;
    handover_submit(&run->handover, session);
    struct loop *loop = loop_start(session, gpio);
    bool ran = loop, ok = ran;
    if (ran) {
        report_start(session);
        wait_for_end(run, session, loop);
        ok = loop_stop(loop);
    }
    if (ran && !ok)
        gpio_report_fault(gpio, session->diag);
    ok &= close_lines(run, gpio, session->diag);
    if (ran) {
        report_end(hub_current(session->hub));
        *last = &hub_current(session->hub)->machine;
        handover_note(&run->handover, *last);
    }
    return ok ? EXIT_DONE : EXIT_FAULT;
}

static enum exit_status run_session(struct run *run)
{
    struct diag diag = {.stream = log_stream()};
    struct session session = {.options = run->options, .is_real_time = true, .diag = &diag};
    const struct machine *last = NULL;
    run->reloads = false;
    enum exit_status status = session_open(&session, session_parts);
    if (status == EXIT_DONE)
        status = control(run, &session, &last);
    if (status != EXIT_DONE)
        notifier_report(status == EXIT_FAULT ? "Stopped by a fault: see the log"
                                             : "Bad configuration: see the log");
    else if (!run->reloads)
        notifier_report("Stopped, with the outputs safe");
    signal(SIGALRM, give_up_finishing);
    alarm(FINISH_SECONDS);
    return session_close(&session, last, status);
}

static enum exit_status run_until_ended(const struct session_options *options)
{
    struct diag diag = {.stream = log_stream()};
    struct run run = {.options = options, .signals = signals_catch(&diag)};
    if (run.signals < 0)
        return EXIT_FAULT;
    notifier_init(&run.notifier);
    run.note_path = held_lines_path(options->request.path);
    enum exit_status status;
    do {
        alarm(0);
        status = run_session(&run);
    } while (run.reloads && status == EXIT_DONE);
    free(run.note_path);
    close(run.signals);
    return status;
}

static enum exit_status run_main(int argc, char **argv)
{
    struct session_options options;
    footprint_shed_libraries();
    enum exit_status status = session_options_parse(&options, argc, argv);
    if (status == EXIT_DONE && !log_start()) {
        status = EXIT_FAULT;
    } else if (status == EXIT_DONE) {
        status = run_until_ended(&options);
        log_stop();
    }
    session_options_free(&options);
    return status;
}

const struct command run_command = {
    .name = "run",
    .summary = "Run the machine in real time, on its GPIO lines and listeners",
    .help =
        "Usage: altair-pci run [OPTION...]\n"
        "Runs the machine in real time, with the GPIO lines and listeners that the\n"
        "configuration names. SIGTERM or Ctrl-C returns the outputs to their safe state.\n"
        "SIGUSR1 starts afresh from the files, unless they have a fault.\n\n" SESSION_OPTIONS_HELP
        "  --speed N              go N times as fast; refused with real GPIO lines\n"
        "  --show-token           print the panel's token even if not on a terminal\n\n"
        "Examples:\n"
        "  altair-pci run -c sprinkler.conf\n"
        "  altair-pci run -c wiring.conf --load relay-check.asm --for 1min --trace -\n",
    .main = run_main,
};
