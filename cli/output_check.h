/* Finds, before any work is done, an output that cannot be written or would destroy something. */
#ifndef CLI_OUTPUT_CHECK_H
#define CLI_OUTPUT_CHECK_H

#include "cli/options.h"

/*
 * No output may be a file that the command reads, under any name, and no two may be the same file.
 * `journal` is its path, or null. Returns false after explaining why.
 */
bool outputs_check(const struct settings *settings, const char *journal);

#endif
