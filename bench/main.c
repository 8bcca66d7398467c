/* Runs the part that is named on the command line, or all of them. */
#include "bench/bench.h"

#include <stdio.h>
#include <string.h>

/*
 * `access` starts a thread, after which every lock in this process costs more. So the parts that
 * follow it only time other processes.
 */
static const struct part {
    const char *name;
    void (*run)(char *const *arguments);
} parts[] = {
    {"index", bench_index},   {"aligned", bench_aligned}, {"policies", bench_policies},
    {"host", bench_host},     {"faults", bench_faults},   {"access", bench_access},
    {"replay", bench_replay}, {"runs", bench_runs},       {"million", bench_million},
    {"live", bench_live},
};

int main(int argc, char **argv)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    if (argc == 4 && strcmp(argv[1], "log") == 0) {
        bench_log(argv + 2);
        return 0;
    }
    if (argc == 4 && strcmp(argv[1], "churn") == 0) {
        bench_churn(argv + 2);
        return 0;
    }
    bool known = false;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (argc < 2 || strcmp(argv[1], parts[i].name) == 0) {
            parts[i].run(argv + (argc < 2 ? argc : 2));
            known = true;
        }
    }
    if (!known) {
        fputs("Usage: bench [index | aligned | policies [POLICY]... | host | faults | access |\n"
              "              replay | runs | million | live]\n"
              "       bench log LIVE LINES\n"
              "       bench churn LIVE THREADS\n",
              stderr);
    }
    return known ? 0 : 2;
}
