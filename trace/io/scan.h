/*
 * Reads the words and numbers of a log line. Each scan_ function returns whether it found what it
 * looks for, and only then moves `*text` past it.
 */
#ifndef TRACE_IO_SCAN_H
#define TRACE_IO_SCAN_H

#include "base/arith.h"
#include "base/number.h"

#include <string.h>

/* These stand in for the tests of <ctype.h>, whose answers depend on the locale. */
static inline bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

/* It is a table because most characters of a log are tested, and no branch could predict them. */
static inline bool is_name_character(char character)
{
    /* Each member stands at its own code. The rest are dots and NULs, which sort below them. */
    static const char members[UINT8_MAX + 1] = "................................"
                                               "................0123456789......"
                                               ".ABCDEFGHIJKLMNOPQRSTUVWXYZ...._"
                                               ".abcdefghijklmnopqrstuvwxyz";
    return members[(unsigned char)character] > '.';
}

static inline void skip_spaces(const char **text)
{
    const char *at = *text;
    while (*at == ' ' || *at == '\t') {
        at++;
    }
    *text = at;
}

/* The loop is unrolled so that a constant literal becomes one comparison for each character. */
static inline bool scan_literal(const char **text, const char *literal)
{
    if (**text != *literal) {
        return *literal == '\0';
    }
    const size_t length = strlen(literal);
#pragma GCC unroll 8
    for (size_t i = 1; i < length; i++) {
        if ((*text)[i] != literal[i]) {
            return false;
        }
    }
    *text += length;
    return true;
}

/* A name in a table, with its length. */
#define NAME(text) text, sizeof(text) - 1

/* It does what memcmp does. A name is so short that the call would cost more than the comparing. */
static inline bool same_bytes(const char *a, const char *b, size_t length)
{
    enum { WORD = 4 };
    size_t same = 0;
    for (; same + WORD < length; same += WORD) {
        if (memcmp(a + same, b + same, WORD) != 0) {
            return false;
        }
    }
    if (length >= WORD) {
        return memcmp(a + length - WORD, b + length - WORD, WORD) == 0;
    }
    while (same < length && a[same] == b[same]) {
        same++;
    }
    return same == length;
}

static inline bool ends_with(const char *text, size_t length, const char *ending)
{
    const size_t wanted = strlen(ending);
    return length >= wanted && memcmp(text + length - wanted, ending, wanted) == 0;
}

static inline size_t name_length(const char *text)
{
    size_t length = 0;
    while (is_name_character(text[length])) {
        length++;
    }
    return length;
}

static inline bool digits_fit(const char *start, const char *end, uint32_t base)
{
    uint64_t number = 0;
    for (const char *at = start; at < end; at++) {
        if (!checked_multiply(number, base, &number) ||
            !checked_add(number, digit_value(*at), &number)) {
            return false;
        }
    }
    return true;
}

/* False if there is no digit, or the number has more than 64 bits. */
static inline bool scan_digits(const char **text, uint32_t base, uint64_t *value)
{
    enum { ALWAYS_FIT = 16 }; /* digits, since no base is above 16 */
    const char *at = *text;
    uint64_t number = 0;
    for (uint64_t digit;
         (digit = base > 10 ? digit_value(*at) : (unsigned char)*at - (uint64_t)'0') < base; at++) {
        number = number * base + digit;
    }
    if (at - *text > ALWAYS_FIT && !digits_fit(*text, at, base)) {
        return false;
    }
    const bool found = at != *text;
    *text = at;
    *value = number;
    return found;
}

/* Linux and Valgrind print an address with eight hex digits or more, which a title seldom has. */
static inline bool starts_with_address(const char *text)
{
    return strspn(text, "0123456789abcdefABCDEF") >= 8;
}

/* Reads NULL as 0, or a decimal, octal or hex number as C writes them. No letter may follow it. */
static inline bool scan_number(const char **text, uint64_t *value)
{
    const char *at = *text;
    uint64_t number = 0;
    /* Each base is a constant, so that no digit waits for a multiplication. */
    const bool found = scan_literal(&at, "0x") ? scan_digits(&at, 16, &number)
                       : *at == '0'            ? scan_digits(&at, 8, &number)
                                    : scan_literal(&at, "NULL") || scan_digits(&at, 10, &number);
    if (!found || is_name_character(*at)) {
        return false;
    }
    *text = at;
    *value = number;
    return true;
}

/*
 * Reads a 32-bit address that qemu has printed as a negative number. Numbers from -4095 to -1 are
 * left alone, because they are error codes.
 */
static inline bool scan_negative_address(const char **text, uint64_t *value)
{
    const char *at = *text;
    uint64_t magnitude;
    if (!scan_literal(&at, "-") || !scan_number(&at, &magnitude) || magnitude < 4096 ||
        magnitude > bit_u64(31)) {
        return false;
    }
    *text = at;
    *value = bit_u64(32) - magnitude;
    return true;
}

#endif
