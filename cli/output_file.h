/*
 * A file that appears whole or not at all. It is written beside its target, with no name if the
 * file system allows, so an earlier file survives any failure and a kill leaves nothing behind.
 * A pipe, a device or the command's own standard output is written directly.
 */
#ifndef CLI_OUTPUT_FILE_H
#define CLI_OUTPUT_FILE_H

#include <stdbool.h>
#include <stdio.h>
#include <sys/stat.h>

struct output_file {
    FILE *stream;
    const char *path;
    char *target;    /* the path with links resolved; null when writing directly */
    char *temporary; /* the name that it has just before it takes the target's place */
    bool is_named;   /* a file with the temporary name exists */
};

/* Returns false after explaining why. A program that the command runs does not inherit it. */
bool output_open(struct output_file *file, const char *path);

/*
 * Puts the file in place if `keep` is set. Returns whether it is there, having explained a failure.
 */
bool output_close(struct output_file *file, bool keep);

/* Whether the path is another name for the command's standard output. */
bool output_is_standard(const char *path);

/* Whether the path is a pipe, a device or a standard stream. Nothing can be kept beside those. */
bool output_is_stream(const char *path);

/*
 * The absolute name that a file written to the path would get, with every link followed. The caller
 * frees it. Null, with errno set, on failure.
 */
char *output_target(const char *path);

static inline bool is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

#endif
