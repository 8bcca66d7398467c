/*
 * Stand-ins for libc's calls on mappings. A range that lies outside the window goes to the host.
 * One that touches the window never does, since the host would change the window itself: it is
 * checked as Linux checks it, and then passed to posix.c.
 *
 * Allocators make these calls, the machine's pool among them. So the way to the host takes no lock
 * and allocates nothing.
 */
#include "base/arith.h"
#include "compat/runtime/posix.h"
#include "compat/runtime/runtime.h"

#include <errno.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The definitions that ours hide, which may be a sanitizer's or a profiler's. */
static struct {
    __typeof__(mmap) *mmap;
    __typeof__(munmap) *munmap;
    __typeof__(mremap) *mremap;
    __typeof__(mprotect) *mprotect;
    __typeof__(madvise) *madvise;
    __typeof__(msync) *msync;
} next;

static any_function *look_up(const char *name)
{
    _Atomic(any_function *) cache;
    atomic_init(&cache, NULL);
    return next_definition(name, &cache);
}

#define LOOK_UP(name) next.name = (__typeof__(name) *)look_up(#name)

/* A look-up on first use could call malloc from inside malloc. */
__attribute__((constructor)) static void look_up_host_calls(void)
{
    LOOK_UP(mmap);
    LOOK_UP(munmap);
    LOOK_UP(mremap);
    LOOK_UP(mprotect);
    LOOK_UP(madvise);
    LOOK_UP(msync);
}

