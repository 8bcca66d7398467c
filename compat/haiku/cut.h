/*
 * Taking addresses away from areas, as munmap and a fixed mmap do. An area that loses all of them
 * is deleted, and one that loses an end keeps its id. One that loses its middle keeps the lower
 * part, and the upper part becomes a new area with the same name. Clones do not change.
 *
 * A failure changes nothing.
 */
#ifndef COMPAT_HAIKU_CUT_H
#define COMPAT_HAIKU_CUT_H

#include "compat/haiku/area.h"

/* Unmaps some of one area's addresses. */
status_t cut_area(struct area *area, vmsim_range_t addresses);

/* Makes an area at the model's base, in place of whatever areas and reserved ranges are there. */
status_t overwrite_with_area(const struct area *model);

#endif
