#include "util/crc32.h"

#define REVERSED_POLYNOMIAL UINT32_C(0xEDB88320)

uint32_t crc32_add(uint32_t crc, const void *bytes, size_t size)
{
    crc = ~crc;
    for (size_t i = 0; i < size; i++) {
        crc ^= ((const uint8_t *)bytes)[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? REVERSED_POLYNOMIAL : 0);
    }
    return ~crc;
}
