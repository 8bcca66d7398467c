/* Operations that reach through mappings to the objects behind them. */
#ifndef VMAR_OPERATE_H
#define VMAR_OPERATE_H

#include "vmar/vmar.h"

/* The access that both the region's handle and each mapping's ceiling must allow. */
vmsim_prot_t access_for(vmsim_range_op_t op);

/*
 * As vmsim_vmar_operate. The range is whole pages of a live region. Its start moves past each
 * mapping that is done, and so stays in one that fails or gives VMSIM_SHOULD_WAIT.
 */
vmsim_status_t vmar_operate(struct vmar *region, vmsim_range_t *rest, vmsim_range_op_t op,
                            enum reach reach);

#endif
