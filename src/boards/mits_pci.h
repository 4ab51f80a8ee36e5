/* What others may know of an 88-PCI. */
#pragma once

#include "boards/boards.h"
#include "chips/mc6820.h"

#define PCI_MAX 16

/* Its signals, counted from the board's first. */
enum pci_pin {
    PCI_RELAY0,
    PCI_IN0 = 8,
    PCI_CA1 = 16,
    PCI_CB1,
    PCI_CA2,
    PCI_CB2,
    PCI_PIN_COUNT,
};

const struct mc6820 *pci_pia(const struct machine *machine, const struct board_spec *board);
