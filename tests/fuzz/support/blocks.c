/*
 * ASan maps and unmaps every large block anew, which took half of all the time. So the library's
 * large blocks are kept for reuse, and poisoned meanwhile, so that any use of them is still caught.
 */
#include <sanitizer/allocator_interface.h>
#include <sanitizer/asan_interface.h>
#include <stdlib.h>
#include <string.h>

#include "support/harness.h"

#define LARGE ((size_t)64 << 10)

static struct {
    void *start;
    size_t size;
} kept[32];

void *confined_calloc(size_t count, size_t size)
{
    for (size_t i = 0; count * size >= LARGE && i < COUNT_OF(kept); i++) {
        if (kept[i].size != count * size)
            continue;
        void *block = kept[i].start;
        kept[i].start = NULL;
        kept[i].size = 0;
        __asan_unpoison_memory_region(block, count * size);
        return memset(block, 0, count * size);
    }
    return calloc(count, size);
}

void confined_free(void *block)
{
    static size_t next;
    size_t size = block ? __sanitizer_get_allocated_size(block) : 0;
    if (size < LARGE) {
        free(block);
        return;
    }
    REQUIRE(!__asan_address_is_poisoned(block));
    __asan_poison_memory_region(block, size);
    for (size_t tries = 0; kept[next].start && tries < COUNT_OF(kept); tries++)
        next = (next + 1) % COUNT_OF(kept);
    free(kept[next].start);
    kept[next].start = block;
    kept[next].size = size;
    next = (next + 1) % COUNT_OF(kept);
}
