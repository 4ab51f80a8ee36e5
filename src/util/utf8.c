#include "util/utf8.h"

#include <stdint.h>

static bool is_printable(uint32_t code)
{
    bool is_control = code < ' ' || (code >= 0x7F && code < 0xA0);
    bool ends_line = code == 0x2028 || code == 0x2029;
    bool is_surrogate = code >= 0xD800 && code < 0xE000;
    return !is_control && !ends_line && !is_surrogate && code != 0xFEFF && code != 0xFFFE &&
           code != 0xFFFF && code <= 0x10FFFF;
}

struct utf8_character utf8_first(const char *text)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = (const uint8_t *)text;
    size_t wanted = 1 + (size_t)(*bytes >= 0xC0) + (*bytes >= 0xE0) + (*bytes >= 0xF0), length = 1;
    uint32_t code = wanted == 1 ? *bytes : *bytes & 0xFFU >> wanted;
    for (; length < wanted && (bytes[length] & 0xC0) == 0x80; length++)
        code = code << 6 | (bytes[length] & 0x3FU);
    bool is_whole = length == wanted && code >= least[wanted] && (wanted > 1 || code < 0x80);
    return (struct utf8_character){length, is_whole && is_printable(code)};
}

const char *utf8_remark(const char *word)
{
    for (; *word; word++)
        if (*word & 0x80)
            return " (it has a character that is not ASCII)";
    return "";
}
