/*
 * Stand-ins for libc's I/O calls. The kernel gives EFAULT for a page that the host has not faulted
 * in, and faulting a buffer in first is not enough: it may be larger than the machine's memory, or
 * be evicted while the call waits. So simulated bytes pass through a buffer of the host's, in one
 * system call as before, and only the bytes that really arrive commit pages.
 */
#include "base/arith.h"
#include "compat/runtime/runtime.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

enum { SMALL_BUFFER = 512 };

/* Linux transfers no more than this in one call. */
#define MAX_TRANSFER UINT64_C(0x7ffff000)

/* libc's calls are cancellation points, so the bare system call is only for static programs. */
#define HOST_CALL(name, bare, ...) \
    static _Atomic(any_function *) cache; \
    __typeof__(name) *const next = (__typeof__(name) *)next_definition(#name, &cache); \
    return next ? next(__VA_ARGS__) : (bare)

/* One call's arguments, apart from its buffers. */
struct io {
    int file;
    off_t offset;
    int flags;
};

typedef ssize_t io_call(const struct io *io, void *buffer, size_t size);

static ssize_t host_read(const struct io *io, void *buffer, size_t size)
{
    HOST_CALL(read, syscall(SYS_read, io->file, buffer, size), io->file, buffer, size);
}

static ssize_t host_pread(const struct io *io, void *buffer, size_t size)
{
    HOST_CALL(pread, syscall(SYS_pread64, io->file, buffer, size, io->offset), io->file, buffer,
              size, io->offset);
}

static ssize_t host_recv(const struct io *io, void *buffer, size_t size)
{
    HOST_CALL(recv, syscall(SYS_recvfrom, io->file, buffer, size, io->flags, NULL, NULL), io->file,
              buffer, size, io->flags);
}

static ssize_t host_write(const struct io *io, void *buffer, size_t size)
{
    HOST_CALL(write, syscall(SYS_write, io->file, buffer, size), io->file, buffer, size);
}

static ssize_t host_pwrite(const struct io *io, void *buffer, size_t size)
{
    HOST_CALL(pwrite, syscall(SYS_pwrite64, io->file, buffer, size, io->offset), io->file, buffer,
              size, io->offset);
}

static ssize_t host_send(const struct io *io, void *buffer, size_t size)
{
    HOST_CALL(send, syscall(SYS_sendto, io->file, buffer, size, io->flags, NULL, 0), io->file,
              buffer, size, io->flags);
}

static ssize_t host_readv(int file, const struct iovec *parts, int count)
{
    HOST_CALL(readv, syscall(SYS_readv, file, parts, count), file, parts, count);
}

static ssize_t host_writev(int file, const struct iovec *parts, int count)
{
    HOST_CALL(writev, syscall(SYS_writev, file, parts, count), file, parts, count);
}

/* dlsym is not safe in a signal handler, which is where a program may first call these. */
__attribute__((constructor)) static void look_up_host_calls(void)
{
    io_call *const calls[] = {host_read, host_pread, host_recv, host_write, host_pwrite, host_send};
    const int saved_errno = errno;
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        calls[i](&(struct io){.file = -1}, NULL, 0);
    }
    host_readv(-1, NULL, 0);
    host_writev(-1, NULL, 0);
    errno = saved_errno;
}

/* The caller's buffers, and the access that the call makes to them. */
struct buffers {
    const struct iovec *parts;
    size_t count;
    vmsim_prot_t access;
};

static size_t usable_prefix(const void *start, size_t size, vmsim_prot_t access)
{
    uint64_t usable = size;
    vmsim_process_t *process = owner_of(start);
    return !process ||
                   vmsim_accessible(process, (uintptr_t)start, size, access, &usable) == VMSIM_OK
               ? usable
               : 0;
}

/* As in the kernel, a transfer stops short at the first bad byte. False if none is good. */
static bool usable_size(const struct buffers *buffers, size_t *size)
{
    *size = 0;
    for (size_t i = 0; i < buffers->count; i++) {
        const size_t wanted = min_u64(buffers->parts[i].iov_len, MAX_TRANSFER - *size);
        const size_t usable = usable_prefix(buffers->parts[i].iov_base, wanted, buffers->access);
        *size += usable;
        if (usable < wanted) {
            return *size > 0;
        }
    }
    return true;
}

static vmsim_status_t copy_part(void *part, uint8_t *bytes, size_t size, vmsim_prot_t access)
{
    vmsim_process_t *process = owner_of(part);
    if (access == VMSIM_PROT_WRITE) {
        return process ? vmsim_write(process, (uintptr_t)part, bytes, size)
                       : vmsim_checked_copy(part, bytes, size);
    }
    return process ? vmsim_read(process, (uintptr_t)part, bytes, size)
                   : vmsim_checked_copy(bytes, part, size);
}

