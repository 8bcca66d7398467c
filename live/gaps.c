#include "live/gaps.h"

#include <inttypes.h>
#include <string.h>

static void point_out(const struct notes *notes, uint64_t count, const char *what)
{
    if (count > 0) {
        note(notes, VMSIM_LEVEL_NOTE, 0, "%" PRIu64 " %s", count, what);
    }
}

void gaps_point_out(const struct notes *notes, const struct tracer_result *result)
{
    if (result->tasks_without_events > 0) {
        note(notes, VMSIM_LEVEL_NOTE, 0,
             "%" PRIu64 " task(s) had no page-fault events (%s);"
             " their touches come from pagemap, in address order",
             result->tasks_without_events, strerror(result->events_error));
    }
    point_out(notes, result->full_rings,
              "burst(s) of page faults overflowed the event buffer;"
              " the rest come from pagemap, in address order");
    point_out(notes, result->unreadable_spaces,
              "process(es) could not be read in /proc; mappings and touches are missing");
    point_out(notes, result->unmeasured_spaces,
              "process(es) were gone before they could be read; their last touches and peaks are"
              " missing");
    point_out(notes, result->incomplete_searches,
              "search(es) of pagemap were incomplete; touches may be missing");
    point_out(notes, result->foreign_calls,
              "system call(s) of another instruction set, such as 32-bit, were not recorded or"
              " steered");
    point_out(notes, result->inexpressible_calls,
              "call(s) had effects that a trace cannot show (remap_file_pages)");
    point_out(notes, result->unsteered_calls,
              "block(s) lie where the kernel chose, as it would not take the policy's address");
    if (result->uncounted_mappings > 0) {
        note(notes, VMSIM_LEVEL_NOTE, 0,
             "the mappings could not be counted at every change;"
             " the kernel's peak may be up to %" PRIu64 " above the one seen",
             result->uncounted_mappings);
    }
}
