/* The sweep of the runtime: real pointers, and the stand-ins for libc's calls. */
#include "compat/runtime/faults.h"
#include "compat/runtime/posix.h"
#include "tests/failure/host.h"
#include "tests/failure/sweep.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <unistd.h>

#define SIZE (2 * PAGE)

static uint8_t *memory; /* simulated, in no page table, and shared with a snapshot */
static struct iovec halves[2];
static int zeros;
static int sink;

static struct fixture usual(void)
{
    const struct fixture f = default_fixture();
    const vmsim_handle_t vmo = new_vmo(&f, SIZE, 0);
    vmsim_handle_t snapshot;
    EXPECT_OK(vmsim_vmo_write(f.process, vmo, 0, pattern(), SIZE));
    EXPECT_OK(vmsim_vmo_create_child(f.process, vmo, VMSIM_CHILD_SNAPSHOT, 0, 0, SIZE, &snapshot));
    memory = (uint8_t *)map_vmo(&f, vmo, SIZE, RW);
    halves[0] = (struct iovec){memory + PAGE, PAGE};
    halves[1] = (struct iovec){memory, PAGE};
    zeros = open("/dev/zero", O_RDONLY);
    sink = open("/dev/null", O_WRONLY);
    EXPECT(zeros >= 0 && sink >= 0);
    return f;
}

/* The default machine has not started, so the sweep gets a machine of its own to watch. */
static struct fixture before_the_start(void)
{
    return fixture_open(&(vmsim_machine_options_t){.memory_bytes = SWEEP_MEMORY}, NULL);
}

/* Makes a first call, and expects a machine that works. */
#define SWEEP_START(function) \
    SWEEP_THROUGH(function, starting, \
                  ((void)function(), vmsim_machine_check(vmsim_default_machine())), \
                  before_the_start, .ends_program = true)

static vmsim_status_t status_of(ssize_t result)
{
    if (result == (ssize_t)SIZE) {
        return VMSIM_OK;
    }
    return result == -1 && errno == ENOMEM ? VMSIM_NO_MEMORY : VMSIM_BAD_STATE;
}

/* Each call gets sockets of its own, since a fork does not copy what is waiting in them. */
static vmsim_status_t through_sockets(bool receiving)
{
    int ends[2];
    EXPECT_OK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends));
    EXPECT_EQ(send(ends[0], pattern() + 1, SIZE, 0), SIZE);
    const vmsim_status_t status =
        status_of(receiving ? recv(ends[1], memory, SIZE, 0) : send(ends[1], memory, SIZE, 0));
    EXPECT_OK(close(ends[0]) || close(ends[1]));
    return status;
}

/* The stream has no buffer, which libc would allocate out of the sweep's sight. */
static vmsim_status_t through_stream(int file, const char *mode)
{
    FILE *stream = fdopen(dup(file), mode);
    EXPECT(stream && setvbuf(stream, NULL, _IONBF, 0) == 0);
    const size_t count =
        file == zeros ? fread(memory, SIZE, 1, stream) : fwrite(memory, SIZE, 1, stream);
    const vmsim_status_t status = status_of(count == 1 ? (ssize_t)SIZE : -1);
    EXPECT_EQ(ferror(stream) != 0, status != VMSIM_OK);
    EXPECT_OK(fclose(stream));
    return status;
}

#define SWEEP_IO(function, arguments, ...) \
    SWEEP_THROUGH(function, simulated, status_of(function arguments), __VA_ARGS__)

/* The middle page of three, so that a change splits their mapping. */
static struct fixture three_anonymous_pages(void)
{
    const struct fixture f = default_fixture();
    uint64_t address;
    EXPECT_OK(vmsim_vmar_map_anonymous(f.process, f.root, 3 * PAGE, RW, NULL, &address));
    EXPECT_OK(vmsim_write(f.process, address, pattern(), 3 * PAGE));
    memory = (uint8_t *)address + PAGE;
    return f;
}

static struct fixture three_locked_pages(void)
{
    const struct fixture f = three_anonymous_pages();
    EXPECT_OK(mlock(memory - PAGE, 3 * PAGE));
    return f;
}

static vmsim_status_t status_of_error(int error)
{
    if (error == 0) {
        return VMSIM_OK;
    }
    return error == ENOMEM || error == EAGAIN ? VMSIM_NO_MEMORY : VMSIM_BAD_STATE;
}

#define FIXED (MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED)
#define SWEEP_MMAN(function, arguments, success, ...) \
    SWEEP_THROUGH(function, simulated, \
                  status_of_error(function arguments == (success) ? 0 : errno), __VA_ARGS__)

int wrapped_mlock(const void *address, size_t size) __asm__("__wrap_mlock");
int wrapped_munlock(const void *address, size_t size) __asm__("__wrap_munlock");

/* clang-format off */
SWEEP_MMAN(mmap, (memory, PAGE, PROT_READ, FIXED, -1, 0), memory, three_anonymous_pages)
SWEEP_MMAN(mmap64, (memory, PAGE, PROT_READ, FIXED, -1, 0), memory, three_anonymous_pages)
SWEEP_MMAN(munmap, (memory, PAGE), 0, three_anonymous_pages)
SWEEP_MMAN(mremap, (memory - PAGE, SIZE, PAGE, 0), memory - PAGE, three_anonymous_pages)
SWEEP_MMAN(mprotect, (memory, PAGE, PROT_READ), 0, three_anonymous_pages)
SWEEP_MMAN(pkey_mprotect, (memory, PAGE, PROT_READ, -1), 0, three_anonymous_pages)
SWEEP_MMAN(madvise, (memory, PAGE, MADV_DONTNEED), 0, three_anonymous_pages)
SWEEP_MMAN(mlock, (memory, PAGE), 0, usual, .may_change = PAGES)
SWEEP_MMAN(mlock2, (memory, PAGE, MLOCK_ONFAULT), 0, three_anonymous_pages)
SWEEP_MMAN(munlock, (memory, PAGE), 0, three_locked_pages)
SWEEP_MMAN(msync, (memory, PAGE, MS_SYNC), 0, three_anonymous_pages)
SWEEP_MMAN(mincore, (memory, PAGE, (unsigned char *)out->buffer), 0, three_anonymous_pages)
SWEEP_THROUGH(posix_madvise, simulated,
              status_of_error(posix_madvise(memory, PAGE, POSIX_MADV_WILLNEED)),
              three_anonymous_pages)

