/*
 * Reads one field from the kernel's text files under /proc and /sys, such as "VmPTE:    48 kB".
 *
 * A field is the rest of the first line that starts with the key. The key includes its separator,
 * as in "VmPTE:". An empty key selects the first line, which suits a file that holds one value.
 */
#ifndef BASE_PROC_FIELD_H
#define BASE_PROC_FIELD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/*
 * Copies the field without its leading blanks and its newline, cut to fit `size`. Returns false,
 * and leaves `text` as it was, if the file cannot be read or has no such field.
 */
bool proc_field_text(const char *path, const char *key, char *text, size_t size);

/*
 * Returns the field as a number; one that is given in "kB" is converted to bytes. Returns
 * `fallback` if the field is missing, is a word such as "max", or does not fit in 64 bits.
 */
uint64_t proc_field_number(const char *path, const char *key, uint64_t fallback);

#endif
