/* Runs shell scripts, as a user of the command would. */
#ifndef TESTS_SUPPORT_SHELL_H
#define TESTS_SUPPORT_SHELL_H

/* What the last script wrote to standard output. */
extern char output[];

/* Runs `set_up`, then `script`, in a folder of their own. `vmsim` is the command, and a variable
 * that is not set is an error. Returns -1 if a signal ended them. */
int shell_after(const char *set_up, const char *script);

#endif
