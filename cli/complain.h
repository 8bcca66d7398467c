/* The command's own messages. Those about an input are in sim/trace/notes.h. */
#ifndef SIM_CLI_COMPLAIN_H
#define SIM_CLI_COMPLAIN_H

#include <stdbool.h>

/* Prints "vmsim: " and a line to standard error, and returns false. */
__attribute__((format(printf, 1, 2))) bool complain(const char *format, ...);

#endif
