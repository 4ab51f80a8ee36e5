/* The `plant` key. It has no effect without --plant. */
#include <ctype.h>
#include <stdlib.h>

#include "config/groups.h"
#include "plants/calendar.h"

#define FIRST_YEAR 1950
#define LAST_YEAR 2100

/* In `shape`, 0 stands for any digit. */
static bool has_shape(const char *text, const char *shape)
{
    while (*shape && (*shape == '0' ? isdigit((unsigned char)*text) : *text == *shape)) {
        text++;
        shape++;
    }
    return !*text && !*shape;
}

static int digits_at(const char *text)
{
    return (int)strtol(text, NULL, 10);
}

static bool parse_date(const char *text, struct calendar_time *time)
{
    if (!has_shape(text, "0000-00-00"))
        return false;
    struct calendar_time date = {
        .year = digits_at(text), .month = digits_at(text + 5), .day = digits_at(text + 8)};
    if (date.year < FIRST_YEAR || date.year > LAST_YEAR || date.month < 1 || date.month > 12 ||
        calendar_time(calendar_seconds(date)).month != date.month)
        return false;
    *time = date;
    return true;
}

static bool parse_time(const char *text, struct calendar_time *time)
{
    if (!has_shape(text, "00:00"))
        return false;
    time->hour = digits_at(text);
    time->minute = digits_at(text + 3);
    return time->hour < 24 && time->minute < 60;
}

static void read_start(struct plant_settings *settings, struct value date, struct value hour)
{
    struct calendar_time start = calendar_time(settings->start);
    const char *text = NULL;
    if (value_text(date, &text) && !parse_date(text, &start))
        value_error(date, "'%s' is not a date from %d to %d; write it like \"1977-06-21\"", text,
                    FIRST_YEAR, LAST_YEAR);
    if (value_text(hour, &text) && !parse_time(text, &start))
        value_error(hour, "'%s' is not a time of day; write it like \"06:30\"", text);
    settings->start = calendar_seconds(start);
}

void read_plant(struct config *config, struct value value)
{
    struct plant_settings *settings = &config->plant;
    struct section section;
    *settings = plant_settings_default();
    section_open(&section, value);
    struct value date = section_get(&section, "date");
    read_start(settings, date, section_get(&section, "time"));
    value_number(section_get(&section, "seed"), 0, UINT32_MAX, &settings->seed);
    value_real(section_get(&section, "latitude"), -90, 90, &settings->latitude);
    value_real(section_get(&section, "cloudiness"), 0, 1, &settings->cloudiness);
    value_real(section_get(&section, "wind"), 0, 30, &settings->wind);
    value_real(section_get(&section, "moisture"), 0, 100, &settings->moisture);
    value_real(section_get(&section, "zone_area"), 1, 100000, &settings->zone_area);
    value_real(section_get(&section, "sprinkler_rate"), 0, 200, &settings->sprinkler_rate);
    value_real(section_get(&section, "ditch_share"), 0, 1, &settings->ditch_share);
    value_real(section_get(&section, "motor_speed"), 0.01, 20, &settings->motor_speed);
    value_real(section_get(&section, "sensor_angle"), 0.1, 20, &settings->sensor_angle);
    value_real(section_get(&section, "field_of_view"), 25, 90, &settings->field_of_view);
    section_close(&section);
}
