/* Real pointers: faults, signals, I/O, threads and forks. */
#include "tests/support/harness.h"

#include <errno.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vmsim/runtime.h>
#include <zircon/process.h>
#include <zircon/syscalls.h>

#define READ_WRITE (ZX_VM_PERM_READ | ZX_VM_PERM_WRITE)

static zx_handle_t make_vmo(uint64_t size)
{
    zx_handle_t vmo;
    EXPECT_OK(zx_vmo_create(size, 0, &vmo));
    return vmo;
}

static uint8_t *map(zx_handle_t vmo, uint64_t size, zx_vm_option_t options)
{
    zx_vaddr_t address;
    EXPECT_OK(zx_vmar_map(zx_vmar_root_self(), options, 0, vmo, 0, size, &address));
    return (uint8_t *)address;
}

static uint8_t *fresh(uint64_t size)
{
    return map(make_vmo(size), size, READ_WRITE);
}

static vmsim_vmo_info_t describe(zx_handle_t vmo)
{
    vmsim_vmo_info_t info;
    EXPECT_OK(vmsim_vmo_info(vmsim_default_process(), vmo, &info));
    return info;
}

TEST(loads_and_stores_commit_alias_and_copy_on_write)
{
    const zx_handle_t vmo = make_vmo(4 * PAGE);
    volatile uint8_t *one = map(vmo, 4 * PAGE, READ_WRITE);
    volatile uint8_t *two = map(vmo, 4 * PAGE, ZX_VM_PERM_READ);
    EXPECT_EQ(one[PAGE] | two[PAGE], 0);
    EXPECT_EQ(describe(vmo).committed_bytes, 0);
    one[PAGE] = 7;
    EXPECT_EQ(two[PAGE], 7);
    EXPECT_EQ(describe(vmo).committed_bytes, PAGE);
    zx_handle_t child;
    EXPECT_OK(zx_vmo_create_child(vmo, ZX_VMO_CHILD_SNAPSHOT, 0, 4 * PAGE, &child));
    one[PAGE] = 8;
    EXPECT_EQ(two[PAGE], 8);
    EXPECT_EQ(map(child, 4 * PAGE, READ_WRITE)[PAGE], 7);
    EXPECT_EQ(describe(vmo).pages_copied, 1);
    EXPECT_OK(zx_vmo_op_range(vmo, ZX_VMO_OP_ZERO, 0, 4 * PAGE, NULL, 0));
    EXPECT_EQ(one[PAGE] | two[PAGE], 0);
}

TEST(pointers_work_through_swap)
{
    EXPECT_OK(vmsim_set_memory(16 * PAGE));
    const zx_handle_t vmo = make_vmo(300 * PAGE);
    uint8_t *bytes = map(vmo, 300 * PAGE, READ_WRITE);
    for (size_t i = 0; i < 150 * PAGE; i++) {
        bytes[i] = (uint8_t)(i % 251);
    }
    memcpy(bytes + 150 * PAGE, bytes, 150 * PAGE);
    for (size_t i = 0; i < 150 * PAGE; i += 97) {
        EXPECT_EQ(bytes[150 * PAGE + i], i % 251);
    }
    EXPECT(describe(vmo).pages_out >= 300 - 16 && describe(vmo).committed_bytes <= 16 * PAGE);
    EXPECT_EQ(vmsim_set_memory(MIB), VMSIM_BAD_STATE);
}

TEST(mapped_code_runs)
{
    static const uint8_t return_42[] = {0xb8, 42, 0, 0, 0, 0xc3};
    zx_handle_t vmo = make_vmo(PAGE);
    EXPECT_OK(zx_vmo_write(vmo, return_42, 0, sizeof return_42));
    EXPECT_OK(zx_vmo_replace_as_executable(vmo, ZX_HANDLE_INVALID, &vmo));
    int (*code)(void) =
        (int (*)(void))(uintptr_t)map(vmo, PAGE, ZX_VM_PERM_READ | ZX_VM_PERM_EXECUTE);
    EXPECT_EQ(code(), 42);
}

static sigjmp_buf escape;
static void *volatile fault_address;
static volatile int fault_code;
static volatile uint8_t *handler_scratch;

static void note_fault(int number, siginfo_t *info, void *context)
{
    (void)number, (void)context;
    fault_address = info->si_addr;
    fault_code = info->si_code;
    *handler_scratch = 1;
    siglongjmp(escape, 1);
}

static void expect_segv(volatile uint8_t *pointer, int code)
{
    fault_address = NULL;
    if (sigsetjmp(escape, 1) == 0) {
        *pointer = 1;
    }
    EXPECT(fault_address == pointer);
    EXPECT_EQ(fault_code, code);
}

