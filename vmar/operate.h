/* Operations that reach through mappings to the objects behind them. */
#ifndef VMAR_OPERATE_H
#define VMAR_OPERATE_H

#include "vmar/vmar.h"

/* As vmsim_vmar_operate. The range is whole pages of a live region. */
vmsim_status_t vmar_operate(struct vmar *region, vmsim_range_t range, vmsim_range_op_t op,
                            enum reach reach);

#endif
