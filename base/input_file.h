/* An input that is one file: a path, or "-" for standard input. */
#ifndef BASE_INPUT_FILE_H
#define BASE_INPUT_FILE_H

#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static inline bool is_standard_input(const char *input)
{
    return strcmp(input, "-") == 0;
}

/* input_status and input_open set errno if they fail. */
static inline bool input_status(const char *input, struct stat *status)
{
    return (is_standard_input(input) ? fstat(STDIN_FILENO, status) : stat(input, status)) == 0;
}

static inline FILE *input_open(const char *input)
{
    return is_standard_input(input) ? stdin : fopen(input, "rb");
}

static inline void input_close(FILE *file)
{
    if (file != stdin) {
        fclose(file);
    }
}

static inline bool input_exists(const char *input)
{
    return is_standard_input(input) || access(input, F_OK) == 0;
}

#endif
