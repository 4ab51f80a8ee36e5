#include "boards/boards.h"

const struct board_type *const board_types[] = {
#define BOARD(name) &name##_board,
#include "boards/boards.def"
#undef BOARD
    NULL,
};
