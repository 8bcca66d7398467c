/*
 * Turns a stream of recorded calls into events, keeping track of which task lives in which address
 * space. Threads share a space, fork copies it, and exec starts a new one.
 */
#ifndef SIM_TRACE_TRANSLATOR_H
#define SIM_TRACE_TRANSLATOR_H

#include "sim/trace/memory_calls.h"
#include "sim/trace/trace.h"

struct translator;

/* Null if memory is short. */
struct translator *translator_create(const struct event_sink *sink, struct call_observer observer,
                                     const struct notes *notes);
void translator_destroy(struct translator *translator);

/* Takes calls in the order in which they ended. Their events follow with some delay. */
enum translation translator_feed(struct translator *translator, const struct call *call);

/* Emits the remaining events, and notes on what had to be guessed. */
enum translation translator_finish(struct translator *translator);

#endif
