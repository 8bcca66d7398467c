/* The command's messages on standard error: the lab's notes, and its own complaints. */
#ifndef CLI_NOTES_H
#define CLI_NOTES_H

#include <vmsim/lab.h>

/* Prints "vmsim: INPUT:LINE: level: text" to the FILE that `stream` points at. */
vmsim_note_fn print_note;

/* The same, but an error about no one input is printed as a complaint: it is a mistake in usage. */
vmsim_note_fn print_sweep_note;

/* Prints "vmsim: " and a line to standard error, and returns false. */
__attribute__((format(printf, 1, 2))) bool complain(const char *format, ...);

#endif
