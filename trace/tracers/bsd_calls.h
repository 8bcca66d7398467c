/* How the memory calls of FreeBSD and macOS differ from Linux's, in name, flags and errors. */
#ifndef TRACE_TRACERS_BSD_CALLS_H
#define TRACE_TRACERS_BSD_CALLS_H

#include "trace/tracers/signatures.h"

extern const struct signature freebsd_signatures[];
extern const struct signature macos_signatures[];

/* Reads the errno at `text`, and ends the line's call with that failure. */
void read_bsd_error(const char *text, struct traced_line *line);

#endif
