/* The figures of one run. docs/metrics.md defines them, and their names are fixed. */
#ifndef LAB_METRICS_METRICS_H
#define LAB_METRICS_METRICS_H

#include <vmsim/lab.h>

/* In the order of the output. */
enum metric {
    METRIC_EVENTS,
    METRIC_PLACEMENTS,
    METRIC_FAILED_PLACEMENTS,
    METRIC_FAILED_BY_FRAGMENTATION,
    METRIC_MATCHED_ADDRESSES,
    METRIC_PEAK_MAPPED_BYTES,
    METRIC_FINAL_MAPPED_BYTES,
    METRIC_PEAK_MAPPINGS,
    METRIC_PEAK_SPAN_BYTES,
    METRIC_FRAGMENTATION,
    METRIC_MIN_LARGEST_HOLE_BYTES,
    METRIC_PEAK_PAGE_TABLE_BYTES,
    METRIC_PEAK_PAGE_TABLE_BOUND_BYTES,
    METRIC_TLB_MISSES,
    METRIC_PEAK_PLACED_BYTES,
    METRIC_ADDRESS_SPACES,
    METRIC_HONOURED_HINTS,
    METRIC_RELOCATED,
    METRIC_TRIMMED_BLOCKS,
    METRIC_FAILED_REMAPS,
    METRIC_SKIPPED_EVENTS,
    METRIC_UNKNOWN_RANGES,
    METRIC_FAILED_CALLS,
    METRIC_DAMAGED_LINES,
    METRIC_BASE_SAMPLES,
    METRIC_FINAL_HOLES,
    METRIC_FURTHER_BLOCKS,
    METRIC_ENTROPY_BITS,
    METRIC_ENTROPY_GIVEN_PREVIOUS_BITS,
    METRIC_NS_PER_PLACEMENT,
    METRIC_FINAL_MAPPINGS,
    METRIC_PEAK_ACCESSIBLE_BYTES,
    METRIC_RECORDED_FAILURES,
    METRIC_REFUSED_CALLS,
    METRIC_FIXED_COLLISIONS,
    METRIC_RECORDED_FAILURES_WITH_ROOM,
    METRIC_RECORDED_PEAK_MAPPINGS,
    METRIC_RECORDED_PEAK_PAGE_TABLE_BYTES,
    METRIC_PEAK_REGIONS,
    METRIC_PEAK_RESIDENT_BYTES,
    METRIC_FAULTS,
    METRIC_COPIED_PAGES,
    METRIC_SWAPPED_PAGES,
    METRIC_COPIED_FILE_PAGES,
    METRIC_PEAK_ANONYMOUS_BYTES,
    METRIC_RECORDED_PEAK_ANONYMOUS_BYTES,
    METRIC_CODE_REACH_BYTES,
    METRIC_PLACED_CODE_REACH_BYTES,
    METRIC_SEARCH_STEPS,
    METRIC_GAP_SEARCHES,
    METRIC_FORESIGHT,
    METRIC_CHOICE_BITS,
    METRIC_SPACE_BOUND_BYTES,
    METRIC_SPACE_NEEDED_BYTES,
    METRIC_SPACE_RATIO,
    METRIC_SPACE_SAFE_BYTES,
    /* Only runs of a real program have those from here on. */
    METRIC_EXIT_STATUS,
    METRIC_SIGNAL,
    METRIC_TIMED_OUT,
    METRIC_USER_TIME_NS,
    METRIC_RECORDED_EXIT_STATUS,
    METRIC_MEASURED_FAILED_PLACEMENTS,
    METRIC_MEASURED_PEAK_MAPPINGS,
    METRIC_MEASURED_PEAK_PAGE_TABLE_BYTES,
    METRIC_MEASURED_PEAK_RESIDENT_BYTES,
    METRIC_MEASURED_PEAK_ANONYMOUS_BYTES,
    METRIC_MEASURED_FAULTS,
    METRIC_MAPPINGS_ERROR,
    METRIC_PAGE_TABLES_ERROR,
    METRIC_COUNT,
};

extern const vmsim_metric_t metric_table[METRIC_COUNT];

/* A figure that the input cannot support is not known, which is not the same as 0. */
struct figure {
    bool known;
    bool estimate;    /* it rests on a guess about what the input does not show */
    bool lower_bound; /* the truth is this much or more */
    union {
        uint64_t whole; /* counts and bytes */
        double real;    /* ratios, times and bits */
    };
};

struct metrics {
    struct figure of[METRIC_COUNT];
};

/* Whether results have this field only if it was asked for. */
static inline bool metric_is_optional(enum metric metric)
{
    return metric == METRIC_NS_PER_PLACEMENT ||
           (metric >= METRIC_SPACE_BOUND_BYTES && metric <= METRIC_SPACE_SAFE_BYTES) ||
           metric >= METRIC_EXIT_STATUS;
}

static inline bool metric_is_whole(enum metric metric)
{
    return metric_table[metric].unit == VMSIM_UNIT_COUNT ||
           metric_table[metric].unit == VMSIM_UNIT_BYTES;
}

static inline struct figure whole_figure(uint64_t value)
{
    return (struct figure){.known = true, .whole = value};
}

static inline struct figure real_figure(double value)
{
    return (struct figure){.known = true, .real = value};
}

static inline void raise_peak(struct figure *peak, uint64_t value)
{
    peak->known = true;
    peak->whole = value > peak->whole ? value : peak->whole;
}

static inline double figure_value(enum metric metric, struct figure figure)
{
    return metric_is_whole(metric) ? (double)figure.whole : figure.real;
}

/* METRIC_COUNT if no metric has that name. */
enum metric metric_named(const char *name);

/* Writes a known figure as result files spell it, in any locale. */
void figure_format(enum metric metric, struct figure figure, char text[VMSIM_FIGURE_SIZE]);

#endif
