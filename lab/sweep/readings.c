#include "lab/sweep/readings.h"

#include <stdlib.h>

static size_t readings_of_input(const vmsim_results_t *results, size_t input)
{
    const vmsim_run_t *runs = results_row(results, input, 0);
    const bool varies =
        results->seeds > 1 && runs[0].conditions.workload_seed != runs[1].conditions.workload_seed;
    return varies ? results->seeds : 1;
}

struct reading *readings_list(vmsim_results_t *results, size_t targets, size_t *count)
{
    *count = readings_of_input(results, 0);
    for (size_t input = targets; input < results->inputs; input += targets) {
        *count += readings_of_input(results, input);
    }
    struct reading *list = calloc(*count, sizeof *list);
    struct reading *next = list;
    for (size_t input = 0; list && input < results->inputs; input += targets) {
        const size_t readings = readings_of_input(results, input);
        for (size_t i = 0; i < readings; i++) {
            *next++ = (struct reading){results, input, targets, i, results->seeds / readings};
        }
    }
    return list;
}

vmsim_run_t *reading_run(const struct reading *reading, size_t index)
{
    const vmsim_results_t *results = reading->results;
    const size_t row = index / reading->seeds;
    return results_row(results, reading->first_input + row / results->policies,
                       row % results->policies) +
           reading->first_seed + index % reading->seeds;
}

bool run_is_due(const vmsim_results_t *results, const vmsim_run_t *run)
{
    const struct shard shard = results->shard;
    return !run->finished &&
           (shard.count == 0 || (size_t)(run - results->runs) % shard.count == shard.number - 1);
}

size_t reading_count_due(const struct reading *reading)
{
    size_t due = 0;
    for (size_t i = 0; i < reading_run_count(reading); i++) {
        due += run_is_due(reading->results, reading_run(reading, i));
    }
    return due;
}
