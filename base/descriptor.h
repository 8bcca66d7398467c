/* File descriptors that the library keeps open inside somebody else's program. */
#ifndef BASE_DESCRIPTOR_H
#define BASE_DESCRIPTOR_H

#include <fcntl.h>
#include <unistd.h>

/*
 * Trades a descriptor for a high one if it can. That leaves the program the numbers that it
 * expects, and may close. -1 is passed through.
 */
static inline int descriptor_raise(int file)
{
    enum { HIGH_DESCRIPTOR = 512 };
    const int high = file >= 0 ? fcntl(file, F_DUPFD_CLOEXEC, HIGH_DESCRIPTOR) : -1;
    if (high < 0) {
        return file;
    }
    close(file);
    return high;
}

#endif
