/*
 * Reads the log in a tar or zip archive. That is either the files of one `strace -ff`, or one file
 * of any format. An archive is read once and in order, so the first member with data decides which.
 * A note names the members that are left out, and is a warning if any of them has data.
 */
#ifndef TRACE_ARCHIVE_INPUT_H
#define TRACE_ARCHIVE_INPUT_H

#include "trace/events/call_sink.h"

/* The sink must have the archive open. Returns false if the reading must stop. */
bool archive_read_log(struct call_sink *sink);

#endif
