/* A target is an architecture with a placement range. A sweep runs on each that its lists give. */
#ifndef LAB_SWEEP_TARGETS_H
#define LAB_SWEEP_TARGETS_H

#include "base/arith.h"
#include "trace/io/notes.h"
#include "vmcore/arch.h"

enum { MAX_TARGETS = 256 };

struct target {
    const struct arch *arch;
    vmsim_range_t range;
};

/* The values of the options "arch" and "range". Neither list is empty. */
struct target_lists {
    const struct arch *archs[MAX_TARGETS];
    size_t arch_count;
    vmsim_range_t ranges[MAX_TARGETS];
    size_t range_count;
};

/* These replace a list with the text's, which has commas. They return false after noting a mistake.
 */
bool target_lists_set_archs(struct target_lists *lists, const char *text,
                            const struct notes *notes);
bool target_lists_set_ranges(struct target_lists *lists, const char *text,
                             const struct notes *notes);

static inline size_t target_lists_count(const struct target_lists *lists)
{
    return lists->arch_count * lists->range_count;
}

/* Returns false, after a note, if there are too many targets or one has no room. */
bool target_lists_check(const struct target_lists *lists, const struct notes *notes);

/* The whole pages of user space in the target's range, so that 0-4G is usable on any machine. */
vmsim_range_t target_usable_range(struct target target);

struct targets {
    struct target of[MAX_TARGETS];
    size_t count;
};

/* The lists have passed their check. Of targets that come to the same, only the first is kept. */
void targets_list(struct targets *targets, const struct target_lists *lists);

#endif
