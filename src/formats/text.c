#include "formats/text.h"

#include <stdlib.h>
#include <string.h>

#include "formats/file.h"

#define CONTROL_Z 0x1A
#define REPLACEMENT 0xFFFD

enum encoding {
    UTF_8,
    UTF_16_LITTLE,
    UTF_16_BIG,
};

struct source {
    const uint8_t *at, *end;
    enum encoding encoding;
};

/* Without a mark, UTF-16 shows as ASCII characters that alternate with NULs. */
static enum encoding detect_encoding(const uint8_t *bytes, size_t size)
{
    if (size >= 2 && bytes[0] == 0xFF && bytes[1] == 0xFE)
        return UTF_16_LITTLE;
    if (size >= 2 && bytes[0] == 0xFE && bytes[1] == 0xFF)
        return UTF_16_BIG;
    size_t pairs = size / 2 < 64 ? size / 2 : 64;
    size_t little = 0;
    size_t big = 0;
    for (size_t i = 0; i < pairs; i++) {
        little += bytes[2 * i] && !bytes[2 * i + 1];
        big += !bytes[2 * i] && bytes[2 * i + 1];
    }
    if (pairs >= 2 && 2 * little > pairs)
        return UTF_16_LITTLE;
    return pairs >= 2 && 2 * big > pairs ? UTF_16_BIG : UTF_8;
}

static uint32_t from_windows_1252(uint8_t byte)
{
    static const uint16_t from_80_to_9f[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte >= 0x80 && byte <= 0x9F ? from_80_to_9f[byte - 0x80] : byte;
}

/* A byte that starts no valid UTF-8 sequence is taken as Windows-1252. */
static uint32_t next_from_utf8(struct source *source)
{
    static const uint32_t smallest[] = {0, 0x80, 0x800, 0x10000};
    uint8_t first = *source->at++;
    size_t more = first >= 0xF8 ? 0 : first >= 0xF0 ? 3 : first >= 0xE0 ? 2 : first >= 0xC0;
    if (more == 0 || more > (size_t)(source->end - source->at))
        return from_windows_1252(first);
    uint32_t code = first & (0x3FU >> more);
    for (size_t i = 0; i < more; i++) {
        if ((source->at[i] & 0xC0) != 0x80)
            return from_windows_1252(first);
        code = code << 6 | (source->at[i] & 0x3FU);
    }
    if (code < smallest[more] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF))
        return from_windows_1252(first);
    source->at += more;
    return code;
}

static uint32_t peek_utf16(const struct source *source)
{
    const uint8_t *at = source->at;
    return (uint32_t)(source->encoding == UTF_16_BIG ? at[0] << 8 | at[1] : at[1] << 8 | at[0]);
}

static uint32_t next_code(struct source *source)
{
    if (source->encoding == UTF_8)
        return next_from_utf8(source);
    uint32_t unit = peek_utf16(source);
    source->at += 2;
    if (unit < 0xD800 || unit > 0xDFFF)
        return unit;
    if (unit >= 0xDC00 || source->at == source->end || (peek_utf16(source) & 0xFC00) != 0xDC00)
        return REPLACEMENT;
    uint32_t code = 0x10000 + ((unit & 0x3FF) << 10 | (peek_utf16(source) & 0x3FF));
    source->at += 2;
    return code;
}

static char *put_utf8(char *out, uint32_t code)
{
    static const uint8_t lead[] = {0x00, 0xC0, 0xE0, 0xF0};
    unsigned more = code >= 0x10000 ? 3 : code >= 0x800 ? 2 : code >= 0x80;
    *out++ = (char)(lead[more] | code >> 6 * more);
    while (more--)
        *out++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    return out;
}

static bool is_blank(uint32_t code)
{
    return code == '\f' || code == '\v' || code == 0xA0 || code == 0x202F || code == 0x3000 ||
           (code >= 0x2000 && code <= 0x200A);
}

static bool is_invisible(uint32_t code)
{
    return code == 0xFEFF || code == 0x200B || code == 0x200E || code == 0x200F || code == 0x2060;
}

static bool only_padding_left(struct source *source)
{
    while (source->at < source->end) {
        uint32_t code = next_code(source);
        if (code > ' ')
            return false;
    }
    return true;
}

