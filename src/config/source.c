#include "config/source.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "formats/file.h"
#include "formats/number.h"

#define MAX_NESTING 16
#define MAX_INCLUDE_DEPTH 8
#define MAX_INCLUDES 64
#define MAX_SETTINGS 20000
#define DIGITS "0123456789"
#define WORD_CHARACTERS DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_.+-"

struct scanner {
    struct source *source;
    struct diag *diag;
    struct place place;
    struct place comment_start; /* no file outside a block comment */
    struct {
        char bracket;
        struct place place;
    } open[MAX_NESTING];
    size_t nesting, settings, bytes_read;
    char *last_comma; /* if nothing has followed it yet */
};

static void emit(struct scanner *scanner, const char *text, size_t length)
{
    memcpy(scanner->source->text + scanner->source->length, text, length);
    scanner->source->length += length;
}

static bool refuse(struct scanner *scanner, const char *cause)
{
    return diag_error(scanner->diag, scanner->place, "%s", cause);
}

static size_t skip_comment(struct scanner *scanner, const char *at)
{
    const char *end = strstr(at, "*/"), *another = strstr(at, "/*");
    if (another && (!end || another + 1 < end))
        return diag_error(scanner->diag, scanner->comment_start,
                          "this comment is still open where another starts, at line %u; end it "
                          "with */",
                          scanner->place.line);
    if (end)
        scanner->comment_start = NOWHERE;
    return end ? (size_t)(end - at) + 2 : strlen(at);
}

static size_t scan_string(struct scanner *scanner, const char *at)
{
    size_t length = 1;
    while (at[length] && at[length] != '"') {
        if (at[length] == TEXT_STRAY_NUL || strncasecmp(at + length, "\\x00", 4) == 0)
            return refuse(scanner, "a string cannot hold a NUL; is the file damaged?");
        length += at[length] == '\\' && at[length + 1] ? 2 : 1;
    }
    if (!at[length] && text_lookalike(at))
        return diag_error(scanner->diag, scanner->place, "this string is not closed: it has %s",
                          text_lookalike(at));
    if (!at[length])
        return refuse(scanner, "this string is not closed on its line; a \" is missing or stray");
    emit(scanner, at, length + 1);
    return length + 1;
}

static bool check_number(struct scanner *scanner, const char *word, const char *after)
{
    const char *digits = word + (*word == '-' || *word == '+');
    size_t length = strlen(digits);
    bool is_hex = strncmp(digits, "0x", 2) == 0;
    uint64_t value = 0;
    if (is_hex || strspn(digits, DIGITS) == length) {
        if (!is_hex && after[0] == ',' && isdigit((unsigned char)after[1]) &&
            (!scanner->nesting || scanner->open[scanner->nesting - 1].bracket == '{'))
            return refuse(scanner, "a comma inside a number: write a decimal point, no separator "
                                   "of thousands, and split octal in quotes");
        return number_parse(digits, INT32_MAX, &value, scanner->place, scanner->diag);
    }
    if (strspn(digits, DIGITS ".") == length)
        return true;
    return diag_error(scanner->diag, scanner->place,
                      "only numbers like 64 and 0x40 stand bare; put %s in quotes%s", word,
                      strchr(digits, 'o') ? ", or is there a letter O for a zero?" : "");
}

static size_t scan_word(struct scanner *scanner, const char *at)
{
    size_t length = strspn(at, WORD_CHARACTERS);
    char *word = scanner->source->text + scanner->source->length;
    for (size_t i = 0; i < length; i++)
        word[i] = (char)tolower((unsigned char)at[i]);
    word[length] = '\0';
    scanner->source->length += length;
    if (isalpha((unsigned char)*word))
        return length;
    return check_number(scanner, word, at + length) ? length : 0;
}

static bool scan_bracket(struct scanner *scanner, char bracket)
{
    static const char openers[] = "{([", closers[] = "})]";
    if (strchr(openers, bracket)) {
        if (scanner->nesting == MAX_NESTING)
            return diag_error(scanner->diag, scanner->place, "nested deeper than %d", MAX_NESTING);
        scanner->open[scanner->nesting].bracket = bracket;
        scanner->open[scanner->nesting++].place = scanner->place;
        return true;
    }
    if (!scanner->nesting)
        return diag_error(scanner->diag, scanner->place, "this %c closes nothing", bracket);
    char opener = scanner->open[--scanner->nesting].bracket;
    if (opener != openers[strchr(closers, bracket) - closers])
        return diag_error(scanner->diag, scanner->place,
                          "this %c comes before the %c of line %u is closed", bracket, opener,
                          scanner->open[scanner->nesting].place.line);
    if (scanner->last_comma && bracket != '}')
        *scanner->last_comma = ' ';
    return true;
}

static size_t scan_mark(struct scanner *scanner, const char *at)
{
    if (strchr("{}()[]", *at) && !scan_bracket(scanner, *at))
        return 0;
    if (*at != ';' && ++scanner->settings > 4 * MAX_SETTINGS)
        return diag_error(scanner->diag, scanner->place, "too many settings: the most is %d",
                          MAX_SETTINGS);
    scanner->settings += *at == '=' || *at == ':' ? 2 : 0;
    emit(scanner, at, 1);
    return 1;
}

