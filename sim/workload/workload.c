#include "sim/workload/workload.h"

bool workload_knows(const char *text)
{
    (void)text;
    return false;
}

bool workload_generate(const char *text, uint64_t seed, struct call_sink *sink)
{
    (void)seed;
    note(sink->notes, LEVEL_ERROR, 0, "no workload is named %s", text);
    return false;
}

void workload_describe(FILE *out)
{
    fputs("There are no workloads yet.\n", out);
}