static void normalise(struct text *text, struct source *source)
{
    char *out = text->data;
    const char *line_start = out;
    unsigned line = 1;
    bool after_return = false;
    bool after_nul = false;
    while (source->at < source->end) {
        uint32_t code = next_code(source);
        if (code == CONTROL_Z) {
            text->cut_at_line = only_padding_left(source) ? 0 : line;
            break;
        }
        if (code == 0 && !text->nul_at_line)
            text->nul_at_line = line;
        if (code == 0 || is_invisible(code)) {
            after_nul |= code == 0;
            continue;
        }
        if (code == '\r' || (code == '\n' && !after_return)) {
            *out++ = '\n';
            line_start = out;
            line++;
        } else if (code != '\n') {
            if (after_nul && out != line_start)
                *out++ = TEXT_STRAY_NUL;
            out = put_utf8(out, is_blank(code) ? ' ' : code);
        }
        after_return = code == '\r';
        after_nul = false;
    }
    if (out != line_start)
        *out++ = '\n';
    *out = '\0';
}

bool text_decode(struct text *text, const char *name, const uint8_t *bytes, size_t size,
                 struct diag *diag)
{
    *text = (struct text){.place = WHOLE_FILE(name)};
    struct source source = {bytes, bytes + size, detect_encoding(bytes, size)};
    if (source.encoding != UTF_8 && size % 2)
        return diag_error(diag, text->place, "is UTF-16 but ends in half a character: truncated?");
    /* No byte grows to more than three. */
    text->data = text->next = alloc_resize(NULL, size + 1, 3);
    normalise(text, &source);
    return true;
}

bool text_load(struct text *text, const char *path, size_t max_size, struct diag *diag)
{
    *text = (struct text){0};
    size_t size = 0;
    uint8_t *bytes = file_read(path, max_size, &size, diag);
    bool ok = bytes && text_decode(text, path, bytes, size, diag);
    free(bytes);
    return ok;
}

void text_free(struct text *text)
{
    free(text->data);
    text->data = text->next = NULL;
}

bool text_refuse_cut(const struct text *text, struct diag *diag)
{
    return !text->cut_at_line ||
           diag_error(diag, (struct place){text->place.file, text->cut_at_line},
                      "a ^Z ends the file here, but more follows; remove one or the other");
}

bool text_refuse_loss(const struct text *text, struct diag *diag)
{
    if (text->nul_at_line)
        return diag_error(diag, (struct place){text->place.file, text->nul_at_line},
                          "there are NUL bytes here, so text may have been lost, as in a power "
                          "cut; restore the file, or check it and remove them");
    return text_refuse_cut(text, diag);
}

bool text_is_empty(const struct text *text)
{
    return !text->data[strspn(text->data, " \t\n")];
}

char *text_next_line(struct text *text)
{
    char *line = text->next;
    char *end = line ? strchr(line, '\n') : NULL;
    if (!end)
        return NULL;
    *end = '\0';
    text->next = end + 1;
    text->place.line++;
    return line;
}

char *text_next_word(char **cursor)
{
    char *word = *cursor + strspn(*cursor, " \t");
    char *end = word + strcspn(word, " \t");
    *cursor = *end ? end + 1 : end;
    *end = '\0';
    return *word ? word : NULL;
}

const char *text_lookalike(const char *text)
{
    static const char curly[] = "a curly quote; use a plain \" or '";
    static const char dash[] = "a typographic dash; use a plain -";
    static const struct {
        const char *character, *remark;
    } lookalikes[] = {
        {"\u2018", curly},
        {"\u2019", curly},
        {"\u201C", curly},
        {"\u201D", curly},
        {"\u201E", curly},
        {"\u2013", dash},
        {"\u2014", dash},
        {"\u2212", dash},
        {"\u00D8", "a slashed letter O; use the digit 0"},
        {"\x7F", "a NUL or DEL byte; the file is damaged or is not text"},
    };
    for (size_t i = 0; i < COUNT_OF(lookalikes); i++)
        if (strstr(text, lookalikes[i].character))
            return lookalikes[i].remark;
    return NULL;
}
