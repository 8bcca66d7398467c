/* A libFuzzer target: any bytes as the choices of a call sequence, checked against the model. */
#include "tests/model/calls.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* These two stand in for the harness's, which report through Check. */

void expect_equal(uint64_t actual, uint64_t expected, const char *text, const char *file, int line)
{
    if (actual != expected) {
        fprintf(stderr, "%s:%d: %s is 0x%" PRIx64 ", not 0x%" PRIx64 "\n", file, line, text, actual,
                expected);
        abort();
    }
}

void expect_sound(const char *problem, const char *file, int line)
{
    if (problem) {
        fprintf(stderr, "%s:%d: %s\n", file, line, problem);
        abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct tally tally = {0};
    choose_from_bytes(data, size);
    run_calls(UINT64_MAX, &tally);
    return 0;
}
