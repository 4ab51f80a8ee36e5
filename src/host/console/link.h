/* The far end of a serial line under `run`: descriptors that come and go. */
#pragma once

#include "host/console/settings.h"

/* A descriptor is -1 while there is none. */
struct link {
    const struct console_settings *settings;
    int input, output;
    int listener;
    int slave; /* of a pty, kept open so that a terminal program can come and go */
    char slave_path[64];
};

/* What can be found wrong without opening anything. */
void link_check(const struct console_settings *settings, struct diag *diag);

/* False with a message. To be closed whatever the result. */
bool link_open(struct link *link, const struct console_settings *settings, struct diag *diag);
void link_close(struct link *link);

/* Takes the client that is calling, in place of any other. */
bool link_accept(struct link *link);
/* Opens a serial device, again if it was unplugged. False with errno. */
bool link_open_device(struct link *link);
/* Lets go of a client or a device that has failed. */
void link_drop(struct link *link);
