/* The files in tests/trace/samples. */
#ifndef TESTS_SUPPORT_SAMPLES_H
#define TESTS_SUPPORT_SAMPLES_H

#include "tests/support/logs.h"

#include <stdlib.h>

/* The text of a sample, which lasts until the next call. */
static inline const char *sample(const char *name)
{
    static char text[1 << 16];
    char path[4096];
    snprintf(path, sizeof path, "%s/../../samples/%s", getenv("LOGS"), name);
    FILE *file = fopen(path, "r");
    ck_assert_msg(file != NULL, "cannot open %s", path);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    EXPECT(feof(file));
    fclose(file);
    return text;
}

#endif
