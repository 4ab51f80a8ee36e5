/* What every fuzz target shares. A target is one file, tests/fuzz/fuzz_NAME.c. */
#pragma once

#include "config/config.h"

/* Each target defines this. */
void target_run(const uint8_t *bytes, size_t size);

/* Optional. Called once, before any input. */
void target_prepare(void);

/* Optional. Mends the checksums or lengths of most mutated inputs, which would else be refused. */
void target_repair(uint8_t *bytes, size_t size);

/* Optional. Called where the library would sleep. */
void harness_wait(void);

#define REQUIRE(condition) ((condition) ? (void)0 : harness_fail(#condition, __FILE__, __LINE__))
_Noreturn void harness_fail(const char *condition, const char *file, int line);

/* Notes that this input got past every check. Their number is printed at the end. */
void harness_accept(void);

/* For the harness itself, after each such input. */
void mutate_remember(const uint8_t *bytes, size_t size);

/* Forgets earlier messages. */
struct diag *messages_begin(void);

/* A refusal must come with an error, an acceptance with none, and both in well-formed lines. */
bool messages_verify(bool accepted);

/* Requires that the configuration is accepted. */
struct config *harness_config(const char *name);
