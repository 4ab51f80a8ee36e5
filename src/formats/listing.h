/* Octal (.oct) and hexadecimal (.dump) listings, as printed in manuals and typed in again. */
#pragma once

#include "formats/listing_line.h"
#include "formats/program.h"
#include "formats/text.h"

bool listing_load(struct program *program, struct text *text, enum listing_radix radix,
                  struct diag *diag);
