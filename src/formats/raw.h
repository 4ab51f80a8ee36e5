/* A memory image: bytes with no addresses of their own. */
#pragma once

#include "formats/program.h"

bool raw_load(struct program *program, const char *name, const uint8_t *bytes, size_t size,
              uint16_t address, struct diag *diag);
