/* What the boards with an 8214 share. */
#pragma once

#include "chips/i8214.h"
#include "machine/board.h"

/* For a board's state whose `priority` is the chip. */
#define PRIORITY_FIELDS(type)                                                                     \
    BOARD_FIELD("level", type, priority.level), BOARD_FIELD("compares", type, priority.compares), \
        BOARD_FIELD("armed", type, priority.armed)
