/*
 * Reads the times that strace shows with -t, -tt, -ttt and -T, by which the files of a strace -ff
 * are put in order. All times are in nanoseconds.
 */
#ifndef TRACE_STRACE_TIMES_H
#define TRACE_STRACE_TIMES_H

#include <stdint.h>

enum time_detail { TIMES_NONE, TIMES_SECONDS, TIMES_FINE };

struct call_time {
    uint64_t start; /* since 1970 or since midnight */
    uint64_t duration;
    enum time_detail detail;
};

/*
 * Reads the times on a line that has no pid. Those of -r count as none, because each is measured
 * from the line before, which may be in any task's file.
 */
struct call_time time_of_line(const char *text);

/*
 * Returns `time`, which is known to come after `earlier`. If it is a time of day more than two
 * hours before that, midnight has passed, and days are added to it.
 */
uint64_t time_after(uint64_t time, uint64_t earlier);

#endif
