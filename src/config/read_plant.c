/* The `plant` key. It has no effect without --plant. */
#include <ctype.h>

#include "config/groups.h"
#include "plants/calendar.h"

#define FIRST_YEAR 1950
#define LAST_YEAR 2100

/* Reads the numbers of a text shaped like `pattern`, where 0 stands for a digit. */
static bool read_fields(const char *text, const char *pattern, int *const fields[])
{
    int number = 0;
    for (;; text++, pattern++) {
        if (*pattern == '0' && isdigit((unsigned char)*text)) {
            number = number * 10 + *text - '0';
            continue;
        }
        if (*text != *pattern)
            return false;
        **fields++ = number;
        number = 0;
        if (!*pattern)
            return true;
    }
}

static bool is_real_date(struct calendar_time time)
{
    return time.year >= FIRST_YEAR && time.year <= LAST_YEAR && time.month >= 1 &&
           time.month <= 12 && calendar_time(calendar_seconds(time)).month == time.month;
}

static void read_start(struct plant_settings *settings, struct value date, struct value hour)
{
    struct calendar_time start = calendar_time(settings->start);
    const char *text = NULL;
    if (value_text(date, &text) &&
        !(read_fields(text, "0000-00-00", (int *[]){&start.year, &start.month, &start.day}) &&
          is_real_date(start))) {
        value_error(date, "'%s' is not a date from %d to %d; write it like \"1977-06-21\"", text,
                    FIRST_YEAR, LAST_YEAR);
        return;
    }
    if (value_text(hour, &text) &&
        !(read_fields(text, "00:00", (int *[]){&start.hour, &start.minute}) && start.hour < 24 &&
          start.minute < 60))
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
