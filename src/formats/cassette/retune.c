/* Corrects a passage's tuning from the bits that were read in it. */
#include "formats/cassette/passage.h"

#include <stdlib.h>

/* The speed at a point is judged from this many samples to either side: two frames, which follows
 * wow of several cycles a second. */
#define SPEED_REACH 300
/* Pulls the correction towards none where there is little signal to judge by. */
#define SPEED_INERTIA 0.15f
#define SPEED_TOLERANCE 0.006f

#define MIN_CLARITY 3 /* of a span that is learnt from */
#define MIN_BITS 12   /* of each tone, to compare the two */
#define MAX_BAUD_TRIM 0.05f
#define MAX_SPACE_TRIM 0.2f /* of the distance between the tones */
#define MAX_BALANCE 8

static float clamp(float value, float low, float high)
{
    return fminf(fmaxf(value, low), high);
}

/* The phase that a tone gains in half a bit if its speed is 1 too high. */
static float turn_per_speed(const struct passage *passage, enum tone tone)
{
    return (float)M_PI * tuning_hz(&passage->tuning, tone) * (float)passage->width / BASEBAND_RATE;
}

static float speed_error(const struct passage *passage, int position)
{
    float complex turn[TONES] = {0};
    for (int i = 0; i < passage->span_count; i++) {
        const struct span *span = &passage->spans[i];
        int nearness = SPEED_REACH - abs((span->start + span->end) / 2 - position);
        for (enum tone tone = SPACE; tone < TONES && nearness > 0; tone++)
            turn[tone] += span->turn[tone] * ((float)nearness / SPEED_REACH);
    }
    float sum = 0;
    float weights = SPEED_INERTIA;
    for (enum tone tone = SPACE; tone < TONES; tone++) {
        float weight = sqrtf(power_of(turn[tone]));
        sum += weight * cargf(turn[tone]) / turn_per_speed(passage, tone);
        weights += weight;
    }
    return sum / weights;
}

/* Returns the largest correction where there is a signal. */
static float retune_speed(struct passage *passage)
{
    float errors[PASSAGE_CELLS];
    for (int cell = 0; cell < PASSAGE_CELLS; cell++) {
        errors[cell] = speed_error(passage, cell * PASSAGE_CELL + PASSAGE_CELL / 2);
        passage->speed[cell] =
            clamp(passage->speed[cell] + errors[cell], SLOWEST_SPEED, FASTEST_SPEED);
    }
    float largest = 0;
    float sum = 0;
    int bits = 0;
    for (int i = 0; i < passage->span_count; i++) {
        const struct span *span = &passage->spans[i];
        if (span->clarity < MIN_CLARITY || span->bits < CASSETTE_FRAME_BITS)
            continue;
        int cell = (span->start + span->end) / 2 / PASSAGE_CELL;
        largest = fmaxf(largest, fabsf(errors[cell]));
        sum += passage->speed[cell] * (float)span->bits;
        bits += span->bits;
    }
    if (bits >= 3 * CASSETTE_FRAME_BITS)
        passage->tuning.speed = sum / (float)bits;
    return largest;
}

/* Returns the change in the balance, as a ratio's logarithm. */
static float retune_tones(struct passage *passage, float rate)
{
    struct span all = {0};
    for (int i = 0; i < passage->span_count; i++) {
        const struct span *span = &passage->spans[i];
        if (!span->is_frame || span->clarity < MIN_CLARITY)
            continue;
        for (enum tone tone = SPACE; tone < TONES; tone++) {
            all.count[tone] += span->count[tone];
            all.amplitude[tone] += span->amplitude[tone];
            all.turn[tone] += span->turn[tone];
        }
    }
    if (all.count[SPACE] < MIN_BITS || all.count[MARK] < MIN_BITS)
        return 0;

    struct tuning *tuning = &passage->tuning;
    const struct tone_pair *pair = &cassette_tone_pairs[tuning->tones];
    float limit = MAX_SPACE_TRIM * (float)(pair->mark_hz - pair->space_hz) / (float)pair->space_hz;
    float error = cargf(all.turn[SPACE]) / turn_per_speed(passage, SPACE) -
                  cargf(all.turn[MARK]) / turn_per_speed(passage, MARK);
    tuning->space_trim = clamp(tuning->space_trim + rate * error, 1 - limit, 1 + limit);

    float balance = all.amplitude[MARK] * (float)all.count[SPACE] /
                    (all.amplitude[SPACE] * (float)all.count[MARK]);
    float change = rate * logf(clamp(balance, 1.0f / MAX_BALANCE, MAX_BALANCE) / tuning->balance);
    tuning->balance *= expf(change);
    return fabsf(change);
}

/* Frames that follow each other closely give the bit rate, which need not match the tones'. */
static void retune_rhythm(struct passage *passage, float rate)
{
    int count[2] = {0};
    float sum = 0;
    const struct span *before = NULL;
    for (int i = 0; i < passage->span_count; i++) {
        const struct span *span = &passage->spans[i];
        if (!span->is_frame || span->clarity < MIN_CLARITY)
            continue;
        if (before) {
            float bits = (float)(span->start - before->start) /
                         passage_frame_bit_length(passage, before->start);
            int extra = bits > CASSETTE_FRAME_BITS + 0.5f;
            float error = (float)(CASSETTE_FRAME_BITS + extra) / bits - 1;
            if (fabsf(error) < 0.04f) {
                count[extra]++;
                sum += error;
            }
        }
        before = span;
    }
    if (count[0] + count[1] < 6)
        return;
    struct tuning *tuning = &passage->tuning;
    tuning->frame_bits = CASSETTE_FRAME_BITS + (count[1] > count[0]);
    tuning->baud_trim = clamp(tuning->baud_trim + rate * sum / (float)(count[0] + count[1]),
                              1 - MAX_BAUD_TRIM, 1 + MAX_BAUD_TRIM);
}

bool passage_retune(struct passage *passage, float rate)
{
    int frame_bits = passage->tuning.frame_bits;
    float speed_change = retune_speed(passage);
    float balance_change = retune_tones(passage, rate);
    retune_rhythm(passage, rate);
    return speed_change > SPEED_TOLERANCE || balance_change > 0.15f ||
           frame_bits != passage->tuning.frame_bits;
}
