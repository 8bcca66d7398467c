#include "cli/report/columns.h"

#include "base/arith.h"
#include "base/nearest.h"

#include <string.h>

/* A prediction that is further than this from the real program's figure is called doubtful. */
#define MODEL_ERROR 0.03

/* From strace logs, mappings have been a third too few, and page tables 2.4 times too many or few.
 */
#define MAPPINGS_ESTIMATE_ERROR 0.57
#define PAGE_TABLES_ESTIMATE_ERROR 1.41

/* Where exec's blocks happen to lie moves the page tables by a few pages. */
#define LAYOUT_TABLE_BYTES (4 * 4096.0)

#define SPACE_RESOLUTION 0.01
#define BITS_RESOLUTION 0.1
#define HOST_TIME_NOISE 0.25

enum { FAILED, STUCK, REFUSED, COLLISIONS, MAPPINGS, PAGE_TABLES, SPACE, BITS };

#define FAILURES(heading_, metric_, presence_) \
    { \
        .heading = (heading_), .metric = (metric_), .better = BETTER_LOWER, \
        .presence = (presence_), .kind = COLUMN_FAILURES \
    }
#define AMOUNT(heading_, metric_, better_, presence_, share_) \
    { \
        .heading = (heading_), .metric = (metric_), .better = (better_), .presence = (presence_), \
        .error.share = (share_) \
    }

static const struct column columns[] = {
    [FAILED] = FAILURES("failed", "failed_placements", ALWAYS),
    [STUCK] = FAILURES("stuck", "failed_remaps", IF_NONZERO),
    [REFUSED] = FAILURES("refused", "refused_calls", IF_NONZERO),
    [COLLISIONS] = FAILURES("collisions", "fixed_collisions", IF_KNOWN),
    [MAPPINGS] = {.heading = "mappings",
                  .metric = "peak_mappings",
                  .better = BETTER_LOWER,
                  .presence = ALWAYS,
                  .error = {MODEL_ERROR, MAPPINGS_ESTIMATE_ERROR, 0}},
    [PAGE_TABLES] = {.heading = "page tables",
                     .metric = "peak_page_table_bytes",
                     .fallback = "peak_page_table_bound_bytes",
                     .meaning = "most held at once for the pages that were touched",
                     .better = BETTER_LOWER,
                     .presence = ALWAYS,
                     .error = {MODEL_ERROR, PAGE_TABLES_ESTIMATE_ERROR, LAYOUT_TABLE_BYTES}},
    [SPACE] = {.heading = "space",
               .metric = "space_ratio",
               .is_multiple = true,
               .meaning = "the least in which no request fails, over the bound for any policy",
               .better = BETTER_LOWER,
               .presence = IF_KNOWN,
               .error.share = SPACE_RESOLUTION},
    [BITS] = {.heading = "bits",
              .metric = "choice_bits",
              .meaning = "randomness in each address, given all the earlier ones",
              .better = BETTER_HIGHER,
              .presence = IF_KNOWN,
              .kind = COLUMN_LEVEL,
              .error.least = BITS_RESOLUTION},
    /* The next five have a value only if an option or the input asks for it. */
    {.heading = "entropy",
     .metric = "entropy_bits",
     .better = BETTER_HIGHER,
     .presence = IF_KNOWN,
     .kind = COLUMN_LEVEL,
     .error.least = 1},
    AMOUNT("swapped", "swapped_pages", BETTER_LOWER, IF_NONZERO, MODEL_ERROR),
    AMOUNT("TLB misses", "tlb_misses", BETTER_LOWER, IF_NONZERO, MODEL_ERROR),
    AMOUNT("more fit", "further_blocks", BETTER_HIGHER, IF_KNOWN, 0),
    AMOUNT("time", "ns_per_placement", BETTER_LOWER, IF_NONZERO, HOST_TIME_NOISE),
    AMOUNT("placed", "placements", BETTER_NEITHER, ON_REQUEST, 0),
    FAILURES("fragmented", "failed_by_fragmentation", ON_REQUEST),
    FAILURES("relocated", "relocated", ON_REQUEST),
    AMOUNT("span", "peak_span_bytes", BETTER_LOWER, ON_REQUEST, MODEL_ERROR),
    {.heading = "fragmentation",
     .metric = "fragmentation",
     .better = BETTER_LOWER,
     .kind = COLUMN_LEVEL,
     .error.least = MODEL_ERROR},
    AMOUNT("largest hole", "min_largest_hole_bytes", BETTER_HIGHER, ON_REQUEST, MODEL_ERROR),
    AMOUNT("code reach", "code_reach_bytes", BETTER_LOWER, ON_REQUEST, MODEL_ERROR),
    AMOUNT("resident", "peak_resident_bytes", BETTER_LOWER, ON_REQUEST, MODEL_ERROR),
    AMOUNT("copied", "copied_pages", BETTER_LOWER, ON_REQUEST, MODEL_ERROR),
};