/* The bare system call serves before the look-up, and in a static program. */
#define HOST_CALL(type, name, ...) \
    (next.name ? next.name(__VA_ARGS__) : (type)syscall(SYS_##name, __VA_ARGS__))

/* The pages that the bytes touch. A range that wraps ends at the top of the address space. */
static vmsim_range_t pages_of(const void *address, size_t size)
{
    const uint64_t start = (uintptr_t)address;
    const uint64_t end = saturating_add(saturating_add(start, size), HOST_PAGE_SIZE - 1);
    return (vmsim_range_t){align_down(start, HOST_PAGE_SIZE),
                           align_down(size > 0 ? end : start, HOST_PAGE_SIZE)};
}

static bool touches_window(const void *address, size_t size)
{
    return vmsim_window_overlap(running_machine(), pages_of(address, size)) > 0;
}

/* To a simulated process, the addresses outside the window do not exist. */
static int check_range(const void *address, size_t size)
{
    const vmsim_range_t pages = pages_of(address, size);
    if (pages.start != (uintptr_t)address) {
        return EINVAL;
    }
    return vmsim_window_overlap(running_machine(), pages) == range_size(pages) ? 0 : ENOMEM;
}

static int run(struct posix_call call, const void *address, size_t size)
{
    const int error = check_range(address, size);
    call.range = pages_of(address, size);
    return error != 0 ? error : posix_run(call);
}

static int result_of(int error)
{
    errno = error != 0 ? error : errno;
    return error != 0 ? -1 : 0;
}

static void *address_or_error(void *address, int error)
{
    return result_of(error) == 0 ? address : MAP_FAILED;
}

/* The three PROT_ bits have the library's values. */
static bool read_protection(int prot, vmsim_prot_t *access)
{
    *access = (vmsim_prot_t)prot;
    return (*access & ~VMSIM_PROT_ALL) == 0;
}

static int map(void *address, size_t size, int prot, int flags)
{
    struct posix_call call = {.op = POSIX_MAP,
                              .no_replace = (flags & MAP_FIXED_NOREPLACE) != 0,
                              .no_reserve = (flags & MAP_NORESERVE) != 0};
    const int type = flags & MAP_TYPE;
    if (!read_protection(prot, &call.prot) || (type != MAP_PRIVATE && type != MAP_SHARED) ||
        (flags & (MAP_HUGETLB | MAP_GROWSDOWN))) {
        return EINVAL;
    }
    const int error = flags & MAP_ANONYMOUS ? run(call, address, size) : ENODEV;
    /* As on Linux, the mapping stands even if its pages cannot be brought in. */
    if (error == 0 && (flags & (MAP_LOCKED | MAP_POPULATE))) {
        const vmsim_prot_t access = prot & PROT_WRITE ? VMSIM_PROT_WRITE : VMSIM_PROT_READ;
        run(flags & MAP_LOCKED ? (struct posix_call){.op = POSIX_LOCK}
                               : (struct posix_call){.op = POSIX_POPULATE, .prot = access},
            address, size);
    }
    return error;
}

/* The host ignores a mere hint at the window, since to it those addresses are taken. */
STAND_IN(void *, mmap, (void *address, size_t size, int prot, int flags, int file, off_t offset))
{
    if ((flags & (MAP_FIXED | MAP_FIXED_NOREPLACE)) && touches_window(address, size)) {
        return address_or_error(address, map(address, size, prot, flags));
    }
    return HOST_CALL(void *, mmap, address, size, prot, flags, file, offset);
}

STAND_IN(void *, mmap64, (void *address, size_t size, int prot, int flags, int file, off_t offset))
{
    return stand_in_mmap(address, size, prot, flags, file, offset);
}

static int unmap(const void *address, size_t size)
{
    return check_range(address, size) != 0
               ? EINVAL
               : run((struct posix_call){.op = POSIX_UNMAP}, address, size);
}

STAND_IN(int, munmap, (void *address, size_t size))
{
    return touches_window(address, size) ? result_of(unmap(address, size))
                                         : HOST_CALL(int, munmap, address, size);
}

/* None of the four systems can move or grow a mapping in this way, but any can drop a tail. */
static int remap(const uint8_t *address, size_t old_size, size_t new_size, int flags)
{
    if (old_size == 0 || new_size == 0 || (flags & ~MREMAP_MAYMOVE)) {
        return EINVAL;
    }
    const int error = run((struct posix_call){.op = POSIX_CHECK}, address, old_size);
    if (error != 0) {
        return error;
    }
    const uint64_t held = range_size(pages_of(address, old_size));
    const uint64_t kept = range_size(pages_of(address, new_size));
    if (kept >= held) {
        return kept == held ? 0 : ENOMEM;
    }
    return unmap(address + kept, held - kept);
}

STAND_IN(void *, mremap, (void *address, size_t old_size, size_t new_size, int flags, ...))
{
    va_list more;
    va_start(more, flags);
    void *target = flags & (MREMAP_FIXED | MREMAP_DONTUNMAP) ? va_arg(more, void *) : NULL;
    va_end(more);
    if (touches_window(address, max_u64(old_size, 1)) ||
        ((flags & MREMAP_FIXED) && touches_window(target, new_size))) {
        return address_or_error(address, remap(address, old_size, new_size, flags));
    }
    return HOST_CALL(void *, mremap, address, old_size, new_size, flags, target);
}

STAND_IN(int, mprotect, (void *address, size_t size, int prot))
{
    if (!touches_window(address, size)) {
        return HOST_CALL(int, mprotect, address, size, prot);
    }
    struct posix_call call = {.op = POSIX_PROTECT};
    return result_of(read_protection(prot, &call.prot) ? run(call, address, size) : EINVAL);
}

STAND_IN(int, pkey_mprotect, (void *address, size_t size, int prot, int key))
{
    if (key == -1) {
        return stand_in_mprotect(address, size, prot);
    }
    return touches_window(address, size)
               ? result_of(EINVAL)
               : (int)syscall(SYS_pkey_mprotect, address, size, prot, key);
}

static int advise(const void *address, size_t size, int advice)
{
    switch (advice) {
    case MADV_DONTNEED:
    case MADV_FREE:
        return run((struct posix_call){.op = POSIX_DISCARD}, address, size);
    case MADV_WILLNEED:
        return run((struct posix_call){.op = POSIX_PREFETCH}, address, size);
#ifdef MADV_POPULATE_READ
    case MADV_POPULATE_READ:
    case MADV_POPULATE_WRITE: {
        const vmsim_prot_t access =
            advice == MADV_POPULATE_READ ? VMSIM_PROT_READ : VMSIM_PROT_WRITE;
        return run((struct posix_call){.op = POSIX_POPULATE, .prot = access}, address, size);
    }
#endif
    /* No program can tell whether these were followed. */
    case MADV_NORMAL:
    case MADV_RANDOM:
    case MADV_SEQUENTIAL:
    case MADV_HUGEPAGE:
    case MADV_NOHUGEPAGE:
    case MADV_MERGEABLE:
    case MADV_UNMERGEABLE:
    case MADV_DONTDUMP:
    case MADV_DODUMP:
    case MADV_COLD:
        return run((struct posix_call){.op = POSIX_CHECK}, address, size);
    default:
        return EINVAL;
    }
}

STAND_IN(int, madvise, (void *address, size_t size, int advice))
{
    return touches_window(address, size) ? result_of(advise(address, size, advice))
                                         : HOST_CALL(int, madvise, address, size, advice);
}

/* POSIX's advice never changes data, and its error is the result. */
STAND_IN(int, posix_madvise, (void *address, size_t size, int advice))
{
    if (!touches_window(address, size)) {
        return advice == POSIX_MADV_DONTNEED || stand_in_madvise(address, size, advice) == 0
                   ? 0
                   : errno;
    }
    if (advice < POSIX_MADV_NORMAL || advice > POSIX_MADV_DONTNEED) {
        return EINVAL;
    }
    return advise(address, size, advice == POSIX_MADV_WILLNEED ? MADV_WILLNEED : MADV_NORMAL);
}

/* Locking takes an address that is not aligned. */
static int run_on_pages(struct posix_call call, const void *address, size_t size)
{
    const vmsim_range_t pages = pages_of(address, size);
    return run(call, (const void *)pages.start, range_size(pages));
}

static int lock(const void *address, size_t size, unsigned flags)
{
    if (!touches_window(address, size)) {
        return (int)syscall(flags == 0 ? SYS_mlock : SYS_mlock2, address, size, flags);
    }
    const struct posix_call call = {.op = POSIX_LOCK, .on_fault = flags == MLOCK_ONFAULT};
    return result_of(flags == 0 || call.on_fault ? run_on_pages(call, address, size) : EINVAL);
}

static int unlock(const void *address, size_t size)
{
    return touches_window(address, size)
               ? result_of(run_on_pages((struct posix_call){.op = POSIX_UNLOCK}, address, size))
               : (int)syscall(SYS_munlock, address, size);
}

STAND_IN(int, mlock, (const void *address, size_t size))
{
    return lock(address, size, 0);
}

STAND_IN(int, mlock2, (const void *address, size_t size, unsigned flags))
{
    return lock(address, size, flags);
}

STAND_IN(int, munlock, (const void *address, size_t size))
{
    return unlock(address, size);
}

/*
 * A sanitizer comes before this library, and its mlock and munlock do nothing. So pkg-config has
 * the linker send a program's calls to these names.
 */

STAND_IN(int, __wrap_mlock, (const void *address, size_t size))
{
    return lock(address, size, 0);
}

STAND_IN(int, __wrap_munlock, (const void *address, size_t size))
{
    return unlock(address, size);
}

/* No file lies behind simulated memory, so there is nothing to write. */
STAND_IN(int, msync, (void *address, size_t size, int flags))
{
    if (!touches_window(address, size)) {
        return HOST_CALL(int, msync, address, size, flags);
    }
    const int mode = flags & ~MS_INVALIDATE;
    return result_of(mode == 0 || mode == MS_SYNC || mode == MS_ASYNC
                         ? run((struct posix_call){.op = POSIX_CHECK}, address, size)
                         : EINVAL);
}

STAND_IN(int, mincore, (void *address, size_t size, unsigned char *vector))
{
    if (!touches_window(address, size)) {
        return (int)syscall(SYS_mincore, address, size, vector);
    }
    const int error = check_range(address, size);
    return result_of(error != 0 ? error : posix_list_resident(pages_of(address, size), vector));
}

/* The host would show other frames of the machine at these addresses. */
STAND_IN(int, remap_file_pages, (void *address, size_t size, int prot, size_t page, int flags))
{
    return touches_window(address, size)
               ? result_of(EINVAL)
               : (int)syscall(SYS_remap_file_pages, address, size, prot, page, flags);
}

/* Without SHM_REMAP the host refuses addresses that are taken, as the window's are. */
STAND_IN(void *, shmat, (int id, const void *address, int flags))
{
    struct shmid_ds segment;
    if ((flags & SHM_REMAP) && shmctl(id, IPC_STAT, &segment) == 0 &&
        touches_window(address, segment.shm_segsz)) {
        return address_or_error(NULL, EINVAL);
    }
    return (void *)syscall(SYS_shmat, id, address, flags);
}
