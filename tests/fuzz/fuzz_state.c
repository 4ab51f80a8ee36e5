/* Saved state. What is accepted is written again, and must read back the same. */
#include <stdlib.h>
#include <string.h>

#include "host/state/saved.h"
#include "support/harness.h"
#include "util/crc32.h"

#define CRC_LINE_SIZE (sizeof "crc32 01234567\n" - 1)

void target_repair(uint8_t *bytes, size_t size)
{
    char line[CRC_LINE_SIZE + 1];
    if (size < CRC_LINE_SIZE)
        return;
    size -= CRC_LINE_SIZE;
    snprintf(line, sizeof line, "crc32 %08X\n", (unsigned)crc32_add(0, bytes, size));
    memcpy(bytes + size, line, CRC_LINE_SIZE);
}

static void verify_same(const struct saved *one, const struct saved *other)
{
    REQUIRE(strcmp(one->program, other->program) == 0);
    REQUIRE(one->range_count == other->range_count && one->counter_count == other->counter_count);
    for (size_t i = 0; i < one->range_count; i++) {
        const struct saved_range *a = &one->ranges[i], *b = saved_find_range(other, a->name);
        REQUIRE(b && a->size == b->size && a->loaded_crc == b->loaded_crc);
        REQUIRE(memcmp(a->bytes, b->bytes, a->size) == 0);
    }
    for (size_t i = 0; i < one->counter_count; i++) {
        const struct saved_counter *a = &one->counters[i];
        const struct saved_counter *b = saved_find_counter(other, a->signal);
        REQUIRE(b && a->operations == b->operations && a->on_time_us == b->on_time_us);
    }
}

/* Any one changed bit, and any loss of its end, must be noticed. */
static void verify_damage_is_seen(const uint8_t *bytes, size_t size)
{
    struct saved saved;
    uint32_t choice = crc32_add(0, bytes, size);
    uint8_t *damaged = memcpy(alloc_zeroed(size, 1), bytes, size);
    damaged[choice / 8 % size] ^= 1 << choice % 8;
    REQUIRE(!saved_parse(&saved, "damaged", damaged, size, messages_begin()));
    REQUIRE(!saved_parse(&saved, "cut", bytes, choice % size, messages_begin()));
    free(damaged);
}

void target_run(const uint8_t *bytes, size_t size)
{
    struct saved saved, again;
    if (!messages_verify(saved_parse(&saved, "input", bytes, size, messages_begin()))) {
        REQUIRE(!saved.range_count && !saved.counter_count && !saved.program[0]);
        return;
    }
    REQUIRE(saved.program[0] && !strpbrk(saved.program, "./"));
    char *text = saved_format(&saved);
    REQUIRE(saved_parse(&again, "written", (uint8_t *)text, strlen(text), messages_begin()));
    verify_same(&saved, &again);
    verify_damage_is_seen(bytes, size);
    free(text);
    saved_free(&again);
    saved_free(&saved);
}
