/* Puts the executable, heap, loader, vDSO and stack at the bases that layout.h has drawn. */
#ifndef LAB_LINUX_EXEC_BLOCKS_H
#define LAB_LINUX_EXEC_BLOCKS_H

#include "lab/linux/layout.h"

/*
 * Returns the address for a block that an ADDRESS_FIXED event asks for, which need not be free.
 * Only a block with a role moves, and only in a fresh layout. Call it for every such event, since
 * later blocks go by the earlier ones.
 */
uint64_t exec_block_address(struct layout *layout, const struct event *event, uint64_t page_size);

#endif
