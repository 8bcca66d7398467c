/* An address space at its end, as the public callback sees it. */
#ifndef LAB_REPLAY_FINAL_MAPS_H
#define LAB_REPLAY_FINAL_MAPS_H

#include "lab/replay/space_regions.h"

#include <vmsim/lab.h>

struct vmsim_final_space {
    const struct space *vm;
    const struct region_map *regions;
};

/* Describes a mapping, all but the region that it lies in. */
vmsim_final_mapping_t final_mapping_of(const struct mapping *mapping);

#endif
