/*
 * Makes one log of the files of `strace -ff`, in the order that -f would have shown.
 *
 * A task runs from the clone that names it. Of the running tasks, the one whose call is earliest
 * goes next; with no times to tell, the youngest does, as if each parent waited for its child.
 * With -T a call's start and end are separate moments, which rebuilds the overlaps in a -f log.
 *
 * Times may be missing or coarse, and show only when a call began. So a thread also gives way to
 * the others of its process while its call cannot have happened yet: the memory that it got is
 * still mapped, the memory that it names is not, or it ends threads that have calls left.
 */
#ifndef TRACE_STRACE_INTERLEAVE_H
#define TRACE_STRACE_INTERLEAVE_H

#include "trace/events/call_sink.h"
#include "trace/strace/task_logs.h"

/*
 * Passes the calls of all the files that have been read, one at least, to the sink. Returns false
 * if the reading must stop, as a call_reader does.
 */
bool strace_interleave(struct task_logs *logs, struct call_sink *sink);

#endif
