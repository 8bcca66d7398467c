/* Reads the value of one argument, and what stands between it and the next. */
#ifndef TRACE_TRACERS_VALUES_H
#define TRACE_TRACERS_VALUES_H

#include "trace/strace/flag_sets.h"

/* FreeBSD's MAP_ALIGNED(n) is n in the flags from this bit up. */
enum { FREEBSD_ALIGNMENT_SHIFT = 24 };

/* Reads numbers and names with '|' between them. `names` may be null. */
bool scan_value(const char **text, const struct flag_set *names, uint64_t *value);

/* Skips any path that follows a descriptor, and returns whether a comma came next. */
bool scan_separator(const char **text);

#endif
