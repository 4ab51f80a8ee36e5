/* Finds the known name nearest to a mistyped one. */
#pragma once

#include <stddef.h>

struct suggestion {
    const char *typed;
    const char *nearest; /* NULL until a candidate has been offered */
    size_t distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *candidate);

/* The nearest of a NULL-terminated list. */
const char *suggest_nearest(const char *typed, const char *const candidates[]);
