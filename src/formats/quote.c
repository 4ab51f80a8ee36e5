#include "formats/quote.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define REPLACEMENT "\xEF\xBF\xBD"

static bool is_printable(uint32_t code)
{
    bool is_control = code < ' ' || (code >= 0x7F && code < 0xA0);
    bool ends_line = code == 0x2028 || code == 0x2029;
    bool is_surrogate = code >= 0xD800 && code < 0xE000;
    return !is_control && !ends_line && !is_surrogate && code != 0xFEFF && code != 0xFFFE &&
           code != 0xFFFF && code <= 0x10FFFF;
}

/* Writes the character at `text` and returns what follows it. */
static const char *put_character(FILE *out, const char *text)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = (const uint8_t *)text;
    size_t wanted = 1 + (size_t)(*bytes >= 0xC0) + (*bytes >= 0xE0) + (*bytes >= 0xF0), length = 1;
    uint32_t code = wanted == 1 ? *bytes : *bytes & 0xFFU >> wanted;
    for (; length < wanted && (bytes[length] & 0xC0) == 0x80; length++)
        code = code << 6 | (bytes[length] & 0x3FU);
    bool is_whole = length == wanted && code >= least[wanted] && (wanted > 1 || code < 0x80);
    if (is_whole && is_printable(code))
        fwrite(text, 1, length, out);
    else
        fputs(REPLACEMENT, out);
    return text + length;
}

void quote_plain(FILE *out, const char *text)
{
    while (*text)
        text = put_character(out, text);
}

void quote_csv(FILE *out, const char *text)
{
    const char *first = text + strspn(text, " ");
    const char *quote = strpbrk(text, "\",;") ? "\"" : "";
    fprintf(out, "%s%s", quote, *first && strchr("=+-@", *first) ? "'" : "");
    while (*text) {
        if (*text == '"')
            fputc('"', out);
        text = put_character(out, text);
    }
    fputs(quote, out);
}

void quote_string(FILE *out, const char *text)
{
    fputc('"', out);
    while (*text) {
        if (*text == '$') {
            fputs("\\u0024", out);
            text++;
            continue;
        }
        if (*text == '"' || *text == '\\')
            fputc('\\', out);
        text = put_character(out, text);
    }
    fputc('"', out);
}
