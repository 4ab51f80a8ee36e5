/*
 * Invented weather. It is a function of the seed and the time alone, so every controller that is
 * tried with one seed meets the same sky.
 */
#pragma once

#include "plants/settings.h"
#include "plants/sky.h"

/* Independent sequences of one seed. */
enum weather_stream {
    STREAM_FRONTS,
    STREAM_BANKS,
    STREAM_CLOUDS,
    STREAM_SHOWERS,
    STREAM_GALES,
    STREAM_GUSTS,
    STREAM_WARMTH,
    STREAM_DITCH,
    STREAM_DITCH_OPENS,
    STREAM_DITCH_LASTS,
};

/* From 0 up to 1: number `index` of a stream. */
double weather_random(uint64_t seed, enum weather_stream stream, double index);

/* 1 at the height of summer and -1 in the depth of winter, in either hemisphere. */
double weather_season(const struct plant_settings *settings, double time);

struct weather weather_at(const struct plant_settings *settings, struct direction sun, double time);
