/* Converts between time bases exactly, so that no remainder accumulates as drift. */
#pragma once

#include <stdint.h>

#define NS_PER_SECOND UINT64_C(1000000000)
#define NS_PER_MS UINT64_C(1000000)
#define US_PER_SECOND UINT64_C(1000000)

/* value * numerator / denominator, rounded down; numerator * denominator must fit 64 bits. */
static inline uint64_t scale_down(uint64_t value, uint64_t numerator, uint64_t denominator)
{
    return value / denominator * numerator + value % denominator * numerator / denominator;
}

/* The same, rounded up. */
static inline uint64_t scale_up(uint64_t value, uint64_t numerator, uint64_t denominator)
{
    return value / denominator * numerator +
           (value % denominator * numerator + denominator - 1) / denominator;
}
