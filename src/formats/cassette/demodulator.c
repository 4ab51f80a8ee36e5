#include "formats/cassette/demodulator.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

#include "util/alloc.h"

struct demodulator {
    unsigned rate, channels;
    sample_source *source;
    void *context;
    uint64_t position;
    double complex mark, space;
    struct cassette_report report;
};

struct demodulator *demodulator_new(unsigned rate, unsigned channels, sample_source *source,
                                    void *context)
{
    struct demodulator *demodulator = alloc_zeroed(1, sizeof *demodulator);
    *demodulator = (struct demodulator){
        .rate = rate, .channels = channels, .source = source, .context = context};
    return demodulator;
}

/* The line's level after one more sample, or -1 at the end. */
static int next_level(struct demodulator *d)
{
    float frame[CASSETTE_MAX_CHANNELS];
    if (!d->source(d->context, frame, 1))
        return -1;
    double turn = 2 * M_PI * (double)(d->position++ % d->rate) / d->rate;
    double keep = 1 - 900.0 / d->rate;
    d->mark = d->mark * keep + frame[0] * cexp(I * turn * 2400);
    d->space = d->space * keep + frame[0] * cexp(I * turn * 1850);
    return d->position < d->rate / CASSETTE_BAUD || cabs(d->mark) >= cabs(d->space);
}

bool demodulator_next(struct demodulator *demodulator, struct cassette_byte *byte)
{
    int level;
    while ((level = next_level(demodulator)) == 1)
        continue;
    uint64_t start = demodulator->position;
    unsigned bits = 0;
    for (unsigned bit = 0; bit < CASSETTE_FRAME_BITS && level >= 0; bit++) {
        uint64_t middle = start + (2 * bit + 1) * demodulator->rate / (2 * CASSETTE_BAUD);
        while (demodulator->position < middle && level >= 0)
            level = next_level(demodulator);
        bits |= (unsigned)(level == 1) << bit;
    }
    if (level < 0)
        return false;
    *byte = (struct cassette_byte){scale_down(start, NS_PER_SECOND, demodulator->rate),
                                   (uint8_t)(bits >> 1), level ? 0 : CASSETTE_FRAMING};
    demodulator->report.bytes++;
    demodulator->report.damaged += !level;
    return true;
}

struct cassette_report demodulator_report(const struct demodulator *demodulator)
{
    return demodulator->report;
}

void demodulator_free(struct demodulator *demodulator)
{
    free(demodulator);
}
