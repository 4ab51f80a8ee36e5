/*
 * A changed byte nearly always ends a parse at the syntax. So most mutations of text keep its
 * shape: they swap a number, a word, a setting or a line, often for one from an accepted input.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "support/harness.h"

#pragma weak target_repair

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t max_size);

struct piece {
    const uint8_t *start;
    size_t size;
};

/* Accepted inputs of the starting corpus. Left to itself, libFuzzer drifts to the refused ones. */
static struct piece sound[1024];
static size_t sound_count;
static bool has_begun;
static unsigned randomness;

static size_t below(size_t count)
{
    return (size_t)rand_r(&randomness) % count;
}

static bool in_number(uint8_t byte)
{
    return isdigit(byte);
}

static bool in_word(uint8_t byte)
{
    return isalnum(byte) || byte == '_' || byte == '.' || byte == '-';
}

static bool in_setting(uint8_t byte)
{
    return !strchr("{}();\n", byte);
}

static bool in_line(uint8_t byte)
{
    return byte != '\n';
}

/* A run of such bytes, somewhere in `whole`; with `has_end`, the byte after it too. */
static struct piece pick(struct piece whole, bool (*belongs)(uint8_t), bool has_end)
{
    size_t from = below(whole.size);
    while (from < whole.size && !belongs(whole.start[from]))
        from++;
    size_t to = from;
    while (from && belongs(whole.start[from - 1]))
        from--;
    while (to < whole.size && belongs(whole.start[to]))
        to++;
    return (struct piece){whole.start + from, to - from + (has_end && to < whole.size)};
}

/* Small, or next to a power of two. */
static struct piece pick_number(void)
{
    static const unsigned bits[] = {3, 4, 7, 8, 8, 15, 16, 16, 16, 31, 32, 59, 60, 63, 64};
    static char text[24];
    unsigned long long top = UINT64_MAX >> (64 - bits[below(COUNT_OF(bits))]);
    int size = snprintf(text, sizeof text, "%llu", below(2) ? below(10) : top + 1 - below(3));
    return (struct piece){(uint8_t *)text, (size_t)size};
}

/* The new size, or 0 if it does not fit. */
static size_t mutate_text(uint8_t *bytes, size_t size, size_t max_size, struct piece donor)
{
    static bool (*const kinds[])(uint8_t) = {in_number, in_word, in_setting, in_line};
    bool (*kind)(uint8_t) = kinds[below(COUNT_OF(kinds))];
    bool is_clause = kind == in_setting || kind == in_line;
    struct piece old = pick((struct piece){bytes, size}, kind, is_clause);
    struct piece new = kind == in_number ? pick_number() : pick(donor, kind, is_clause);
    if (is_clause && below(3))
        (below(3) ? &old : &new)->size = 0;
    if (size - old.size + new.size > max_size)
        return 0;
    size_t at = (size_t)(old.start - bytes);
    memmove(bytes + at + new.size, bytes + at + old.size, size - at - old.size);
    memcpy(bytes + at, new.start, new.size);
    return size - old.size + new.size;
}

void mutate_remember(const uint8_t *bytes, size_t size)
{
    if (has_begun || !size)
        return;
    struct piece *slot = &sound[sound_count < COUNT_OF(sound) ? sound_count++ : below(sound_count)];
    free((void *)slot->start);
    *slot = (struct piece){memcpy(alloc_zeroed(size, 1), bytes, size), size};
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t max_size, unsigned seed)
{
    has_begun = true;
    randomness = seed;
    REQUIRE(sound_count);
    struct piece base = sound[below(sound_count)];
    if (!below(3) && base.size <= max_size)
        memcpy(bytes, base.start, size = base.size);
    bool is_text = size > 8 && !memchr(bytes, 0, 8);
    size_t mutated =
        is_text && below(3) ? mutate_text(bytes, size, max_size, sound[below(sound_count)]) : 0;
    size = mutated ? mutated : LLVMFuzzerMutate(bytes, size, max_size);
    if (target_repair && below(8))
        target_repair(bytes, size);
    return size;
}
