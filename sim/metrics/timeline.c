#include "sim/metrics/timeline.h"
#include <stdlib.h>
struct timeline *timeline_create(void)
{
    return malloc(1);
}
void timeline_destroy(struct timeline *timeline)
{
    free(timeline);
}
