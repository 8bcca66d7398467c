/* Notes on what the tracer could not capture, or could not steer. */
#ifndef LIVE_GAPS_H
#define LIVE_GAPS_H

#include "live/tracer_types.h"
#include "trace/io/notes.h"

void gaps_point_out(const struct notes *notes, const struct tracer_result *result);

#endif
