/* Reads a plan's file, however an editor has saved it. */
#ifndef VMAR_PLAN_PLAN_TEXT_H
#define VMAR_PLAN_PLAN_TEXT_H

#include "base/parameters.h"

/* Whether the path is meant for a plan rather than a plug-in, by its name or else its contents. */
bool plan_text_is_at(const char *path);

/*
 * Takes UTF-8, UTF-16 or an 8-bit code page, with any line ends. The result has "\n" between lines,
 * and " " for every other kind of space. The caller frees it. Null if memory is short.
 */
char *plan_text_decode(const uint8_t *bytes, size_t size);

/* Reads and decodes a file. On failure it returns null, with the reason in `error`. */
char *plan_text_read(const char *path, struct message *error);

#endif
