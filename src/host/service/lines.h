/* Work on GPIO lines that no running machine of this process holds. */
#pragma once

#include "config/config.h"

/* Drives each line that can be had to its safe level and releases it. Returns how many. */
size_t lines_make_safe(const struct gpio_line *outputs, size_t count, struct diag *diag);

/* Whether the two are one pin, under whatever names for its chip. */
bool lines_are_same(const struct gpio_line *a, const struct gpio_line *b);

/* Reports each line of `next` that could not be had once those of `running` were released. */
void lines_check_available(const struct config *next, const struct config *running,
                           struct diag *diag);
