/* The CRC-32 of zlib and gzip. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Continues from `crc`, which is 0 at the start. */
uint32_t crc32_add(uint32_t crc, const void *bytes, size_t size);
