#include "lab/sweep/advice.h"

#include <inttypes.h>

void point_out_many_mappings(const struct notes *notes, const vmsim_run_t *runs, size_t count)
{
    enum { USUAL_MAP_COUNT = 65530 };
    const struct named_policy *reported = NULL;
    for (const vmsim_run_t *run = runs; run < runs + count; run++) {
        const uint64_t peak = run->metrics.of[METRIC_PEAK_MAPPINGS].whole;
        if (run->finished && peak > USUAL_MAP_COUNT && run->policy != reported) {
            note(notes, VMSIM_LEVEL_NOTE, 0,
                 "under %s the peak of %" PRIu64
                 " mappings is above Linux's usual vm.max_map_count of 65,530,"
                 " and Linux may count more",
                 run->policy->name, peak);
            reported = run->policy;
        }
    }
}

void suggest_architecture(const struct notes *notes, const struct arch *chosen,
                          uint64_t highest_address)
{
    const struct arch *smallest_fitting = NULL;
    for (size_t i = 0; arch_at(i); i++) {
        const struct arch *arch = arch_at(i);
        if (arch->user_end >= highest_address &&
            (!smallest_fitting || arch->user_end < smallest_fitting->user_end)) {
            smallest_fitting = arch;
        }
    }
    /* Linux starts mapping near the top of user space. In 32 bits it may start halfway up, and qemu
     * lower still. */
    const uint64_t eighths = highest_address <= 4 * GIB ? 1 : 6;
    const bool near_its_top =
        smallest_fitting && highest_address > smallest_fitting->user_end / 8 * eighths;
    if (smallest_fitting && (highest_address > chosen->user_end ||
                             (near_its_top && smallest_fitting->user_end < chosen->user_end / 4))) {
        note(notes, VMSIM_LEVEL_NOTE, 0,
             "the recorded addresses reach 0x%" PRIx64 ", which suggests --arch %s rather than %s",
             highest_address, smallest_fitting->name, chosen->name);
    }
}