TEST_EACH(a_handler_gets_forbidden_accesses_whether_set_before_or_after_the_first_call, 2)
{
    struct sigaction action = {.sa_sigaction = note_fault, .sa_flags = SA_SIGINFO};
    sigfillset(&action.sa_mask);
    handler_scratch = _i ? fresh(PAGE) : NULL;
    EXPECT_OK(sigaction(SIGSEGV, &action, NULL));
    handler_scratch = fresh(PAGE);
    uint8_t *bytes = map(make_vmo(2 * PAGE), 3 * PAGE, READ_WRITE);
    bytes[0] = bytes[PAGE] = 5;
    EXPECT_OK(zx_vmar_protect(zx_vmar_root_self(), ZX_VM_PERM_READ, (zx_vaddr_t)bytes, PAGE));
    EXPECT_OK(zx_vmar_unmap(zx_vmar_root_self(), (zx_vaddr_t)bytes + PAGE, PAGE));
    expect_segv(bytes, SEGV_ACCERR);
    expect_segv(bytes + PAGE, SEGV_MAPERR);
    expect_segv(bytes + 2 * PAGE, SEGV_ACCERR);
    expect_segv(mmap(NULL, PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), SEGV_ACCERR);
    EXPECT_EQ(bytes[0], 5);
    EXPECT_OK(vmsim_probe(bytes, VMSIM_PROT_READ));
    EXPECT_EQ(vmsim_probe(bytes, VMSIM_PROT_WRITE), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(vmsim_probe(bytes + PAGE, VMSIM_PROT_READ), VMSIM_NOT_FOUND);
    EXPECT_EQ(vmsim_probe(bytes + 2 * PAGE, VMSIM_PROT_READ), VMSIM_OUT_OF_RANGE);
    struct sigaction seen;
    EXPECT_OK(sigaction(SIGSEGV, NULL, &seen));
    EXPECT(seen.sa_sigaction == note_fault);
}

static int wait_for(pid_t child)
{
    int status = 0;
    EXPECT_EQ(waitpid(child, &status, 0), child);
    return status;
}

TEST(without_a_handler_a_forbidden_access_ends_the_program)
{
    volatile uint8_t *bytes = map(make_vmo(PAGE), PAGE, ZX_VM_PERM_READ);
    const pid_t child = fork();
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        signal(SIGSEGV, SIG_DFL);
        bytes[0] = (uint8_t)(bytes[0] + 1);
        _exit(0);
    }
    const int status = wait_for(child);
    EXPECT(WIFSIGNALED(status) && WTERMSIG(status) == SIGSEGV);
}

TEST(a_bad_setting_ends_the_program_with_status_2)
{
    static const char *const settings[][2] = {{"VMSIM_POLICY", "worst"},
                                              {"VMSIM_MEMORY", "lots"},
                                              {"VMSIM_MEMORY", "0"},
                                              {"VMSIM_DIALECT", "x"}};
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        const pid_t child = fork();
        if (child == 0) {
            close(STDERR_FILENO);
            setenv(settings[i][0], settings[i][1], 1);
            _exit(zx_vmar_root_self() == 0);
        }
        EXPECT_EQ(WEXITSTATUS(wait_for(child)), 2);
    }
}

TEST(the_environment_chooses_the_policy_dialect_and_memory)
{
    setenv("VMSIM_POLICY", "first-fit", 1);
    setenv("VMSIM_DIALECT", "kernel", 1);
    setenv("VMSIM_MEMORY", "64K", 1);
    setenv("VMSIM_SWAP", "0", 1);
    const uint8_t *first = fresh(PAGE);
    EXPECT(fresh(PAGE) == first + PAGE && (uintptr_t)first < MIB);
    EXPECT_EQ(vmsim_dialect(), VMSIM_DIALECT_KERNEL);
    EXPECT_EQ(zx_vmo_op_range(make_vmo(MIB), ZX_VMO_OP_COMMIT, 0, 17 * PAGE, NULL, 0),
              ZX_ERR_NO_MEMORY);
}

