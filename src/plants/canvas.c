#include "plants/canvas.h"

#include "plants/calendar.h"
#include "util/alloc.h"

#define MOST_TICKS 13
#define MONTH (YEAR / 12)

static double x_of_seconds(const struct canvas *canvas, double seconds)
{
    double share = fmin(seconds / fmax(canvas->history->seconds, 1e-9), 1);
    return CANVAS_LEFT + (CANVAS_RIGHT - CANVAS_LEFT) * share;
}

double canvas_x(const struct canvas *canvas, size_t bin)
{
    return x_of_seconds(canvas, (double)bin * canvas->history->bin_seconds);
}

void canvas_text(const struct canvas *canvas, double x, double y, const char *style,
                 const char *text)
{
    fprintf(canvas->stream, "<text x='%.1f' y='%.1f' class='%s'>", x, y, style);
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        /* XML has no way to write a control character, U+FFFE or U+FFFF. */
        bool is_noncharacter = at[0] == 0xEF && at[1] == 0xBF && at[2] >= 0xBE;
        if (*at == '<' || *at == '>' || *at == '&')
            fprintf(canvas->stream, "&#%d;", *at);
        else
            fputc(*at < ' ' || is_noncharacter ? '?' : *at, canvas->stream);
        at += is_noncharacter ? 2 : 0;
    }
    fputs("</text>\n", canvas->stream);
}

static double tick_interval(double seconds)
{
    static const double intervals[] = {
        1,     5,         15,        MINUTE,   2 * MINUTE, 5 * MINUTE, 15 * MINUTE, 30 * MINUTE,
        HOUR,  2 * HOUR,  3 * HOUR,  6 * HOUR, 12 * HOUR,  DAY,        2 * DAY,     7 * DAY,
        MONTH, 3 * MONTH, 6 * MONTH, YEAR,     2 * YEAR,   5 * YEAR,   10 * YEAR,
    };
    size_t i = 0;
    while (i + 1 < COUNT_OF(intervals) && seconds / intervals[i] > MOST_TICKS)
        i++;
    return intervals[i];
}

/* The first round time that is not before `time`. */
static double tick_from(double time, double interval)
{
    if (interval < MONTH)
        return ceil(time / interval) * interval;
    struct calendar_time before = calendar_time(time - 1);
    int every = (int)lround(interval / MONTH);
    int months = ((before.year * 12 + before.month - 1) / every + 1) * every;
    return calendar_seconds(
        (struct calendar_time){.year = months / 12, .month = months % 12 + 1, .day = 1});
}

static void name_tick(char *name, size_t size, double tick, double interval)
{
    struct calendar_time time = calendar_time(tick);
    const char *month = calendar_month_name(time.month);
    if (interval >= MONTH && time.month == 1)
        snprintf(name, size, "%d", time.year);
    else if (interval >= MONTH)
        snprintf(name, size, "%s", month);
    else if (calendar_hour(tick) == 0)
        snprintf(name, size, "%d %s", time.day, month);
    else if (interval >= MINUTE)
        snprintf(name, size, "%02d:%02d", time.hour, time.minute);
    else
        snprintf(name, size, "%02d:%02d:%02d", time.hour, time.minute, time.second);
}

void canvas_frame(const struct canvas *canvas, double top, double height)
{
    double seconds = canvas->history->seconds, interval = tick_interval(seconds);
    fprintf(canvas->stream, "<rect x='%g' y='%g' width='%g' height='%g' class='frame'/>\n",
            CANVAS_LEFT, top, CANVAS_RIGHT - CANVAS_LEFT, height);
    double tick = tick_from(canvas->start, interval);
    while (tick <= canvas->start + seconds) {
        char name[40];
        double x = x_of_seconds(canvas, tick - canvas->start);
        name_tick(name, sizeof name, tick, interval);
        fprintf(canvas->stream, "<path d='M%.1f %gv%g' class='grid'/>", x, top, height);
        canvas_text(canvas, x, top + height + 15, "middle", name);
        tick = tick_from(tick + 1, interval);
    }
}
