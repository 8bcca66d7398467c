#include "trace/workload/workload.h"

#include "base/nearest.h"
#include "base/parameters.h"
#include "trace/workload/builtin.h"

#include <assert.h>
#include <string.h>

static const struct workload *const workloads[] = {
    &workload_churn,  &workload_phases, &workload_stacks, &workload_reservations,
    &workload_robson, &workload_server, &workload_tree,
};

/*
 * Returns the index of the workload that the text names, or COUNT_OF(workloads) if there is none.
 */
static size_t index_of(const char *text)
{
    const struct word name = parameters_name(text);
    size_t index = 0;
    while (index < COUNT_OF(workloads) && !word_is(name, workloads[index]->name)) {
        index++;
    }
    return index;
}

bool workload_knows(const char *text)
{
    return index_of(text) < COUNT_OF(workloads);
}

bool workload_needs_version_2(const char *text)
{
    struct workload_parameters parameters;
    return workloads[index_of(text)]->has_regions ||
           (workload_read(text, 0, &(struct notes){0}, &parameters) &&
            parameters.of[PARAM_FLAG] != FLAG_NONE);
}

const char *workload_nearest(const char *text)
{
    struct nearest nearest = {.word = text, .length = parameters_name(text).length};
    for (size_t i = 0; i < COUNT_OF(workloads); i++) {
        nearest_offer(&nearest, workloads[i]->name);
    }
    return nearest.name;
}

bool workload_read(const char *text, uint64_t seed, const struct notes *notes,
                   struct workload_parameters *parameters)
{
    assert(workload_knows(text));
    const struct workload *workload = workloads[index_of(text)];
    return workload_parameters_read(parameters, workload->defaults, text + strlen(workload->name),
                                    seed, notes);
}

bool workload_generate(const char *text, uint64_t seed, struct call_sink *sink)
{
    struct workload_parameters parameters;
    if (!workload_read(text, seed, sink->notes, &parameters)) {
        return false;
    }
    struct generator generator = generator_open(&parameters, sink);
    const bool ok = workloads[index_of(text)]->run(&generator);
    generator_close(&generator);
    return ok;
}

void workload_describe(FILE *out)
{
    fputs("Workloads, with their defaults; give only the parameters that you change:\n", out);
    for (size_t i = 0; i < COUNT_OF(workloads); i++) {
        fprintf(out, "  %s%s\n      %s\n", workloads[i]->name, workloads[i]->defaults,
                workloads[i]->summary);
    }
    workload_parameters_describe(out);
}
