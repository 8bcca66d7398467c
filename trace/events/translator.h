/*
 * Turns a stream of recorded calls into events, keeping track of which task lives in which address
 * space. Threads share a space, fork copies it, and exec starts a new one.
 *
 * Calls wait in a queue, because later ones decide what they mean: a child's first call may come
 * before its clone returns, a thread that exec or exit_group ends may have lines still to come,
 * and only the next unmaps show that a mapping is to be trimmed.
 *
 * A log may lack the lines that introduce a task. Such a pid joins the first process, as a guess
 * that is noted. Pid 0 stands for a line with no pid, which is the only task's.
 */
#ifndef TRACE_EVENTS_TRANSLATOR_H
#define TRACE_EVENTS_TRANSLATOR_H

#include "trace/events/memory_calls.h"
#include "trace/events/reading.h"
#include "trace/io/notes.h"

struct translator;

/* `notes` must outlive the translator. Returns null if memory is short. */
struct translator *translator_create(const struct event_sink *sink, struct call_observer observer,
                                     const struct notes *notes);
void translator_destroy(struct translator *translator);

/* Takes calls in the order in which they ended. Their events follow with some delay. */
enum translation translator_feed(struct translator *translator, const struct call *call);

/*
 * Says that the input has regions or objects. Linux's rules are then left out of each process that
 * starts from here on, which includes those whose first calls are still queued.
 */
void translator_expect_regions(struct translator *translator);

/* Emits the events of the calls still queued, with no look at those to come. */
enum translation translator_flush(struct translator *translator);

/* Does the same at the end of an input, and sends notes on what had to be guessed. */
enum translation translator_finish(struct translator *translator);

#endif
