/* Takes the lines, and gives them back. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "host/gpio/internal.h"
#include "util/scale.h"

bool held_line_error(const struct held_line *line, struct diag *diag, const char *format, ...)
{
    char what[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    return diag_error(diag, line->wanted->place, "%s: line %u of %s \"%s\" %s",
                      line->wanted->signal_name, line->wanted->offset, line->chip->facts.name,
                      line->chip->facts.label, what);
}

/* One message for a chip that cannot be had is enough, however many lines name it. */
static bool chip_was_refused(const struct gpio *gpio, size_t index)
{
    bool refused = false;
    for (size_t i = 0; i < index; i++) {
        if (strcmp(gpio->lines[i].wanted->chip, gpio->lines[index].wanted->chip) != 0)
            continue;
        if (gpio->lines[i].chip)
            return false;
        refused = true;
    }
    return refused;
}

static bool find_chips(struct gpio *gpio, struct diag *diag)
{
    bool found = true;
    for (size_t i = 0; i < gpio->count; i++) {
        struct held_line *line = &gpio->lines[i];
        if (!chip_was_refused(gpio, i))
            line->chip = chip_list_find(&gpio->chips, line->wanted, diag);
        found = found && line->chip;
    }
    chip_list_close_unwanted(&gpio->chips);
    return found;
}

static bool check_mapped_once(const struct gpio *gpio, size_t index, struct diag *diag)
{
    const struct held_line *line = &gpio->lines[index];
    for (const struct held_line *other = gpio->lines; other < line; other++) {
        if (other->chip == line->chip && other->wanted->offset == line->wanted->offset)
            return held_line_error(line, diag,
                                   "is mapped twice: %s has it too, as chip \"%s\"; give each "
                                   "signal a line of its own",
                                   other->wanted->signal_name, other->wanted->chip);
    }
    return true;
}

static bool check_free(const struct gpio *gpio, size_t index, struct diag *diag)
{
    const struct held_line *line = &gpio->lines[index];
    struct line_facts facts;
    if (!backend_describe_line(line->chip->handle, line->wanted->offset, &facts))
        return held_line_error(line, diag, "cannot be examined: %s", strerror(errno));
    if (!facts.busy)
        return true;
    if (strcmp(facts.holder, BACKEND_CONSUMER) == 0)
        return held_line_error(line, diag,
                               "is busy: another altair-pci holds it; stop that one first (for "
                               "the service, sudo systemctl stop altair-pci)");
    return held_line_error(line, diag,
                           "is busy: \"%s\" holds it; stop that program, turn off that driver or "
                           "overlay, or choose another line",
                           facts.holder[0] ? facts.holder : "kernel");
}

static bool watch_edges(struct gpio *gpio, struct held_line *line)
{
    int descriptor = pin_descriptor(line->pin);
    struct epoll_event interest = {.events = EPOLLIN, .data.ptr = line};
    if (fcntl(descriptor, F_SETFL, O_NONBLOCK) != 0 ||
        epoll_ctl(gpio->epoll, EPOLL_CTL_ADD, descriptor, &interest) != 0)
        return false;
    /* Switching the bias on can itself make an edge, which is not the input's. */
    struct pin_event stale[BACKEND_BATCH];
    return pin_read_events(line->pin, stale) >= 0 || errno == EAGAIN;
}

static bool request_input(struct gpio *gpio, struct held_line *line, struct diag *diag)
{
    const struct gpio_line *wanted = line->wanted;
    struct gpiod_chip *chip = line->chip->handle;
    line->pin = pin_request(chip, wanted->offset, PIN_INPUT_WITH_EDGES, wanted->bias);
    if (!line->pin && (errno == ENXIO || errno == ENODEV)) {
        line->pin = pin_request(chip, wanted->offset, PIN_INPUT, wanted->bias);
        line->is_polled = true;
    }
    struct pin_event first;
    if (!line->pin || !(line->is_polled || watch_edges(gpio, line)) ||
        !pin_get(line->pin, &first.level))
        return held_line_error(line, diag, "cannot be made an input: %s", strerror(errno));
    if (line->is_polled)
        diag_warning(diag, wanted->place,
                     "%s: %s cannot report edges, so line %u is read every %d ms and a shorter "
                     "pulse may be missed; wire the chip's interrupt pin to avoid this",
                     wanted->signal_name, line->chip->facts.name, wanted->offset, GPIO_POLL_MS);
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    first.at_ns = (uint64_t)now.tv_sec * NS_PER_SECOND + (uint64_t)now.tv_nsec;
    edge_filter_start(&line->filter, first, wanted->debounce_ns);
    return true;
}

