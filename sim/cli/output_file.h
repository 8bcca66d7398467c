/*
 * A file that appears whole or not at all. It is written under a temporary name beside its
 * target, so an earlier file survives any failure. A pipe or a device is written directly.
 */
#ifndef SIM_CLI_OUTPUT_FILE_H
#define SIM_CLI_OUTPUT_FILE_H

#include <stdbool.h>
#include <stdio.h>

struct output_file {
    FILE *stream;
    const char *path;
    char *target; /* the path with links resolved; null when writing directly */
    char *temporary;
};

/* Refuses a path that is one of the inputs. Returns false after explaining why. */
bool output_open(struct output_file *file, const char *path, char *const *inputs,
                 size_t input_count);

/* Puts the file in place if `keep` is set. Returns whether it is there, having explained a failure.
 */
bool output_close(struct output_file *file, bool keep);

#endif
