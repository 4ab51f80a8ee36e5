/* Allocation that succeeds or aborts. The machine's thread allocates nothing while it runs. */
#pragma once

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

__attribute__((returns_nonnull)) void *alloc_zeroed(size_t count, size_t size);
__attribute__((returns_nonnull)) void *alloc_resize(void *block, size_t count, size_t size);
__attribute__((returns_nonnull)) char *alloc_string(const char *text);
__attribute__((returns_nonnull)) PRINTF_LIKE(1) char *alloc_format(const char *format, ...);

/* Makes room for one more item in an array that holds `count` and was only ever grown by this. */
__attribute__((returns_nonnull)) void *alloc_grow(void *items, size_t count, size_t size);

/* The same for what grows with a user's file: NULL, with `items` untouched, if memory is short. */
void *alloc_try_grow(void *items, size_t count, size_t size);
