/* Stand-ins for fread and fwrite, which hand large buffers to the kernel behind io.c's back. */
#include "base/arith.h"
#include "compat/runtime/runtime.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

/* glibc also has it as a macro, which does not pass the strict warnings. */
#undef fread_unlocked

enum { STREAM_CHUNK = 4096 };

/* Running out of memory is the stream's error. A forbidden access is the program's own fault. */
static bool copy_chunk(void *target, const void *source, size_t size, FILE *stream)
{
    const vmsim_status_t status = vmsim_checked_copy(target, source, size);
    if (status == VMSIM_NO_MEMORY) {
        stream->_flags |= _IO_ERR_SEEN;
        errno = ENOMEM;
    } else if (status != VMSIM_OK) {
        memcpy(target, source, size);
    }
    return status != VMSIM_NO_MEMORY;
}

static size_t read_stream(uint8_t *buffer, size_t size, FILE *stream)
{
    uint8_t chunk[STREAM_CHUNK];
    size_t done = 0;
    for (size_t count = sizeof chunk; done < size && count == sizeof chunk; done += count) {
        count = fread_unlocked(chunk, 1, min_u64(size - done, sizeof chunk), stream);
        count = copy_chunk(buffer + done, chunk, count, stream) ? count : 0;
    }
    return done;
}

static size_t write_stream(const uint8_t *buffer, size_t size, FILE *stream)
{
    uint8_t chunk[STREAM_CHUNK];
    size_t done = 0;
    for (size_t count = sizeof chunk; done < size && count == sizeof chunk; done += count) {
        count = min_u64(size - done, sizeof chunk);
        count = copy_chunk(chunk, buffer + done, count, stream)
                    ? fwrite_unlocked(chunk, 1, count, stream)
                    : 0;
    }
    return done;
}

static void unlock_stream(void *stream)
{
    funlockfile(stream);
}

STAND_IN(size_t, fread, (void *buffer, size_t size, size_t count, FILE *stream))
{
    const size_t bytes = saturating_multiply(size, count);
    volatile size_t done;
    flockfile(stream);
    pthread_cleanup_push(unlock_stream, stream);
    done = owner_of(buffer) ? read_stream(buffer, bytes, stream)
                            : fread_unlocked(buffer, 1, bytes, stream);
    pthread_cleanup_pop(true);
    return done > 0 ? done / size : 0;
}

STAND_IN(size_t, fwrite, (const void *buffer, size_t size, size_t count, FILE *stream))
{
    const size_t bytes = saturating_multiply(size, count);
    volatile size_t done;
    flockfile(stream);
    pthread_cleanup_push(unlock_stream, stream);
    done = owner_of(buffer) ? write_stream(buffer, bytes, stream)
                            : fwrite_unlocked(buffer, 1, bytes, stream);
    pthread_cleanup_pop(true);
    return done > 0 ? done / size : 0;
}