SWEEP_START(vmsim_default_machine)
SWEEP_START(vmsim_default_process)
SWEEP_START(vmsim_default_root)
SWEEP_START(vmsim_default_policy)
SWEEP(vmsim_set_memory, plain, (GIB), before_the_start)
SWEEP(vmsim_set_swap, plain, (GIB), before_the_start)

SWEEP(vmsim_probe, writing, (memory, VMSIM_PROT_WRITE), usual, .may_change = PAGES)
SWEEP(vmsim_prefault, writing, (memory, SIZE, VMSIM_PROT_WRITE), usual, .may_change = PAGES)
SWEEP(vmsim_checked_copy, one_page, (memory, pattern() + 1, PAGE), usual, .may_change = PAGES)

/* As in the kernel, a read that fails may have filled part of the buffer. */
SWEEP_IO(read, (zeros, memory, SIZE), usual, .may_change = BYTES | PAGES)
SWEEP_IO(pread, (zeros, memory, SIZE, 0), usual, .may_change = BYTES | PAGES)
SWEEP_IO(pread64, (zeros, memory, SIZE, 0), usual, .may_change = BYTES | PAGES)
SWEEP_IO(readv, (zeros, halves, 2), usual, .may_change = BYTES | PAGES)
SWEEP_THROUGH(recv, simulated, through_sockets(true), usual, .may_change = BYTES | PAGES)
SWEEP_THROUGH(fread, simulated, through_stream(zeros, "r"), usual, .may_change = BYTES | PAGES)
SWEEP_IO(write, (sink, memory, SIZE), usual)
SWEEP_IO(pwrite, (sink, memory, SIZE, 0), usual)
SWEEP_IO(pwrite64, (sink, memory, SIZE, 0), usual)
SWEEP_IO(writev, (sink, halves, 2), usual)
SWEEP_THROUGH(send, simulated, through_sockets(false), usual)
SWEEP_THROUGH(fwrite, simulated, through_stream(sink, "w"), usual)
/* clang-format on */

/* The request is pending from the start, so the host's call is where it takes effect. */
static void *transfer_while_cancelled(void *file)
{
    const int descriptor = *(const int *)file;
    pthread_cancel(pthread_self());
    EXPECT_EQ(descriptor == zeros ? read(zeros, memory, SIZE) : write(sink, memory, SIZE), SIZE);
    return NULL;
}

TEST_EACH(a_cancelled_read_or_write_frees_its_host_buffer, 2)
{
    usual();
    const uint64_t before = host_resources();
    pthread_t thread;
    void *result;
    EXPECT_OK(pthread_create(&thread, NULL, transfer_while_cancelled, _i == 0 ? &zeros : &sink));
    EXPECT_OK(pthread_join(thread, &result));
    EXPECT(result == PTHREAD_CANCELED);
    EXPECT_EQ(host_resources(), before);
}

static int decline(const struct posix_call *call, const vmsim_map_entry_t *mapping,
                   vmsim_range_t *part)
{
    (void)call, (void)mapping, (void)part;
    return POSIX_DECLINED;
}

static void call_the_rest(void)
{
    vmsim_policy_config_t policy;
    sigset_t mask;
    struct sigaction action;
    EXPECT_OK(vmsim_policy_parse("random", &policy, NULL, 0));
    NEVER(vmsim_set_policy, (&policy));
    NEVER(vmsim_set_seed, (2));
    NEVER(vmsim_set_trace, ("/dev/null"));
    NEVER(vmsim_set_dialect, (VMSIM_DIALECT_KERNEL));
    NEVER_THROUGH(vmsim_dialect, vmsim_dialect() == VMSIM_DIALECT_KERNEL);
    NEVER_THROUGH(vmsim_add_posix_handler, (vmsim_add_posix_handler(decline), true));
    NEVER_THROUGH(vmsim_set_denial_handler, (vmsim_set_denial_handler(NULL), true));
    NEVER_THROUGH(remap_file_pages, remap_file_pages(NULL, PAGE, 0, 0, 0) == -1);
    NEVER_THROUGH(shmat, shmat(-1, NULL, SHM_REMAP) == MAP_FAILED);
    NEVER_THROUGH(__wrap_mlock, wrapped_mlock(NULL, SIZE_MAX / 2) == -1);
    NEVER_THROUGH(__wrap_munlock, wrapped_munlock(NULL, SIZE_MAX / 2) == -1);
    NEVER(sigaction, (SIGSEGV, NULL, &action));
    NEVER(sigprocmask, (SIG_BLOCK, NULL, &mask));
    NEVER(pthread_sigmask, (SIG_BLOCK, NULL, &mask));
    NEVER_THROUGH(signal, signal(SIGUSR1, SIG_IGN) != SIG_ERR);
    NEVER_THROUGH(__sysv_signal, __sysv_signal(SIGUSR1, SIG_DFL) == SIG_IGN);
}

const struct interface interface = {
    .library = "libvmsim-runtime",
    .no_memory = VMSIM_NO_MEMORY,
    .set_up_for_the_rest = before_the_start,
    .call_the_rest = call_the_rest,
};
