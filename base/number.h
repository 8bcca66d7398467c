/* Numbers as people type them in options, parameters and environment variables. */
#ifndef BASE_NUMBER_H
#define BASE_NUMBER_H

#include <vmsim/types.h>

/*
 * Reads exactly `length` characters: decimal or 0x hex, with an optional binary unit such as K,
 * MB or GiB. False for anything else, and for values past 64 bits.
 */
bool number_parse(const char *text, size_t length, uint64_t *value);

/*
 * A character's value as a digit, or more than 15 if it is not a hex digit. It is a table because
 * the digits and letters of an address come in an order that no branch can predict.
 */
static inline uint32_t digit_value(char character)
{
    static const uint8_t plus_one[UINT8_MAX + 1] = {
        ['0'] = 1, 2,  3,  4,  5,  6,          7,  8,  9,  10, ['a'] = 11,
        12,        13, 14, 15, 16, ['A'] = 11, 12, 13, 14, 15, 16};
    return plus_one[(unsigned char)character] - 1u;
}

/* Reads two such numbers with the separator between them. */
bool number_parse_pair(const char *text, size_t length, char separator, uint64_t *first,
                       uint64_t *second);

#endif
