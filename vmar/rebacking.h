/* Puts another object with the same bytes behind a mapping. On success the old mapping is gone. */
#ifndef VMAR_REBACKING_H
#define VMAR_REBACKING_H

#include "vmar/vmar.h"

/* Maps a snapshot of the mapping's object in its place, so that a debugger may write to it. */
vmsim_status_t mapping_make_private(struct mapping *mapping);

/* Moves whole pages of one anonymous mapping to a new object, and maps that in their place. */
vmsim_status_t mapping_give_object(struct mapping *mapping, vmsim_range_t range);

#endif
