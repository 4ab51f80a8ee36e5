/* What the configuration's `plant` group says. */
#pragma once

#include <stdint.h>

struct plant_settings {
    uint64_t seed;
    double start;      /* in the seconds of calendar.h */
    double latitude;   /* degrees north */
    double cloudiness; /* 0 for a sky that is always clear, 1 for one that never is */
    double wind;       /* the usual speed, m/s */

    double moisture;       /* of the lawn at the start, per cent */
    double zone_area;      /* m2 */
    double sprinkler_rate; /* mm/h */
    double ditch_share;    /* of the days of the growing season */

    double motor_speed;   /* degrees a second */
    double sensor_angle;  /* how far off the sun is when a sensor lights */
    double field_of_view; /* how far off it can be and still light one */
};

/* Albuquerque, where the Altair was made, at midsummer. */
struct plant_settings plant_settings_default(void);
