/*
 * Says what a mapped descriptor refers to. Linux merges two mappings of a file only if both came
 * from one open of it, so a file's number in the trace stands for one open file description.
 */
#ifndef LIVE_FILES_H
#define LIVE_FILES_H

#include "live/state.h"

/* Replaces the descriptor in a mmap by its file's number, and adds what kind of file that is. */
void files_describe(const struct tracee *task, struct call *mmap);

/* Forgets descriptors that the task is about to close or replace. */
void files_close(const struct tracee *task, vmsim_range_t descriptors);

/* Gives a forked child its parent's descriptors. */
void files_inherit(const struct tracee *child, const struct traced_space *parent);

/* Returns a number that no file has had. */
uint32_t files_new_number(struct tracer *tracer);

#endif
