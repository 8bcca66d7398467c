#include "lab/metrics/metrics.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

const vmsim_metric_t metric_table[METRIC_COUNT] = {
    [METRIC_EVENTS] = {"events", VMSIM_UNIT_COUNT, "memory calls, touches and accesses replayed"},
    [METRIC_PLACEMENTS] = {"placements", VMSIM_UNIT_COUNT, "addresses asked of the policy"},
    [METRIC_FAILED_PLACEMENTS] = {"failed_placements", VMSIM_UNIT_COUNT,
                                  "placements that found no room"},
    [METRIC_FAILED_BY_FRAGMENTATION] =
        {"failed_by_fragmentation", VMSIM_UNIT_COUNT,
         "failures with enough free space in all; the rest were too big"},
    [METRIC_MATCHED_ADDRESSES] = {"matched_addresses", VMSIM_UNIT_COUNT,
                                  "placements predicted exactly"},
    [METRIC_PEAK_MAPPED_BYTES] = {"peak_mapped_bytes", VMSIM_UNIT_BYTES,
                                  "most memory mapped at once"},
    [METRIC_FINAL_MAPPED_BYTES] = {"final_mapped_bytes", VMSIM_UNIT_BYTES,
                                   "mapped at exit or end of input"},
    [METRIC_PEAK_MAPPINGS] = {"peak_mappings", VMSIM_UNIT_COUNT,
                              "most mappings at once, as Linux counts them"},
    [METRIC_PEAK_SPAN_BYTES] = {"peak_span_bytes", VMSIM_UNIT_BYTES,
                                "widest spread of the blocks that the policy placed"},
    [METRIC_FRAGMENTATION] = {"fragmentation", VMSIM_UNIT_RATIO,
                              "share of that span beyond the peak of its blocks"},
    [METRIC_MIN_LARGEST_HOLE_BYTES] = {"min_largest_hole_bytes", VMSIM_UNIT_BYTES,
                                       "largest request that fitted at the worst moment"},
    [METRIC_PEAK_PAGE_TABLE_BYTES] = {"peak_page_table_bytes", VMSIM_UNIT_BYTES,
                                      "most page tables held at once for the touched pages"},
    [METRIC_PEAK_PAGE_TABLE_BOUND_BYTES] =
        {"peak_page_table_bound_bytes", VMSIM_UNIT_BYTES,
         "page tables if all that the input maps were touched; an estimate"},
    [METRIC_TLB_MISSES] = {"tlb_misses", VMSIM_UNIT_COUNT, "misses in the last TLB level"},
    [METRIC_PEAK_PLACED_BYTES] = {"peak_placed_bytes", VMSIM_UNIT_BYTES,
                                  "most memory in blocks that the policy placed"},
    [METRIC_ADDRESS_SPACES] = {"address_spaces", VMSIM_UNIT_COUNT,
                               "the first, and one for each fork and exec"},
    [METRIC_HONOURED_HINTS] = {"honoured_hints", VMSIM_UNIT_COUNT,
                               "mappings that went where the program asked"},
    [METRIC_RELOCATED] = {"relocated", VMSIM_UNIT_COUNT,
                          "fixed mappings and heaps that had to go elsewhere"},
    [METRIC_TRIMMED_BLOCKS] = {"trimmed_blocks", VMSIM_UNIT_COUNT,
                               "blocks mapped too large, then trimmed to align"},
    [METRIC_FAILED_REMAPS] = {"failed_remaps", VMSIM_UNIT_COUNT,
                              "mremaps that could neither grow nor move"},
    [METRIC_SKIPPED_EVENTS] = {"skipped_events", VMSIM_UNIT_COUNT,
                               "calls on memory whose placement had failed"},
    [METRIC_UNKNOWN_RANGES] = {"unknown_ranges", VMSIM_UNIT_COUNT,
                               "calls on memory never seen mapped"},
    [METRIC_FAILED_CALLS] = {"failed_calls", VMSIM_UNIT_COUNT,
                             "calls that failed in the recording"},
    [METRIC_DAMAGED_LINES] = {"damaged_lines", VMSIM_UNIT_COUNT, "calls that could not be read"},
    [METRIC_BASE_SAMPLES] = {"base_samples", VMSIM_UNIT_COUNT,
                             "placements that the base was taken from"},
    [METRIC_FINAL_HOLES] = {"final_holes", VMSIM_UNIT_COUNT,
                            "gaps between the placed blocks at the end"},
    [METRIC_FURTHER_BLOCKS] = {"further_blocks", VMSIM_UNIT_COUNT,
                               "more blocks of the --fit size that would fit at the end"},
    [METRIC_ENTROPY_BITS] = {"entropy_bits", VMSIM_UNIT_BITS,
                             "mean bits of a placement's address, or a lower bound"},
    [METRIC_ENTROPY_GIVEN_PREVIOUS_BITS] = {"entropy_given_previous_bits", VMSIM_UNIT_BITS,
                                            "the same once the previous address is known"},
    [METRIC_NS_PER_PLACEMENT] = {"ns_per_placement", VMSIM_UNIT_NANOSECONDS,
                                 "host time to choose and map"},
    [METRIC_FINAL_MAPPINGS] = {"final_mappings", VMSIM_UNIT_COUNT,
                               "mappings at exit or end of input"},
    [METRIC_PEAK_ACCESSIBLE_BYTES] = {"peak_accessible_bytes", VMSIM_UNIT_BYTES,
                                      "most memory mapped with any access"},
    [METRIC_RECORDED_FAILURES] = {"recorded_failures", VMSIM_UNIT_COUNT,
                                  "calls that the recording's kernel refused for want of room"},
    [METRIC_REFUSED_CALLS] = {"refused_calls", VMSIM_UNIT_COUNT,
                              "calls that pass a limit, or are invalid on this architecture"},
    [METRIC_FIXED_COLLISIONS] =
        {"fixed_collisions", VMSIM_UNIT_COUNT,
         "fixed requests that met a block which they did not meet when recorded"},
    [METRIC_RECORDED_FAILURES_WITH_ROOM] = {"recorded_failures_with_room", VMSIM_UNIT_COUNT,
                                            "recorded failures that this run's gaps had room for"},
    [METRIC_RECORDED_PEAK_MAPPINGS] = {"recorded_peak_mappings", VMSIM_UNIT_COUNT,
                                       "most mappings that the recording's kernel counted"},
    [METRIC_RECORDED_PEAK_PAGE_TABLE_BYTES] = {"recorded_peak_page_table_bytes", VMSIM_UNIT_BYTES,
                                               "most page tables that the recording's kernel held"},
    [METRIC_PEAK_REGIONS] = {"peak_regions", VMSIM_UNIT_COUNT, "most sub-regions alive at once"},
    [METRIC_PEAK_RESIDENT_BYTES] = {"peak_resident_bytes", VMSIM_UNIT_BYTES,
                                    "most of the machine's frames in use at once"},
    [METRIC_FAULTS] = {"faults", VMSIM_UNIT_COUNT, "page faults served, one page each"},
    [METRIC_COPIED_PAGES] = {"copied_pages", VMSIM_UNIT_COUNT,
                             "copy-on-write copies after a fork or a snapshot"},
    [METRIC_SWAPPED_PAGES] = {"swapped_pages", VMSIM_UNIT_COUNT, "pages sent to swap"},
    [METRIC_COPIED_FILE_PAGES] = {"copied_file_pages", VMSIM_UNIT_COUNT,
                                  "pages of files copied for a write to a private mapping"},
    [METRIC_PEAK_ANONYMOUS_BYTES] =
        {"peak_anonymous_bytes", VMSIM_UNIT_BYTES,
         "most private memory resident in one space, as RssAnon counts it"},
    [METRIC_RECORDED_PEAK_ANONYMOUS_BYTES] = {"recorded_peak_anonymous_bytes", VMSIM_UNIT_BYTES,
                                              "highest RssAnon that the recording's kernel showed"},
    [METRIC_CODE_REACH_BYTES] = {"code_reach_bytes", VMSIM_UNIT_BYTES,
                                 "widest spread of executable memory"},
    [METRIC_PLACED_CODE_REACH_BYTES] = {"placed_code_reach_bytes", VMSIM_UNIT_BYTES,
                                        "the same within the blocks that the policy placed"},
    [METRIC_SEARCH_STEPS] = {"search_steps", VMSIM_UNIT_MEAN,
                             "gap searches and index nodes visited, for each placement"},
    [METRIC_GAP_SEARCHES] = {"gap_searches", VMSIM_UNIT_MEAN, "the searches alone"},
    [METRIC_FORESIGHT] = {"foresight", VMSIM_UNIT_COUNT,
                          "1 if the policy knew what would become of each block"},
    [METRIC_CHOICE_BITS] = {"choice_bits", VMSIM_UNIT_BITS,
                            "mean bits of an address, given all the earlier ones"},
    [METRIC_SPACE_BOUND_BYTES] = {"space_bound_bytes", VMSIM_UNIT_BYTES,
                                  "least space that any policy could need"},
    [METRIC_SPACE_NEEDED_BYTES] = {"space_needed_bytes", VMSIM_UNIT_BYTES,
                                   "smallest space in which no request fails"},
    [METRIC_SPACE_RATIO] = {"space_ratio", VMSIM_UNIT_RATIO, "space needed, over the bound"},
    [METRIC_SPACE_SAFE_BYTES] = {"space_safe_bytes", VMSIM_UNIT_BYTES,
                                 "size from which on no failure was seen"},
    [METRIC_EXIT_STATUS] = {"exit_status", VMSIM_UNIT_COUNT,
                            "of the real program, as a shell gives it"},
    [METRIC_USER_TIME_NS] = {"user_time_ns", VMSIM_UNIT_NANOSECONDS,
                             "that all its tasks spent in user mode"},
    [METRIC_SIGNAL] = {"signal", VMSIM_UNIT_COUNT, "that ended it, or 0"},
    [METRIC_RECORDED_EXIT_STATUS] = {"recorded_exit_status", VMSIM_UNIT_COUNT,
                                     "its exit status under no policy"},
    [METRIC_TIMED_OUT] = {"timed_out", VMSIM_UNIT_COUNT, "1 if it was killed at the time limit"},
    [METRIC_MEASURED_FAILED_PLACEMENTS] = {"measured_failed_placements", VMSIM_UNIT_COUNT,
                                           "failed_placements of the real program"},
    [METRIC_MEASURED_PEAK_MAPPINGS] = {"measured_peak_mappings", VMSIM_UNIT_COUNT,
                                       "peak_mappings of the real program"},
    [METRIC_MEASURED_PEAK_PAGE_TABLE_BYTES] = {"measured_peak_page_table_bytes", VMSIM_UNIT_BYTES,
                                               "peak_page_table_bytes of the real program"},
    [METRIC_MEASURED_PEAK_RESIDENT_BYTES] = {"measured_peak_resident_bytes", VMSIM_UNIT_BYTES,
                                             "VmHWM of the real program"},
    [METRIC_MEASURED_PEAK_ANONYMOUS_BYTES] = {"measured_peak_anonymous_bytes", VMSIM_UNIT_BYTES,
                                              "RssAnon of the real program"},
    [METRIC_MEASURED_FAULTS] = {"measured_faults", VMSIM_UNIT_COUNT, "faults of the real program"},
    [METRIC_MAPPINGS_ERROR] = {"mappings_error", VMSIM_UNIT_RATIO,
                               "distance of peak_mappings from the measured, as a share of that"},
    [METRIC_PAGE_TABLES_ERROR] = {"page_tables_error", VMSIM_UNIT_RATIO,
                                  "the same for peak_page_table_bytes"},
};

