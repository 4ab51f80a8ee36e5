#pragma once

#include "machine/board.h"

#define BOARD(name) extern const struct board_type name##_board;
#include "boards/boards.def"
#undef BOARD

/* Ends with NULL. */
extern const struct board_type *const board_types[];
