/* What is typed on a command line: options, policies and workloads. */
#include "cli/options.h"
#include "lab/sweep/sweep.h"
#include "tests/fuzz/targets.h"
#include "trace/workload/workload.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_WORDS = 16, MAX_REPLAYS = 3 };

#define EVERY_OPTION (WITH(OPTION_COUNT) - 1)

static char *text_of(struct bytes bytes)
{
    char *text = calloc(bytes.size + 1, 1);
    require(text != NULL, "there is memory");
    return memcpy(text, bytes.data, bytes.size);
}

/* A slash that is not a shard's could name a plug-in, which would be loaded. */
static bool may_be_path(const char *word)
{
    const char *slash = strchr(word, '/');
    return slash &&
           (strrchr(word, '/') != slash || slash == word || slash[-1] < '0' || slash[-1] > '9');
}

static void try_settings(const struct settings *settings)
{
    const vmsim_sweep_t *sweep = settings->sweep;
    for (size_t i = 0; i < sweep->policies.names.count && i < MAX_REPLAYS; i++) {
        const struct replay_options options = options_for_run(
            &sweep->options, &sweep->policies.configs[i], sweep->options.replay.seed);
        replay_input("churn:live=6:steps=12:max=4M:access=random:accesses=2", options);
    }
}

/* One word a line. */
void fuzz_options(struct bytes input)
{
    char name[] = "compare";
    char *words[MAX_WORDS + 1] = {name};
    int count = 1;
    bool is_safe = true;
    for (; count < MAX_WORDS && input.size > 0; count++) {
        words[count] = text_of(next_part(&input, '\n'));
        is_safe &= !may_be_path(words[count]);
    }
    if (is_safe) {
        struct settings settings;
        optind = 0;
        if (settings_parse(&settings, EVERY_OPTION | WITH_INPUTS, count, words)) {
            try_settings(&settings);
        }
        settings_destroy(&settings);
    }
    while (count > 1) {
        free(words[--count]);
    }
}

void fuzz_workload(struct bytes input)
{
    char *text = text_of(input);
    if (workload_knows(text)) {
        replay_input(text, options_for(input.size));
    } else {
        workload_nearest(text);
    }
    free(text);
}