const struct column *const failed_column = &columns[FAILED];
const struct column *const refused_column = &columns[REFUSED];
const struct column *const page_tables_column = &columns[PAGE_TABLES];
const struct column *const space_column = &columns[SPACE];
const struct column *const bits_column = &columns[BITS];

static bool is_named(const char *known, const char *name, size_t length)
{
    size_t i = 0;
    while (i < length && (known[i] == name[i] || (known[i] == ' ' && name[i] == '-'))) {
        i++;
    }
    return i == length && known[i] == '\0';
}

/* A metric's name always means that metric alone, even where a column of it shows more. */
static struct column column_of_metric(const vmsim_metric_t *metric)
{
    const bool level = metric->unit == VMSIM_UNIT_BITS || metric->unit == VMSIM_UNIT_RATIO;
    struct column column = {.kind = level ? COLUMN_LEVEL : COLUMN_AMOUNT};
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        if (strcmp(columns[i].metric, metric->name) == 0 ||
            (columns[i].fallback && strcmp(columns[i].fallback, metric->name) == 0)) {
            column = columns[i];
        }
    }
    if (!column.heading || column.fallback) {
        column.heading = column.metric = metric->name;
        column.fallback = column.meaning = NULL;
    }
    return column;
}

static bool column_named(const char *name, size_t length, struct column *column)
{
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        if (is_named(columns[i].heading, name, length)) {
            *column = columns[i];
            return true;
        }
    }
    for (size_t i = 0; vmsim_metric_at(i); i++) {
        if (is_named(vmsim_metric_at(i)->name, name, length)) {
            *column = column_of_metric(vmsim_metric_at(i));
            return true;
        }
    }
    return false;
}

static struct unknown_column describe_unknown(const char *name, size_t length)
{
    struct nearest nearest = {.word = name, .length = length};
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        nearest_offer(&nearest, columns[i].heading);
    }
    for (size_t i = 0; vmsim_metric_at(i); i++) {
        nearest_offer(&nearest, vmsim_metric_at(i)->name);
    }
    return (struct unknown_column){name, (int)min_u64(length, INT16_MAX), nearest.name};
}

size_t columns_find(const struct column_list *list, const struct column *column)
{
    size_t index = 0;
    while (index < list->count && strcmp(list->of[index].heading, column->heading) != 0) {
        index++;
    }
    return index;
}

void columns_add(struct column_list *list, const struct column *column)
{
    const size_t index = columns_find(list, column);
    if (index < MAX_COLUMNS) {
        list->of[index] = *column;
        list->count += index == list->count;
    }
}

bool columns_parse(const char *text, struct column_list *list, struct unknown_column *unknown)
{
    const bool has_defaults = !text || *text == '+';
    list->count = 0;
    for (size_t i = 0; has_defaults && i < COUNT_OF(columns); i++) {
        if (columns[i].presence != ON_REQUEST) {
            columns_add(list, &columns[i]);
        }
    }
    for (const char *name = text; name;) {
        name += *name == '+';
        const size_t length = strcspn(name, ",");
        struct column column;
        if (!column_named(name, length, &column)) {
            *unknown = describe_unknown(name, length);
            return false;
        }
        column.presence = ALWAYS;
        columns_add(list, &column);
        name = name[length] == ',' ? name + length + 1 : NULL;
    }
    return true;
}

const char *column_meaning(const struct column *column)
{
    return column->meaning ? column->meaning : vmsim_metric_find(column->metric)->meaning;
}
