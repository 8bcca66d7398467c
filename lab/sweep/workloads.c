/* The public calls about synthetic workloads. */
#include "trace/workload/workload.h"

#include <stdio.h>
#include <stdlib.h>

bool vmsim_workload_exists(const char *text)
{
    return text && workload_knows(text);
}

bool vmsim_workloads_describe(vmsim_write_fn *write, void *context)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = write ? open_memstream(&text, &size) : NULL;
    if (!stream) {
        return false;
    }
    workload_describe(stream);
    const bool whole = !ferror(stream);
    const bool written = fclose(stream) == 0 && whole && write(context, text, size);
    free(text);
    return written;
}
