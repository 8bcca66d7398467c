/*
 * Reads the logs of strace, and of qemu-user's -strace.
 *
 * A call is passed on when its result has been read, which may take more than one line. Another
 * task's call splits it into "unfinished" and "resumed" halves, so each pid may have one call
 * waiting. On a terminal a notice can break into the line, whose start is then kept and joined to
 * the rest. And under qemu a fork returns twice, so the parent's result may stand alone.
 *
 * On a terminal the program's output is mixed in too, and may start with a number. So a leading
 * number is believed to be a pid only while most calls have had one.
 */
#ifndef TRACE_STRACE_READER_H
#define TRACE_STRACE_READER_H

#include "trace/events/call_sink.h"

/* Whether the line is a call that this reader has a use for. */
bool strace_knows(const char *line);
call_reader strace_read;

#endif
