#pragma once

#include "machine/machine.h"

/*
 * Readies a machine whose state was read from a file, working out what follows from the rest.
 * Returns NULL, or what is wrong with a state that no machine could have been in.
 */
const char *machine_restore(struct machine *machine);
