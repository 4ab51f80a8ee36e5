/* Finds out whether a new machine would start, while the old one still runs. */
#pragma once

#include "host/session.h"

/* Logs the verdict, and the reasons if it is no. */
bool reload_is_possible(const struct session *running, const struct part *const parts[]);
