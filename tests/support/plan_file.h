/* A region plan that a test has written. */
#ifndef TESTS_SUPPORT_PLAN_FILE_H
#define TESTS_SUPPORT_PLAN_FILE_H

#include "tests/support/logs.h"

#include <stdarg.h>

/* Returns the plan's path, which lasts until the next call. The file stays open for the test. */
__attribute__((format(printf, 1, 2))) static inline const char *plan_file(const char *format, ...)
{
    static struct log_file file;
    char text[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    file = log_file_create(text, strlen(text));
    return file.path;
}

#endif
