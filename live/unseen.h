/* Brings the trace and the mirror up to date with mappings that no watched call accounts for. */
#ifndef LIVE_UNSEEN_H
#define LIVE_UNSEEN_H

#include "live/state.h"

/*
 * Writes the unknown parts of the mappings that overlap a range, and returns whether there were
 * any. It reads /proc/PID/maps.
 */
bool unseen_write(const struct tracee *task, vmsim_range_t range);

#endif
