/* A memory-mapped display: 1 KiB of RAM, a character to a byte. Bit 7 is reverse video. */
#pragma once

#include "boards/boards.h"

#define VIDEO_COLUMNS 64
#define VIDEO_ROWS 16
#define VIDEO_SIZE (VIDEO_COLUMNS * VIDEO_ROWS)
#define VIDEO_REVERSE 0x80

/* The screen, row after row; NULL if the machine has no video board. */
const uint8_t *video_screen(const struct machine *machine);