/* The buffers are larger than memory, so no amount of faulting in would do. */
TEST(file_calls_work_on_untouched_memory)
{
    enum { SIZE = 40 * 4096 };
    EXPECT_OK(vmsim_set_memory(8 * PAGE));
    static uint8_t pattern[SIZE];
    for (size_t i = 0; i < SIZE; i++) {
        pattern[i] = (uint8_t)(i % 253);
    }
    FILE *stream = tmpfile();
    const int file = fileno(stream);
    const zx_handle_t source = make_vmo(SIZE);
    EXPECT_OK(zx_vmo_write(source, pattern, 0, SIZE));
    const struct iovec from[] = {{pattern, 10}, {map(source, SIZE, READ_WRITE) + 10, SIZE - 10}};
    EXPECT_EQ(write(file, map(source, SIZE, ZX_VM_PERM_READ), SIZE), SIZE);
    EXPECT_EQ(writev(file, from, 2), SIZE);
    EXPECT_EQ(fwrite(map(source, SIZE, ZX_VM_PERM_READ), 4, SIZE / 4, stream), SIZE / 4);
    EXPECT_OK(fflush(stream));
    EXPECT_EQ(pwrite(file, map(source, SIZE, ZX_VM_PERM_READ), SIZE, 3 * SIZE), SIZE);

    uint8_t *copy = fresh(4 * SIZE);
    const struct iovec into[] = {{copy + SIZE, 5000}, {copy + SIZE + 5000, SIZE - 5000}};
    EXPECT_EQ(pread(file, copy + 3 * SIZE, SIZE, 3 * SIZE), SIZE);
    rewind(stream);
    EXPECT_EQ(read(file, copy, SIZE), SIZE);
    EXPECT_EQ(readv(file, into, 2), SIZE);
    EXPECT_EQ(fread(copy + 2 * SIZE, 1, SIZE, stream), SIZE);
    for (size_t part = 0; part < 4; part++) {
        EXPECT(memcmp(copy + part * SIZE, pattern, SIZE) == 0);
    }
    fclose(stream);
}

TEST(a_receive_commits_only_what_arrives_and_bad_buffers_give_efault)
{
    int sockets[2];
    EXPECT_OK(socketpair(AF_UNIX, SOCK_DGRAM, 0, sockets));
    const zx_handle_t vmo = make_vmo(100 * PAGE);
    uint8_t *bytes = map(vmo, 100 * PAGE, READ_WRITE);
    EXPECT_EQ(send(sockets[0], bytes, PAGE + 1, 0), PAGE + 1);
    EXPECT_EQ(recv(sockets[1], map(vmo, PAGE, ZX_VM_PERM_READ), 1, 0), -1);
    EXPECT_EQ(errno, EFAULT);
    EXPECT_EQ(recv(sockets[1], bytes, 100 * PAGE, 0), PAGE + 1);
    EXPECT_EQ(describe(vmo).committed_bytes, 2 * PAGE);
    EXPECT_EQ(send(sockets[0], map(vmo, PAGE, 0), 1, 0), -1);
    EXPECT_EQ(errno, EFAULT);
}

TEST(other_system_calls_need_a_prefault)
{
    uint8_t *bytes = fresh(2 * PAGE) + PAGE - 8;
    EXPECT_EQ(syscall(SYS_getrandom, bytes, 16, 0), -1);
    EXPECT_OK(vmsim_prefault(bytes, 16, VMSIM_PROT_WRITE));
    EXPECT_EQ(syscall(SYS_getrandom, bytes, 16, 0), 16);
}

static size_t host_mapping_limit(void)
{
    char text[32] = "";
    FILE *setting = fopen("/proc/sys/vm/max_map_count", "r");
    EXPECT(setting && fgets(text, sizeof text, setting));
    fclose(setting);
    return strtoul(text, NULL, 10);
}

/*
 * A page and the gap after it are two of the host's mappings. Some hosts allow too many to reach.
 */
