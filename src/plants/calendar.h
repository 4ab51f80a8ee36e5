/* Dates, as seconds of local mean solar time since the start of 1 January 2000. */
#pragma once

#include <math.h>

#include "plants/view.h"

#define MINUTE 60.0
#define HOUR 3600.0
#define DAY 86400.0
#define YEAR (365.2422 * DAY)

/* A day beyond the end of its month runs on into the next. */
double calendar_seconds(struct calendar_time time);
struct calendar_time calendar_time(double seconds);

/* "Jan" for 1. */
const char *calendar_month_name(int month);

/* From 0 up to 24. */
static inline double calendar_hour(double seconds)
{
    return (seconds - floor(seconds / DAY) * DAY) / HOUR;
}
