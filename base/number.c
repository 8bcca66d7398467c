#include "base/number.h"

#include <string.h>

#include "base/arith.h"

/* Not tolower, which follows the locale: in a Turkish one, "KIB" would not be "KiB". */
static int ascii_lower(char character)
{
    return character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character;
}

static bool equals_ignoring_case(const char *text, size_t length, const char *word,
                                 size_t word_length)
{
    bool equal = length == word_length;
    for (size_t i = 0; equal && i < length; i++) {
        equal = ascii_lower(text[i]) == ascii_lower(word[i]);
    }
    return equal;
}

static bool parse_unit(const char *text, size_t length, uint64_t *unit)
{
    static const char prefixes[] = {'k', 'm', 'g', 't', 'p'};
    *unit = 1;
    if (length == 0 || equals_ignoring_case(text, length, "B", 1)) {
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(prefixes); i++) {
        *unit *= KIB;
        if (equals_ignoring_case(text, 1, &prefixes[i], 1)) {
            return length == 1 || equals_ignoring_case(text + 1, length - 1, "B", 1) ||
                   equals_ignoring_case(text + 1, length - 1, "iB", 2);
        }
    }
    return false;
}

bool number_parse(const char *text, size_t length, uint64_t *value)
{
    const bool hex = length > 2 && equals_ignoring_case(text, 2, "0x", 2);
    const uint32_t base = hex ? 16 : 10;
    const size_t first = hex ? 2 : 0;
    uint64_t number = 0;
    size_t at = first;
    for (; at < length && digit_value(text[at]) < base; at++) {
        if (!checked_multiply(number, base, &number) ||
            !checked_add(number, digit_value(text[at]), &number)) {
            return false;
        }
    }
    uint64_t unit;
    return at > first && parse_unit(text + at, length - at, &unit) &&
           checked_multiply(number, unit, value);
}

bool number_parse_pair(const char *text, size_t length, char separator, uint64_t *first,
                       uint64_t *second)
{
    const char *middle = memchr(text, separator, length);
    const size_t before = middle ? (size_t)(middle - text) : 0;
    return middle && number_parse(text, before, first) &&
           number_parse(middle + 1, length - before - 1, second);
}
