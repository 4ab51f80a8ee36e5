/* Joins the serial lines to a session. */
#include "boards/serial.h"
#include "host/console/internal.h"

static void check(const struct config *config, struct diag *diag)
{
    struct console_settings settings[CHANNEL_MAX];
    console_settings_read(settings, config, diag);
    console_settings_free(settings);
}

static void prepare(struct session *session)
{
    session->consoles = consoles_create(session);
}

/* A replay has these keys in it, and a machine that resumes has had them. */
static void start_script(struct consoles *consoles, uint16_t channel)
{
    const struct session *session = consoles->session;
    const char *script = consoles->settings[channel].script;
    if (!script || !*script || session->scenario.is_replay ||
        serial_line_of(session->machine, channel)->appetite.was_fed)
        return;
    consoles->lines[channel]->keyboard.script = script;
    consoles->lines[channel]->has_keys = true;
}

static uint16_t simulated_stdio(const struct consoles *consoles)
{
    uint16_t first = consoles->session->config->machine.console;
    for (uint16_t channel = 0; channel < CHANNEL_MAX; channel++)
        if (consoles->settings[channel].attachment == ATTACH_STDIO)
            return channel;
    return first == NO_CHANNEL || consoles->settings[first].attachment ? first : NO_CHANNEL;
}

static enum exit_status open_consoles(struct session *session)
{
    struct consoles *consoles = session->consoles;
    peers_add(&session->peers, &consoles->peer);
    for (uint16_t channel = 0; channel < CHANNEL_MAX; channel++) {
        start_script(consoles, channel);
        if (!session->is_real_time || consoles->settings[channel].attachment == ATTACH_NONE)
            continue;
        struct peer *port = port_create(consoles, channel);
        if (!port)
            return EXIT_FAULT;
        peers_add(&session->peers, port);
    }
    if (!session->is_real_time && simulated_stdio(consoles) != NO_CHANNEL)
        peers_add(&session->peers, sim_stdio_create(consoles, simulated_stdio(consoles)));
    return EXIT_DONE;
}

const struct part console_part = {.check = check, .prepare = prepare, .open = open_consoles};