TEST(more_scattered_pages_than_the_host_allows_mappings)
{
    const size_t pages = align_up(min_u64(host_mapping_limit(), 1 << 20) / 2 + 1000, 8);
    const zx_handle_t vmo = make_vmo(2 * pages * PAGE);
    volatile uint32_t *words = (void *)map(vmo, 2 * pages * PAGE, READ_WRITE);
    for (size_t i = 0; i < pages; i++) {
        if (i % 8 == 0) {
            words[i * 2048] = (uint32_t)i;
        } else {
            EXPECT_EQ(words[i * 2048], 0);
        }
    }
    for (size_t i = 0; i < pages; i += 1000) {
        EXPECT_EQ(words[i * 2048], i);
    }
    EXPECT_EQ(describe(vmo).committed_bytes, pages / 8 * PAGE);
    void *host_memory = mmap(NULL, 64 * MIB, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    EXPECT(host_memory != MAP_FAILED);
}

TEST(reading_an_object_into_its_own_mapping_does_not_deadlock)
{
    const zx_handle_t vmo = make_vmo(8 * PAGE);
    uint8_t *bytes = map(vmo, 8 * PAGE, READ_WRITE);
    EXPECT_OK(zx_vmo_write(vmo, "abc", 3 * PAGE, 4));
    EXPECT_OK(zx_vmo_read(vmo, bytes + 4 * PAGE, 0, 4 * PAGE));
    ck_assert_str_eq((char *)bytes + 7 * PAGE, "abc");
    EXPECT_OK(vmsim_vmo_read(vmsim_default_process(), vmo, 7 * PAGE, bytes, 4));
    ck_assert_str_eq((char *)bytes, "abc");
    EXPECT_OK(zx_vmo_create(PAGE, 0, (void *)(bytes + PAGE)));
}

enum { THREADS = 6, ROUNDS = 300, COUNTER_PAGES = 40 };

/* Counts on shared pages that are being evicted, with all signals blocked as workers often have. */
static void *count_and_map(void *counters)
{
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    for (size_t i = 0; i < ROUNDS; i++) {
        __atomic_fetch_add((uint32_t *)counters + i % COUNTER_PAGES * 1024, 1, __ATOMIC_RELAXED);
        const zx_handle_t vmo = make_vmo(PAGE);
        volatile uint8_t *own = map(vmo, PAGE, READ_WRITE);
        own[i] = 9;
        EXPECT_EQ(own[i] + own[i + 1], 9);
        EXPECT_OK(zx_vmar_unmap(zx_vmar_root_self(), (zx_vaddr_t)own, PAGE));
        EXPECT_OK(zx_handle_close(vmo));
    }
    return NULL;
}

TEST(threads_call_and_fault_at_once_and_lose_no_store)
{
    EXPECT_OK(vmsim_set_memory(24 * PAGE));
    uint32_t *counters = (void *)fresh(COUNTER_PAGES * PAGE);
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        EXPECT_OK(pthread_create(&threads[i], NULL, count_and_map, counters));
    }
    uint64_t total = 0;
    for (size_t i = 0; i < THREADS; i++) {
        EXPECT_OK(pthread_join(threads[i], NULL));
    }
    for (size_t page = 0; page < COUNTER_PAGES; page++) {
        total += counters[page * 1024];
    }
    EXPECT_EQ(total, THREADS * ROUNDS);
    EXPECT_OK(vmsim_machine_check(vmsim_default_machine()));
}

TEST(after_a_fork_each_side_has_a_private_machine)
{
    const zx_handle_t vmo = make_vmo(2 * PAGE);
    volatile uint8_t *bytes = map(vmo, 2 * PAGE, READ_WRITE);
    int gate[2];
    char token = 0;
    EXPECT_OK(pipe(gate));
    bytes[0] = 1;
    const pid_t child = fork();
    if (child == 0) {
        const bool unchanged = read(gate[0], &token, 1) == 1 && bytes[0] == 1;
        bytes[0] = bytes[PAGE] = 3;
        _exit(unchanged && zx_vmo_read(vmo, &token, 0, 1) == ZX_OK && token == 3 ? 0 : 1);
    }
    bytes[0] = 2;
    EXPECT_EQ(write(gate[1], &token, 1), 1);
    EXPECT_EQ(wait_for(child), 0);
    EXPECT_EQ(bytes[0], 2);
    EXPECT_EQ(bytes[PAGE], 0);
}

TEST(processes_can_be_bound_in_turn)
{
    vmsim_process_t *own = vmsim_default_process();
    vmsim_process_t *other;
    vmsim_handle_t handle;
    vmsim_handle_t root;
    zx_info_vmar_t window;
    zx_vaddr_t address;
    volatile uint8_t *bytes = fresh(PAGE);
    EXPECT_OK(vmsim_process_spawn(own, &(vmsim_process_options_t){.flags = VMSIM_PROCESS_IN_WINDOW},
                                  &handle, &root));
    EXPECT_OK(vmsim_process_get(own, handle, &other));
    EXPECT_OK(zx_object_get_info(root, ZX_INFO_VMAR, &window, sizeof window, NULL, NULL));
    EXPECT_OK(zx_vmar_map(root, READ_WRITE | ZX_VM_SPECIFIC, (uintptr_t)bytes - window.base,
                          make_vmo(PAGE), 0, PAGE, &address));
    bytes[0] = 1;
    EXPECT_OK(vmsim_window_bind(other));
    EXPECT_EQ(bytes[0], 0);
    bytes[0] = 2;
    EXPECT_OK(vmsim_window_bind(own));
    EXPECT_EQ(bytes[0], 1);
}
