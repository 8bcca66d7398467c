/*
 * How much an input may have alive at once, over all its address spaces. Each is far above what a
 * real program has, and keeps a short input from taking all of the host. docs/limits.md lists them.
 */
#ifndef TRACE_EVENTS_LIMITS_H
#define TRACE_EVENTS_LIMITS_H

#define MAX_SPACES 65536
#define MAX_TASKS 1048576
#define MAX_MAPPINGS 16777216
#define MAX_TOUCHED_PAGES 268435456 /* or as many as --memory holds, if that is more */

#define SPELL_OUT(number) #number

/* The text of the error for an input that exceeds one of the limits above. */
#define PAST_LIMIT(limit, what) "the limit of " SPELL_OUT(limit) " " what " at once is passed"

#endif