static bool request_output(struct held_line *line, struct diag *diag)
{
    const struct gpio_line *wanted = line->wanted;
    /* The level goes in the request itself: to request and then set would pulse the relay. */
    enum pin_mode mode =
        wanted->safe_level != wanted->active_low ? PIN_OUTPUT_HIGH : PIN_OUTPUT_LOW;
    line->pin = pin_request(line->chip->handle, wanted->offset, mode, wanted->bias);
    return line->pin ||
           held_line_error(line, diag, "cannot be made an output: %s", strerror(errno));
}

/* Inputs first, so that no output has moved if one of them is refused. */
static bool request_lines(struct gpio *gpio, struct diag *diag)
{
    for (size_t i = 0; i < gpio->count; i++) {
        if (!gpio->lines[i].wanted->is_output && !request_input(gpio, &gpio->lines[i], diag))
            return false;
    }
    for (size_t i = 0; i < gpio->count; i++) {
        if (gpio->lines[i].wanted->is_output && !request_output(&gpio->lines[i], diag))
            return false;
    }
    return true;
}

static bool check_each(const struct gpio *gpio, struct diag *diag,
                       bool (*check)(const struct gpio *, size_t, struct diag *))
{
    bool passed = true;
    for (size_t i = 0; i < gpio->count; i++)
        passed = check(gpio, i, diag) && passed;
    return passed;
}

static enum gpio_open_result take_lines(struct gpio *gpio, struct diag *diag)
{
    gpio->epoll = epoll_create1(EPOLL_CLOEXEC);
    if (gpio->epoll < 0) {
        diag_error(diag, NOWHERE, "cannot watch the GPIO inputs: %s", strerror(errno));
        return GPIO_UNAVAILABLE;
    }
    if (!find_chips(gpio, diag))
        return GPIO_UNAVAILABLE;
    if (!check_each(gpio, diag, check_mapped_once))
        return GPIO_MAPPED_TWICE;
    if (!check_each(gpio, diag, check_free) || !request_lines(gpio, diag))
        return GPIO_UNAVAILABLE;
    return GPIO_OPENED;
}

enum gpio_open_result gpio_open(struct gpio **opened, const struct gpio_line *lines, size_t count,
                                struct diag *diag)
{
    struct gpio *gpio = alloc_zeroed(1, sizeof *gpio);
    gpio->count = count;
    gpio->lines = alloc_zeroed(count + 1, sizeof *gpio->lines);
    gpio->ready = alloc_zeroed(count + 1, sizeof *gpio->ready);
    for (size_t i = 0; i < count; i++)
        gpio->lines[i].wanted = &lines[i];

    enum gpio_open_result result = take_lines(gpio, diag);
    if (result != GPIO_OPENED) {
        gpio_close(gpio, diag);
        gpio = NULL;
    }
    *opened = gpio;
    return result;
}

/* Goes on after a failure: the other chips' relays can still be opened. */
static bool make_outputs_safe(struct gpio *gpio, struct diag *diag)
{
    bool safe = true;
    for (size_t i = 0; i < gpio->count; i++) {
        const struct held_line *line = &gpio->lines[i];
        if (line->pin && line->wanted->is_output && !gpio_write(gpio, i, line->wanted->safe_level))
            safe = held_line_error(line, diag, "could not be set to its safe level: %s",
                                   strerror(gpio->fault_cause));
    }
    return safe;
}

bool gpio_close(struct gpio *gpio, struct diag *diag)
{
    if (!gpio)
        return true;
    bool safe = make_outputs_safe(gpio, diag);
    for (size_t i = 0; i < gpio->count; i++) {
        if (gpio->lines[i].pin)
            pin_release(gpio->lines[i].pin);
    }
    chip_list_close(&gpio->chips);
    if (gpio->epoll >= 0)
        close(gpio->epoll);
    free(gpio->ready);
    free(gpio->lines);
    free(gpio);
    return safe;
}
