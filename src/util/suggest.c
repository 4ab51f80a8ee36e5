#include "util/suggest.h"

#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#define LONGEST_COMPARED 64

static size_t edit_distance(const char *a, const char *b)
{
    size_t b_length = strnlen(b, LONGEST_COMPARED);
    size_t row[LONGEST_COMPARED + 1];
    for (size_t j = 0; j <= b_length; j++)
        row[j] = j;
    for (size_t i = 0; i < LONGEST_COMPARED && a[i]; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= b_length; j++) {
            size_t differs = tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]);
            size_t best = MIN(diagonal + differs, MIN(row[j], row[j - 1]) + 1);
            diagonal = row[j];
            row[j] = best;
        }
    }
    return row[b_length];
}

void suggestion_offer(struct suggestion *suggestion, const char *candidate)
{
    size_t distance = edit_distance(suggestion->typed, candidate);
    /* An abbreviation is far by edits but is plainly what was meant. */
    if (distance > 2 && strlen(suggestion->typed) >= 3 && strcasestr(candidate, suggestion->typed))
        distance = 2;
    if (!suggestion->nearest || distance < suggestion->distance) {
        suggestion->nearest = candidate;
        suggestion->distance = distance;
    }
}

const char *suggest_nearest(const char *typed, const char *const candidates[])
{
    struct suggestion suggestion = {.typed = typed};
    for (size_t i = 0; candidates[i]; i++)
        suggestion_offer(&suggestion, candidates[i]);
    return suggestion.nearest;
}
