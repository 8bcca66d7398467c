/* Writes what a space holds before its first recorded call. */
#ifndef LIVE_NEW_PROGRAM_H
#define LIVE_NEW_PROGRAM_H

#include "live/state.h"

/* Writes the settings that the task has inherited. They must precede its mappings. */
void write_inherited_settings(const struct tracee *task);

/* Writes the mappings that exec has just made, each with its role. */
void write_exec_mappings(const struct tracee *task);

/* Writes the mappings of a program that has been running unseen, as a snapshot. */
void write_found_mappings(const struct tracee *task);

#endif
