#include "plants/history.h"

#include <string.h>

#include "plants/calendar.h"

void history_begin(struct history *history)
{
    memset(history, 0, sizeof *history);
    history->bin_seconds = DAY / 65536;
}

static void cell_add(struct history_cell *cell, struct history_cell more)
{
    if (more.seconds == 0)
        return;
    if (cell->seconds == 0 || more.least < cell->least)
        cell->least = more.least;
    if (cell->seconds == 0 || more.most > cell->most)
        cell->most = more.most;
    cell->sum += more.sum;
    cell->seconds += more.seconds;
}

void history_merge(struct history *history)
{
    for (size_t bin = 1; bin < HISTORY_BINS; bin++) {
        for (size_t channel = 0; channel < HISTORY_CHANNELS; channel++) {
            cell_add(&history->bins[bin / 2][channel], history->bins[bin][channel]);
            history->bins[bin][channel] = (struct history_cell){0};
        }
    }
    history->bin_seconds *= 2;
}

void history_add(struct history *history, double seconds, const double values[HISTORY_CHANNELS])
{
    double end = history->seconds + seconds;
    while (end > history->bin_seconds * HISTORY_BINS)
        history_merge(history);
    for (size_t bin = (size_t)(history->seconds / history->bin_seconds);
         history->seconds < end && bin < HISTORY_BINS; bin++) {
        double until = fmin(end, (double)(bin + 1) * history->bin_seconds);
        double span = until - history->seconds;
        for (size_t channel = 0; channel < HISTORY_CHANNELS; channel++) {
            double value = values[channel];
            if (!isnan(value))
                cell_add(&history->bins[bin][channel],
                         (struct history_cell){value * span, span, value, value});
        }
        history->seconds = until;
    }
}

size_t history_bins_used(const struct history *history)
{
    /* A run ends a few states after its time, which should not make a bin of its own. */
    return (size_t)ceil(history->seconds / history->bin_seconds - 1e-4);
}
