/* Operations that reach through mappings to the objects behind them. */
#ifndef VMAR_OPERATE_H
#define VMAR_OPERATE_H

#include "vmar/vmar.h"

/* As vmsim_vmar_operate. The range is whole pages of a live region. */
vmsim_status_t vmar_operate(struct vmar *region, vmsim_range_t range, vmsim_range_op_t op,
                            enum reach reach);

/* Maps a snapshot of the mapping's object in its place, so that a debugger may write to it. */
vmsim_status_t mapping_make_private(struct mapping *mapping);

/* Moves whole pages of one anonymous mapping to a new object, and maps that in their place. */
vmsim_status_t mapping_give_object(struct mapping *mapping, vmsim_range_t range);

#endif
