/* Octal (.oct) and hexadecimal (.dump) listings, as printed in manuals and typed in again. */
#pragma once

#include "formats/listing_line.h"
#include "formats/program.h"
#include "formats/text.h"

/* A longer gap than one full line of a dump is taken as meant. */
#define LISTING_SUSPECT_GAP 16

bool listing_load(struct program *program, struct text *text, enum listing_radix radix,
                  struct diag *diag);
