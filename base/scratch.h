/* Room on disk for what would not fit in memory. */
#ifndef BASE_SCRATCH_H
#define BASE_SCRATCH_H

#include <stdio.h>

/* A file in TMPDIR that goes when it is closed. Null, with errno set, on failure. */
FILE *scratch_open(void);

#endif
