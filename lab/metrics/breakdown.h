/*
 * A run's figures, region by region. A region is known by its path of labels, such as "heap/arena",
 * and all that have one path share a row: counts add up over them, and a peak takes the worst. A
 * row covers only what lies directly in its regions, so nothing is in two rows.
 */
#ifndef LAB_METRICS_BREAKDOWN_H
#define LAB_METRICS_BREAKDOWN_H

#include <vmsim/lab.h>

/* In the order of the output. */
enum region_metric {
    REGION_METRIC_REGIONS,
    REGION_METRIC_SIZE_BYTES,
    REGION_METRIC_PLACEMENTS,
    REGION_METRIC_FAILED_PLACEMENTS,
    REGION_METRIC_PEAK_MAPPED_BYTES,
    REGION_METRIC_PEAK_SPAN_BYTES,
    REGION_METRIC_PEAK_PAGE_TABLE_BOUND_BYTES,
    REGION_METRIC_FAULTS,
    REGION_METRIC_COPIED_PAGES,
    REGION_METRIC_COUNT,
};

extern const vmsim_metric_t region_metric_table[REGION_METRIC_COUNT];

enum { BREAKDOWN_MAX_ROWS = 1024, REGION_PATH_SIZE = 128 };

struct breakdown_row {
    char path[REGION_PATH_SIZE];
    uint64_t of[REGION_METRIC_COUNT];
};

/* Start it as all zeros. Rows come in the order in which their first regions were made. */
struct breakdown {
    struct breakdown_row *rows;
    size_t count;
    size_t capacity;
};

/* Leaves it empty. */
void breakdown_destroy(struct breakdown *breakdown);

/* Adds a row of zeros. Null if memory is short. */
struct breakdown_row *breakdown_append(struct breakdown *breakdown, const char *path);

/* The root's row is the first, and its children's paths are just their labels. */
#define BREAKDOWN_ROOT_ROW ((size_t)0)
#define BREAKDOWN_NO_ROW SIZE_MAX

/*
 * Finds or adds the row of a region, whose `parent` is BREAKDOWN_NO_ROW if it is a root. Regions
 * whose paths are too many or too long share one row. Returns BREAKDOWN_NO_ROW if memory is short.
 */
size_t breakdown_row_for(struct breakdown *breakdown, size_t parent, const char *label);

#endif
