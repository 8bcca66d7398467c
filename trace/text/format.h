/* What the reader and the writer of vmsim's own trace format must agree on. */
#ifndef TRACE_TEXT_FORMAT_H
#define TRACE_TEXT_FORMAT_H

/* A trace begins with this word and the version of its format. */
#define TEXT_MAGIC "vmsim-trace"

enum {
    TEXT_VERSION = 1,
    TEXT_FIRST_TASK = 1, /* the task that lines belong to until a `task` line names another */
};

#endif
