/* What may be shown of text that came from outside. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct utf8_character {
    size_t length;     /* in bytes; at least 1 */
    bool is_printable; /* false for a control, a line end, or bytes that are not UTF-8 */
};

/* The first character of a string that is not empty. */
struct utf8_character utf8_first(const char *text);

/* To follow a refused word that may look right: empty if it is all ASCII, else a remark. */
const char *utf8_remark(const char *word);
