/*
 * A set of GPIO lines on any chips, over libgpiod 1.6 or 2.x.
 *
 * Lines are known by their position in the array given to gpio_open. Every level here is logical:
 * polarity is already applied. Times are nanoseconds of CLOCK_MONOTONIC.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "config/gpio_line.h"

/* How often an input is read if its chip cannot report edges. */
#define GPIO_POLL_MS 10

struct gpio_edge {
    size_t line;
    bool level;
    uint64_t at_ns;
};

enum gpio_open_result {
    GPIO_OPENED,
    GPIO_UNAVAILABLE,  /* a missing chip, a busy line, no permission */
    GPIO_MAPPED_TWICE, /* two names for one chip hid it from the configuration's own check */
};

struct gpio;

/*
 * Requests every line, the outputs already at their safe level. Everything that can be checked
 * is checked before the first pin moves. `lines` must outlive the result.
 */
enum gpio_open_result gpio_open(struct gpio **opened, const struct gpio_line *lines, size_t count,
                                struct diag *diag);

/* Drives the outputs to their safe level and releases the lines. False if any could not be. */
bool gpio_close(struct gpio *gpio, struct diag *diag);

/* The functions below neither allocate nor wait. After a failure, gpio_report_fault says why. */

bool gpio_write(struct gpio *gpio, size_t line, bool level);

/* An input's level as last reported, or as it was when the lines were opened. */
bool gpio_level(const struct gpio *gpio, size_t line);

/* One descriptor that is readable when gpio_read has work to do. */
int gpio_descriptor(const struct gpio *gpio);

/*
 * When gpio_read must next be called even though the descriptor is not readable: to end a
 * debounce, finish a burst or poll. It may be past already; UINT64_MAX means never.
 */
uint64_t gpio_deadline(const struct gpio *gpio);

/*
 * Stores up to `capacity` changes of the inputs, oldest first; a line's levels alternate.
 * `now_ns` must be fresh: a later edge is kept for the next call.
 * Returns how many, or -1 on a fault. Call again if the array came back full.
 */
int gpio_read(struct gpio *gpio, uint64_t now_ns, struct gpio_edge *edges, size_t capacity);

/* False if a chip has gone away. Called about once a second: an idle output would never tell. */
bool gpio_check(struct gpio *gpio);

void gpio_report_fault(const struct gpio *gpio, struct diag *diag);
