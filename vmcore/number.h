/* Numbers as people type them in options, parameters and environment variables. */
#ifndef VMCORE_NUMBER_H
#define VMCORE_NUMBER_H

#include <vmsim/types.h>

/*
 * Reads exactly `length` characters: decimal or 0x hex, with an optional binary unit such as K,
 * MB or GiB. False for anything else, and for values past 64 bits.
 */
bool number_parse(const char *text, size_t length, uint64_t *value);

/* A character's value as a digit, or 16 if it is not a hex digit. */
static inline uint32_t digit_value(char character)
{
    const uint32_t code = (unsigned char)character;
    if (code - '0' < 10) {
        return code - '0';
    }
    const uint32_t letter = (code | 0x20u) - 'a';
    return letter < 6 ? letter + 10 : 16;
}

#endif
