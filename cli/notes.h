/* The command's messages on standard error: the lab's notes, and its own complaints. */
#ifndef CLI_NOTES_H
#define CLI_NOTES_H

#include <vmsim/lab.h>

/* Prints "vmsim: INPUT:LINE: level: text" to the FILE that `stream` points at. */
vmsim_note_fn print_note;

/* Prints "vmsim: " and a line to standard error, and returns false. */
__attribute__((format(printf, 1, 2))) bool complain(const char *format, ...);

/* How people are told of an input. Output for programs has the name as it was typed. */
const char *input_label(const char *input);

#endif
