/* File descriptors that the library keeps open inside somebody else's program. */
#ifndef BASE_DESCRIPTOR_H
#define BASE_DESCRIPTOR_H

#include <fcntl.h>
#include <unistd.h>

/*
 * Moves a descriptor to a high number if it can, and returns the number to use. The program then
 * still gets the low numbers that it expects, and can close them without harm. -1 stays -1.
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
