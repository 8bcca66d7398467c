/*
 * Sets a child process up so that only the arena changes, and reads the arena's state from /proc.
 * Nothing here uses malloc or stdio. On an error the process exits with a message.
 */
#ifndef TESTS_FIDELITY_ARENA_H
#define TESTS_FIDELITY_ARENA_H

#include "tests/fidelity/sequence.h"

/* Afterwards the arena is empty, and is the only place where the kernel can put a mapping. */
void arena_prepare(void);

/* A child of the prepared process must call this before it reads the state. */
void arena_follow_fork(void);

void arena_read(struct state *state);

_Noreturn void arena_fail(const char *message);

#endif