/* Sets errno if it fails. */
static bool copy_parts(const struct buffers *buffers, uint8_t *bytes, size_t size)
{
    for (size_t i = 0, done = 0; i < buffers->count && done < size; i++) {
        const size_t length = min_u64(buffers->parts[i].iov_len, size - done);
        const vmsim_status_t status =
            copy_part(buffers->parts[i].iov_base, bytes + done, length, buffers->access);
        if (status != VMSIM_OK) {
            errno = status == VMSIM_NO_MEMORY ? ENOMEM : EFAULT;
            return false;
        }
        done += length;
    }
    return true;
}

static ssize_t call_through(io_call *call, const struct io *io, const struct buffers *buffers,
                            uint8_t *bytes, size_t size)
{
    if (buffers->access == VMSIM_PROT_READ) {
        return copy_parts(buffers, bytes, size) ? call(io, bytes, size) : -1;
    }
    /* With MSG_TRUNC, recv may report more than it stored. */
    const ssize_t result = call(io, bytes, size);
    return result <= 0 || copy_parts(buffers, bytes, min_u64((size_t)result, size)) ? result : -1;
}

static void unmap_buffer(void *buffer)
{
    const struct iovec *mapped = buffer;
    munmap(mapped->iov_base, mapped->iov_len);
}

static ssize_t bounce(io_call *call, const struct io *io, const struct buffers *buffers)
{
    size_t size;
    if (!usable_size(buffers, &size)) {
        errno = EFAULT;
        return -1;
    }
    if (size < SMALL_BUFFER) {
        uint8_t bytes[SMALL_BUFFER] = {0};
        return call_through(call, io, buffers, bytes, size);
    }
    /* Not malloc: these calls are allowed in signal handlers, and O_DIRECT wants alignment. */
    void *bytes = mmap(NULL, size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (bytes == MAP_FAILED) {
        return -1;
    }
    struct iovec mapped = {bytes, size};
    volatile ssize_t result;
    pthread_cleanup_push(unmap_buffer, &mapped);
    result = call_through(call, io, buffers, bytes, size);
    pthread_cleanup_pop(true);
    return result;
}

static ssize_t transfer(io_call *call, struct io io, const void *buffer, size_t size,
                        vmsim_prot_t access)
{
    /* An iovec has no const form. Nothing is written through it unless `access` says so. */
    const union {
        const void *given;
        void *plain;
    } start = {buffer};
    const struct iovec part = {start.plain, size};
    return owner_of(buffer) ? bounce(call, &io, &(struct buffers){&part, 1, access})
                            : call(&io, start.plain, size);
}

STAND_IN(ssize_t, read, (int file, void *buffer, size_t size))
{
    return transfer(host_read, (struct io){.file = file}, buffer, size, VMSIM_PROT_WRITE);
}

STAND_IN(ssize_t, write, (int file, const void *buffer, size_t size))
{
    return transfer(host_write, (struct io){.file = file}, buffer, size, VMSIM_PROT_READ);
}

STAND_IN(ssize_t, pread, (int file, void *buffer, size_t size, off_t offset))
{
    return transfer(host_pread, (struct io){file, offset, 0}, buffer, size, VMSIM_PROT_WRITE);
}

STAND_IN(ssize_t, pwrite, (int file, const void *buffer, size_t size, off_t offset))
{
    return transfer(host_pwrite, (struct io){file, offset, 0}, buffer, size, VMSIM_PROT_READ);
}

STAND_IN(ssize_t, pread64, (int file, void *buffer, size_t size, off_t offset))
{
    return stand_in_pread(file, buffer, size, offset);
}

STAND_IN(ssize_t, pwrite64, (int file, const void *buffer, size_t size, off_t offset))
{
    return stand_in_pwrite(file, buffer, size, offset);
}

STAND_IN(ssize_t, recv, (int file, void *buffer, size_t size, int flags))
{
    return transfer(host_recv, (struct io){file, 0, flags}, buffer, size, VMSIM_PROT_WRITE);
}

STAND_IN(ssize_t, send, (int file, const void *buffer, size_t size, int flags))
{
    return transfer(host_send, (struct io){file, 0, flags}, buffer, size, VMSIM_PROT_READ);
}

/* A list that cannot be read is left for the kernel to refuse. */
static bool names_simulated_memory(const struct iovec *parts, int count)
{
    bool simulated = owner_of(parts) != NULL;
    for (int i = 0; running_machine() && i < count && count <= IOV_MAX; i++) {
        struct iovec part;
        if (vmsim_checked_copy(&part, &parts[i], sizeof part) != VMSIM_OK) {
            return false;
        }
        simulated |= owner_of(part.iov_base) != NULL;
    }
    return simulated && count > 0 && count <= IOV_MAX;
}

STAND_IN(ssize_t, readv, (int file, const struct iovec *parts, int count))
{
    return names_simulated_memory(parts, count)
               ? bounce(host_read, &(struct io){.file = file},
                        &(struct buffers){parts, (size_t)count, VMSIM_PROT_WRITE})
               : host_readv(file, parts, count);
}

STAND_IN(ssize_t, writev, (int file, const struct iovec *parts, int count))
{
    return names_simulated_memory(parts, count)
               ? bounce(host_write, &(struct io){.file = file},
                        &(struct buffers){parts, (size_t)count, VMSIM_PROT_READ})
               : host_writev(file, parts, count);
}
