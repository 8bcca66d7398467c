/* The one hook of Fuchsia's libc that allocators use. It writes without allocating. */
#ifndef VMSIM_ZIRCON_SANITIZER_H
#define VMSIM_ZIRCON_SANITIZER_H

#include <stddef.h>
#include <unistd.h>

/* NOLINTNEXTLINE(bugprone-reserved-identifier): the name is Fuchsia's. */
static inline void __sanitizer_log_write(const char *text, size_t size)
{
    for (ssize_t count; size > 0 && (count = write(STDERR_FILENO, text, size)) > 0;) {
        text += count;
        size -= (size_t)count;
    }
}

#endif