/* The length of the token, or 0 after a message. */
static size_t scan_token(struct scanner *scanner, const char *at)
{
    if (*at == '"')
        return scan_string(scanner, at);
    if (strchr(WORD_CHARACTERS, *at))
        return scan_word(scanner, at);
    if (strchr("{}()[]=:;,", *at))
        return scan_mark(scanner, at);
    if (*at == '\'')
        return refuse(scanner, "a string takes double quotes, not single ones");
    if (text_lookalike(at))
        return diag_error(scanner->diag, scanner->place, "this line has %s", text_lookalike(at));
    return diag_error(scanner->diag, scanner->place,
                      "'%.20s' cannot stand here; text needs double quotes, and a comment a #", at);
}

static bool scan_line(struct scanner *scanner, const char *at)
{
    while (*at) {
        size_t length = 1;
        if (scanner->comment_start.file) {
            length = skip_comment(scanner, at);
        } else if (*at == '#' || strncmp(at, "//", 2) == 0) {
            break;
        } else if (strncmp(at, "/*", 2) == 0) {
            scanner->comment_start = scanner->place;
            emit(scanner, " ", 1);
            length = 2;
        } else if (*at == ' ' || *at == '\t') {
            emit(scanner, " ", 1);
        } else {
            length = scan_token(scanner, at);
            scanner->last_comma =
                *at == ',' ? scanner->source->text + scanner->source->length - 1 : NULL;
        }
        if (!length)
            return false;
        at += length;
    }
    struct source *source = scanner->source;
    emit(scanner, "\n", 1);
    source->origins = alloc_grow(source->origins, source->line_count, sizeof source->origins[0]);
    source->origins[source->line_count++] = scanner->place;
    return true;
}

static bool scan_text(struct scanner *scanner, struct text *text, unsigned depth);

static bool scan_include(struct scanner *scanner, char *rest, unsigned depth)
{
    struct source *source = scanner->source;
    char *name = rest + strspn(rest, " \t"), *end = *name == '"' ? strchr(name + 1, '"') : NULL;
    if (!end || !strchr("#", end[1 + strspn(end + 1, " \t;")]))
        return refuse(scanner, "write @include \"FILE\" on a line of its own");
    if (depth == MAX_INCLUDE_DEPTH || source->included_count == MAX_INCLUDES)
        return diag_error(scanner->diag, scanner->place,
                          "more than %d includes, or %d deep; does a file include itself?",
                          MAX_INCLUDES, MAX_INCLUDE_DEPTH);
    *end = '\0';
    char *path = path_beside(scanner->place.file, name + 1);
    source->included = alloc_grow(source->included, source->included_count, sizeof path);
    source->included[source->included_count++] = path;
    struct text text;
    if (!text_load(&text, path, SOURCE_MAX_SIZE, scanner->diag))
        return refuse(scanner, "cannot include that file");
    bool ok = scan_text(scanner, &text, depth + 1);
    text_free(&text);
    return ok;
}

static bool scan_text(struct scanner *scanner, struct text *text, unsigned depth)
{
    if (!text_refuse_loss(text, scanner->diag))
        return false;
    /* An include that has lost its guards must not pass for one that has none. */
    if (depth && text_is_empty(text))
        return diag_error(scanner->diag, WHOLE_FILE(text->place.file),
                          "is empty; restore it or, if that is meant, put a comment in it");
    if (text_is_empty(text))
        diag_warning(scanner->diag, WHOLE_FILE(text->place.file),
                     "is empty, so this is the default machine, with no GPIO line or guard");
    scanner->bytes_read += strlen(text->data) + 1;
    if (scanner->bytes_read > SOURCE_MAX_SIZE)
        return diag_error(scanner->diag, WHOLE_FILE(text->place.file),
                          "too large: a configuration with its includes may have 1 MiB");
    for (char *line; (line = text_next_line(text));) {
        scanner->place = text->place;
        line += strspn(line, " \t");
        bool includes = !scanner->comment_start.file && strncasecmp(line, "@include", 8) == 0;
        if (!(includes ? scan_include(scanner, line + 8, depth) : scan_line(scanner, line)))
            return false;
    }
    if (scanner->comment_start.file)
        return diag_error(scanner->diag, scanner->comment_start,
                          "this comment is never closed; end it with */");
    return true;
}

bool source_prepare(struct source *source, struct text *text, struct diag *diag)
{
    struct scanner scanner = {.source = source, .diag = diag};
    /* Nothing grows in the preparing, and pages that are never touched cost nothing. */
    source->text = alloc_zeroed(SOURCE_MAX_SIZE + 1, 1);
    if (!scan_text(&scanner, text, 0))
        return false;
    if (scanner.nesting)
        return diag_error(diag, scanner.open[scanner.nesting - 1].place,
                          "this %c is never closed; is the file cut short?",
                          scanner.open[scanner.nesting - 1].bracket);
    return true;
}

void source_free(struct source *source)
{
    for (size_t i = 0; i < source->included_count; i++)
        free(source->included[i]);
    free(source->included);
    free(source->origins);
    free(source->text);
}

struct place source_place(const struct source *source, unsigned line)
{
    if (!source->line_count)
        return NOWHERE;
    return source->origins[line < 1                    ? 0
                           : line > source->line_count ? source->line_count - 1
                                                       : line - 1];
}
