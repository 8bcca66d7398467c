/* Temporary files, for data that would not fit in memory. */
#ifndef BASE_SCRATCH_H
#define BASE_SCRATCH_H

#include <stdio.h>

/*
 * Opens a file in TMPDIR that is deleted when it is closed. Returns null and sets errno on failure.
 */
FILE *scratch_open(void);

#endif
