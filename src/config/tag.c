#include "config/tag.h"

const char *const tag_type_names[] = {"byte", "word", "bcd", "bcd_word", "long", NULL};

static const struct {
    unsigned bytes;
    uint32_t limit;
    bool is_bcd;
} layouts[] = {
    [TAG_BYTE] = {1, UINT8_MAX, false},  [TAG_WORD] = {2, UINT16_MAX, false},
    [TAG_BCD] = {1, 99, true},           [TAG_BCD_WORD] = {2, 9999, true},
    [TAG_LONG] = {4, UINT32_MAX, false},
};

unsigned tag_bytes(const struct tag *tag)
{
    return layouts[tag->type].bytes;
}

unsigned tag_registers(const struct tag *tag)
{
    return (tag_bytes(tag) + 1) / 2;
}

uint32_t tag_limit(const struct tag *tag)
{
    return layouts[tag->type].limit;
}

uint32_t tag_read(const struct tag *tag, const struct machine *machine)
{
    uint32_t value = 0;
    for (unsigned i = tag_bytes(tag); i-- > 0;) {
        uint32_t byte = machine->memory[(uint16_t)(tag->address + i)];
        value = layouts[tag->type].is_bcd ? value * 100 + (byte >> 4) * 10 + (byte & 0x0F)
                                          : value << 8 | byte;
    }
    return value;
}

bool tag_write(const struct tag *tag, uint32_t value, struct event *event)
{
    if (!tag->writable || value < tag->min || value > tag->max)
        return false;
    uint8_t bytes[4] = {0};
    bool is_bcd = layouts[tag->type].is_bcd;
    for (size_t i = 0; i < sizeof bytes; i++) {
        bytes[i] = (uint8_t)(is_bcd ? value / 10 % 10 << 4 | value % 10 : value);
        value /= is_bcd ? 100 : 256;
    }
    *event = event_poke(tag->address, bytes, tag_bytes(tag));
    return true;
}
