/* The usual low-precision series for the sun's longitude. Refraction is left out. */
#include "plants/sky.h"

#include "plants/calendar.h"

struct sky sky_at(double latitude, double time)
{
    double days = time / DAY - 0.5; /* the series counts from noon */
    double mean_longitude = 280.460 + 0.9856474 * days;
    double anomaly = (357.528 + 0.9856003 * days) * RADIANS;
    double longitude = (mean_longitude + 1.915 * sin(anomaly) + 0.020 * sin(2 * anomaly)) * RADIANS;
    double tilt = (23.439 - 0.0000004 * days) * RADIANS;
    double right_ascension = atan2(cos(tilt) * sin(longitude), cos(longitude)) / RADIANS;
    double sin_declination = sin(tilt) * sin(longitude);
    return (struct sky){
        .sin_latitude = sin(latitude * RADIANS),
        .cos_latitude = cos(latitude * RADIANS),
        .sin_declination = sin_declination,
        .cos_declination = sqrt(1 - sin_declination * sin_declination),
        .equation_of_time = remainder(mean_longitude - right_ascension, 360),
    };
}

struct direction sky_sun(const struct sky *sky, double time)
{
    double hour_angle = ((calendar_hour(time) - 12) * 15 + sky->equation_of_time) * RADIANS;
    double towards_meridian = sky->cos_declination * cos(hour_angle);
    return (struct direction){
        .east = -sky->cos_declination * sin(hour_angle),
        .north = sky->cos_latitude * sky->sin_declination - sky->sin_latitude * towards_meridian,
        .up = sky->sin_latitude * sky->sin_declination + sky->cos_latitude * towards_meridian,
    };
}

/* Each thickness of atmosphere passes about 70%, and later ones more, the blue being gone. */
double sky_clear_beam(struct direction sun)
{
    if (sun.up <= 0)
        return 0;
    double air_mass = 1 / (sun.up + 0.025 * exp(-11 * sun.up));
    return 1353 * pow(0.7, pow(air_mass, 0.678));
}

struct bearing direction_bearing(struct direction direction)
{
    return (struct bearing){
        .elevation = atan2(direction.up, hypot(direction.east, direction.north)) / RADIANS,
        .azimuth = 180 + atan2(-direction.east, -direction.north) / RADIANS,
    };
}
