/*
 * What the tracer remembers about the addresses of one space, as a set of ranges for each fact.
 */
#ifndef LIVE_MARKS_H
#define LIVE_MARKS_H

#include "base/range/range_set.h"
#include "trace/events/call.h"

enum mark {
    MARK_MAPPED,
    MARK_GROWS_DOWN,
    MARK_WRITABLE,
    MARK_WRITE_ONLY, /* a replay would refuse a read here */
    MARK_TOUCHED,    /* the page's touch is in the trace, and still holds */
    MARK_WRITTEN,    /* so is a write to it, perhaps an ancestor's */
    MARK_COW,        /* that write came before a fork, so the next one must be shown too */
    MARK_MOVED,      /* relatives may hold such a page at different addresses */
    MARK_COUNT,
};

struct marks {
    struct range_set of[MARK_COUNT];
    uint64_t top;           /* no mapping ends above this */
    bool keeps_protections; /* only a search for touches needs them */
};

void marks_init(struct marks *marks, struct pool *pool, bool keeps_protections);
bool marks_out_of_memory(const struct marks *marks);

/* Each of these follows the change that it is named after. */
void marks_map(struct marks *marks, vmsim_range_t range, const struct content *content);
void marks_unmap(struct marks *marks, vmsim_range_t range);
void marks_protect(struct marks *marks, vmsim_range_t range, vmsim_prot_t prot);
void marks_drop_pages(struct marks *marks, vmsim_range_t range);
void marks_remap(struct marks *marks, const struct call *call);

/*
 * A fork takes two steps. The first copies all but MARK_TOUCHED and MARK_COW. Once the child's
 * pages have been marked as touched, the second forgets the writes to those that the child did not
 * get.
 */
void marks_begin_fork(struct marks *child, const struct marks *parent);
void marks_end_fork(struct marks *child);

/*
 * A page that is in use though no call mapped it shows that a stack has grown. Returns the range
 * from that page up to the stack, or an empty range for any other page.
 */
vmsim_range_t marks_growth_to(const struct marks *marks, uint64_t page);

/*
 * Returns the run of writable pages around a page. It is empty if that page is marked as written.
 */
vmsim_range_t marks_maybe_unwritten(const struct marks *marks, uint64_t page);

#endif
