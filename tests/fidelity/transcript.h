/*
 * A transcript is a text trace with the kernel's answers in its comments. After each step comes
 *
 *     #= MAPPINGS HASH TABLES
 *
 * with the digest of the arena's mappings, and the number of its page tables.
 */
#ifndef TESTS_FIDELITY_TRANSCRIPT_H
#define TESTS_FIDELITY_TRANSCRIPT_H

#include "tests/fidelity/sequence.h"

#include <stdio.h>

#define ANSWER_MARK "#= "

void transcript_write(FILE *out, const struct sequence *sequence);

#endif
