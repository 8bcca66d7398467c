/* The times that strace shows with -t, -tt, -ttt and -T, in nanoseconds. */
#ifndef TRACE_STRACE_TIMES_H
#define TRACE_STRACE_TIMES_H

#include <stdint.h>

enum time_detail { TIMES_NONE, TIMES_SECONDS, TIMES_FINE };

struct call_time {
    uint64_t start; /* since 1970 or since midnight */
    uint64_t duration;
    enum time_detail detail;
};

/* Of a line with no pid. The times of -r count as none: they run from a line of any task. */
struct call_time time_of_line(const char *text);

/* A time of day that is well before `earlier` is taken for one on a later day. */
uint64_t time_after(uint64_t time, uint64_t earlier);

#endif
