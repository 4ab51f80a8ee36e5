/*
 * The only files that a fuzzed parser can reach: copies in memory, known by the last part of their
 * names. fuzz.mk points the library's calls of open, stat and the like at files.c.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Copies in the examples and tests/fuzz/fixtures. The working folder must be the project's. */
void files_prepare(void);

/* Makes or replaces a file that the library may also write. "input" answers to any extension. */
void files_put(const char *name, const void *bytes, size_t size);

/* The content with a NUL after it, to be freed. */
char *files_get(const char *name, size_t *size);
