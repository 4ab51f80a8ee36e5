/* What a Raspberry Pi does to its header's pins before altair-pci starts. */
#pragma once

#include "config/config.h"

/* Warns of each line that is unsafe at boot, or that another function of the Pi may want. */
void boot_pins_check(const struct config *config, struct diag *diag);

/* Prints the lines for config.txt that make the outputs safe early, if there are any. */
void boot_pins_print(const struct config *config, FILE *stream);
