/* What the parts of a chart share: its text and its time axis. Lengths are in pixels. */
#pragma once

#include <stdbool.h>

#include "plants/chart.h"

#define CANVAS_WIDTH 1000
#define CANVAS_LEFT 140.0
#define CANVAS_RIGHT 975.0
#define CANVAS_CHARACTER 7.0 /* more than most are wide */

struct canvas {
    FILE *stream;
    const struct history *history;
    double start;
    size_t bins;
    bool is_daily;
};

/* Where a bin begins. The last one ends with the run. */
double canvas_x(const struct canvas *canvas, size_t bin);

/* `style` is a class of the chart's style sheet. Any text stays text. */
void canvas_text(const struct canvas *canvas, double x, double y, const char *style,
                 const char *text);

/* A frame, with a line at each round time and its name beneath. */
void canvas_frame(const struct canvas *canvas, double top, double height);