enum metric metric_named(const char *name)
{
    /* A table asks for every figure of every run, mostly by the very names that it got from here.
     */
    for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
        if (metric_table[metric].name == name) {
            return metric;
        }
    }
    enum metric metric = name ? 0 : METRIC_COUNT;
    while (metric < METRIC_COUNT && strcmp(metric_table[metric].name, name) != 0) {
        metric++;
    }
    return metric;
}

const vmsim_metric_t *vmsim_metric_at(size_t index)
{
    return index < METRIC_COUNT ? &metric_table[index] : NULL;
}

const vmsim_metric_t *vmsim_metric_find(const char *name)
{
    return vmsim_metric_at(metric_named(name));
}

/* The calling program's locale chooses printf's decimal separator, and JSON allows only a point. */
static void use_decimal_point(char *number)
{
    static const char digits[] = "0123456789";
    char *separator = number + strspn(number, digits);
    const char *fraction = separator + strcspn(separator, digits);
    if (fraction > separator) {
        *separator = '.';
        memmove(separator + 1, fraction, strlen(fraction) + 1);
    }
}

void figure_format(enum metric metric, struct figure figure, char text[VMSIM_FIGURE_SIZE])
{
    if (metric_is_whole(metric)) {
        snprintf(text, VMSIM_FIGURE_SIZE, "%" PRIu64, figure.whole);
        return;
    }
    const vmsim_unit_t unit = metric_table[metric].unit;
    const int decimals = unit == VMSIM_UNIT_RATIO || unit == VMSIM_UNIT_MEAN ? 12
                         : metric == METRIC_CHOICE_BITS                      ? 6
                                                                             : 1;
    snprintf(text, VMSIM_FIGURE_SIZE, "%.*f", decimals, figure.real);
    use_decimal_point(text + (text[0] == '-'));
}
