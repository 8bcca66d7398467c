/*
 * The libFuzzer targets of tests/fuzz/inputs. Each takes any bytes, and aborts if it finds a fault.
 */
#ifndef TESTS_FUZZ_TARGETS_H
#define TESTS_FUZZ_TARGETS_H

#include "cli/notes.h"
#include "lab/replay/replay.h"

#include <stdio.h>
#include <stdlib.h>

struct bytes {
    const uint8_t *data;
    size_t size;
};

typedef void fuzz_target(struct bytes input);

fuzz_target fuzz_strace, fuzz_tasks, fuzz_text, fuzz_maps, fuzz_lackey;
fuzz_target fuzz_truss, fuzz_dtruss, fuzz_ltrace, fuzz_perf, fuzz_gvisor, fuzz_lifetimes;
fuzz_target fuzz_encodings, fuzz_posted;
fuzz_target fuzz_results, fuzz_journal;
fuzz_target fuzz_options, fuzz_workload;
fuzz_target fuzz_plan;

/* Takes messages and output. */
extern FILE *nowhere;

static inline void require(bool condition, const char *claim)
{
    if (!condition) {
        printf("It is not so that %s.\n", claim);
        fflush(stdout);
        abort();
    }
}

/* Takes what comes before the next `separator` off the front of `rest`. */
struct bytes next_part(struct bytes *rest, char separator);

/* In a folder of this process's own. A target removes the files that it writes. */
struct path {
    char of[64];
};

struct path scratch_path(const char *name);
struct path write_file(const char *name, const char *heading, struct bytes content);

/* The length of an input picks the policy and the architecture. */
struct replay_options options_for(size_t size);

/* Replays the first few hundred events. If it gets to the end, checks what convert would write. */
void replay_input(const char *input, struct replay_options options);

#endif
