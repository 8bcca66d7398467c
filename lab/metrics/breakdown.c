#include "lab/metrics/breakdown.h"

#include "base/arith.h"
#include "base/array.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define OTHERS "(others)"

const vmsim_metric_t region_metric_table[REGION_METRIC_COUNT] = {
    [REGION_METRIC_REGIONS] = {"regions", VMSIM_UNIT_COUNT,
                               "regions that had this path, with the copies that forks made"},
    [REGION_METRIC_SIZE_BYTES] = {"size_bytes", VMSIM_UNIT_BYTES, "of the largest of them"},
    [REGION_METRIC_PLACEMENTS] = {"placements", VMSIM_UNIT_COUNT,
                                  "addresses asked of the policy, for mappings and child regions"},
    [REGION_METRIC_FAILED_PLACEMENTS] = {"failed_placements", VMSIM_UNIT_COUNT,
                                         "placements that found no room"},
    [REGION_METRIC_PEAK_MAPPED_BYTES] = {"peak_mapped_bytes", VMSIM_UNIT_BYTES,
                                         "most memory mapped at once in one of them"},
    [REGION_METRIC_PEAK_SPAN_BYTES] = {"peak_span_bytes", VMSIM_UNIT_BYTES,
                                       "widest spread of its mappings, whoever placed them"},
    [REGION_METRIC_PEAK_PAGE_TABLE_BOUND_BYTES] =
        {"peak_page_table_bound_bytes", VMSIM_UNIT_BYTES,
         "page tables if its mappings alone were all touched"},
    [REGION_METRIC_FAULTS] = {"faults", VMSIM_UNIT_COUNT, "page faults served"},
    [REGION_METRIC_COPIED_PAGES] = {"copied_pages", VMSIM_UNIT_COUNT,
                                    "copy-on-write copies that those faults made"},
};

const vmsim_metric_t *vmsim_metric_by_region_at(size_t index)
{
    return index < REGION_METRIC_COUNT ? &region_metric_table[index] : NULL;
}

void breakdown_destroy(struct breakdown *breakdown)
{
    free(breakdown->rows);
    *breakdown = (struct breakdown){0};
}

struct breakdown_row *breakdown_append(struct breakdown *breakdown, const char *path)
{
    struct breakdown_row *rows =
        array_with_room(breakdown->rows, breakdown->count, &breakdown->capacity, sizeof *rows);
    if (!rows) {
        return NULL;
    }
    breakdown->rows = rows;
    struct breakdown_row *row = &breakdown->rows[breakdown->count++];
    *row = (struct breakdown_row){0};
    snprintf(row->path, sizeof row->path, "%s", path);
    return row;
}

static size_t find_row(const struct breakdown *breakdown, const char *path)
{
    size_t row = 0;
    while (row < breakdown->count && strcmp(breakdown->rows[row].path, path) != 0) {
        row++;
    }
    return row;
}

size_t breakdown_row_for(struct breakdown *breakdown, size_t parent, const char *label)
{
    const bool has_prefix = parent != BREAKDOWN_NO_ROW && parent != BREAKDOWN_ROOT_ROW;
    const char *prefix = has_prefix ? breakdown->rows[parent].path : "";
    char text[2 * REGION_PATH_SIZE];
    snprintf(text, sizeof text, "%s%s%s", prefix, has_prefix ? "/" : "", label);
    const char *path = text;
    size_t row = find_row(breakdown, path);
    if (row == breakdown->count &&
        (row >= BREAKDOWN_MAX_ROWS - 1 || strlen(path) >= REGION_PATH_SIZE ||
         strcmp(prefix, OTHERS) == 0)) {
        path = OTHERS;
        row = find_row(breakdown, path);
    }
    return row < breakdown->count || breakdown_append(breakdown, path) ? row : BREAKDOWN_NO_ROW;
}
