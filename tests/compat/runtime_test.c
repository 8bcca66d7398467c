/* The runtime without an interface: its setters, its recordings, and its stand-ins for libc. */
#include "tests/support/harness.h"
#include "tests/support/shell.h"

#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vmsim/runtime.h>

#define RW (VMSIM_PROT_READ | VMSIM_PROT_WRITE)

static uint8_t *new_pages(uint64_t count, vmsim_prot_t prot)
{
    uint64_t address;
    EXPECT_OK(vmsim_vmar_map_anonymous(vmsim_default_process(), vmsim_default_root(), count * PAGE,
                                       prot, NULL, &address));
    return (uint8_t *)address;
}

/* Runs the function in a child, which may then exit. Returns the status that waitpid gives. */
static int in_a_child(void (*function)(void))
{
    int status = 0;
    const pid_t child = fork();
    if (child == 0) {
        function();
        exit(0);
    }
    EXPECT_EQ(waitpid(child, &status, 0), child);
    return status;
}

static uint64_t *drawn;
static uint64_t chosen_seed;

static void draw_an_address(void)
{
    EXPECT_OK(chosen_seed ? vmsim_set_seed(chosen_seed) : VMSIM_OK);
    *drawn = (uintptr_t)new_pages(1, RW);
}

static uint64_t address_under_seed(uint64_t seed)
{
    chosen_seed = seed;
    EXPECT_OK(in_a_child(draw_an_address));
    return *drawn;
}

TEST(the_seed_setter_is_the_twin_of_its_variable_and_overrides_it)
{
    drawn = mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    setenv("VMSIM_POLICY", "random", 1);
    setenv("VMSIM_SEED", "7", 1);
    const uint64_t from_variable = address_under_seed(0);
    EXPECT(address_under_seed(8) != from_variable);
    setenv("VMSIM_SEED", "8", 1);
    EXPECT_EQ(address_under_seed(7), from_variable);
}

TEST(setters_refuse_nonsense_and_all_but_the_dialect_come_too_late_after_the_start)
{
    EXPECT_EQ(vmsim_set_dialect(VMSIM_DIALECT_KERNEL + 1), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_set_trace(NULL), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_set_trace(""), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_set_policy(NULL), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_set_memory(0), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_set_swap(UINT64_MAX), VMSIM_INVALID_ARGS);
    vmsim_default_machine();
    EXPECT_EQ(vmsim_set_seed(2), VMSIM_BAD_STATE);
    EXPECT_EQ(vmsim_set_trace("late"), VMSIM_BAD_STATE);
    EXPECT_OK(vmsim_set_dialect(VMSIM_DIALECT_KERNEL));
}

static void map_a_megabyte(void)
{
    new_pages(MIB / PAGE, RW);
}

/*
 * Seven pages stay of eight, and the region is empty again. One store needs a
 * table at each of three levels. What a forked child maps is not recorded.
 */
TEST(a_recording_replays_to_what_the_program_did)
{
    char path[] = "/tmp/vmsim-trace-XXXXXX";
    EXPECT_OK(close(mkstemp(path)));
    EXPECT_OK(vmsim_set_trace(path));
    vmsim_process_t *self = vmsim_default_process();
    const vmsim_handle_t root = vmsim_default_root();
    volatile uint8_t *bytes = new_pages(8, RW);
    bytes[0] = 1;
    EXPECT_OK(vmsim_vmar_protect(self, root, (uintptr_t)bytes + 2 * PAGE, PAGE, VMSIM_PROT_READ));
    EXPECT_OK(vmsim_vmar_unmap(self, root, (uintptr_t)bytes + 7 * PAGE, PAGE));
    vmsim_handle_t region;
    uint64_t address;
    EXPECT_OK(vmsim_vmar_allocate(self, root, 4 * PAGE, RW, NULL, &region, &address));
    EXPECT_OK(vmsim_vmar_map_anonymous(self, region, PAGE, RW, NULL, &address));
    EXPECT_OK(vmsim_vmar_unmap(self, region, address, PAGE));
    EXPECT_OK(in_a_child(map_a_megabyte));
    setenv("RECORDING", path, 1);
    const int status =
        shell_after("true", "\"$VMSIM\" replay \"$RECORDING\" --policy first-fit --format json");
    unlink(path);
    EXPECT_OK(status);
    EXPECT_TEXT(output, "\"placements\": 3,");
    EXPECT_TEXT(output, "\"final_mapped_bytes\": 28672,");
    EXPECT_TEXT(output, "\"peak_page_table_bytes\": 12288,");
}

TEST(a_recording_leaves_the_program_its_low_descriptors)
{
    const int lowest = dup(STDERR_FILENO);
    EXPECT_OK(close(lowest));
    EXPECT_OK(vmsim_set_trace("/dev/null"));
    new_pages(1, RW);
    EXPECT_EQ(dup(STDERR_FILENO), lowest);
}

static int messages;

static void record_to_a_full_disk(void)
{
    dup2(messages, STDERR_FILENO);
    EXPECT_OK(vmsim_set_trace("/dev/full"));
    vmsim_default_machine();
}

TEST(a_recording_that_cannot_begin_says_why)
{
    char text[256] = "";
    messages = memfd_create("messages", 0);
    EXPECT_EQ(WEXITSTATUS(in_a_child(record_to_a_full_disk)), 2);
    EXPECT(pread(messages, text, sizeof text - 1, 0) > 0);
    EXPECT_TEXT(text, "/dev/full: No space left");
}

TEST(the_host_keeps_what_it_had_mapped_in_the_window)
{
    const uint64_t own = 0x10000000;
    uint8_t *bytes = mmap((void *)own, PAGE, PROT_READ | PROT_WRITE,
                          MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
    EXPECT_EQ((uintptr_t)bytes, own);
    bytes[0] = 9;
    vmsim_process_t *self = vmsim_default_process();
    vmsim_vmar_info_t root;
    EXPECT_OK(vmsim_vmar_info(self, vmsim_default_root(), &root));
    const vmsim_map_options_t there = {
        .placement = {.flags = VMSIM_PLACE_SPECIFIC, .offset = own - root.range.start}};
    uint64_t address;
    EXPECT_EQ(vmsim_vmar_map_anonymous(self, vmsim_default_root(), PAGE, RW, &there, &address),
              VMSIM_OVERLAP);
    EXPECT_EQ(vmsim_vmar_unmap(self, vmsim_default_root(), own - MIB, 2 * MIB), VMSIM_INVALID_ARGS);
    EXPECT(vmsim_window_owner(vmsim_default_machine(), own) == NULL);
    EXPECT_EQ(bytes[0], 9);
}

static sigjmp_buf escape;
static volatile sig_atomic_t deliveries;

static void count_and_escape(int number)
{
    deliveries += number == SIGSEGV;
    siglongjmp(escape, 1);
}

TEST_EACH(a_handler_set_with_signal_stays_or_is_reset_as_in_libc, 2)
{
    volatile uint8_t *bytes = new_pages(1, VMSIM_PROT_READ);
    (_i == 0 ? signal : __sysv_signal)(SIGSEGV, count_and_escape);
    EXPECT_EQ(bytes[0] + deliveries, 0);
    if (sigsetjmp(escape, 1) == 0) {
        bytes[0] = 1;
    }
    EXPECT_EQ(deliveries, 1);
    EXPECT(signal(SIGSEGV, SIG_IGN) == (_i == 0 ? count_and_escape : SIG_DFL));
    EXPECT_OK(raise(SIGSEGV));
    EXPECT(signal(SIGKILL, SIG_IGN) == SIG_ERR);
}

TEST(sigprocmask_blocks_all_but_the_signal_that_faults_need)
{
    volatile uint8_t *bytes = new_pages(1, RW);
    sigset_t all;
    sigset_t before;
    sigset_t during;
    sigfillset(&all);
    EXPECT_OK(sigprocmask(SIG_BLOCK, &all, &before));
    bytes[0] = 1;
    EXPECT_OK(sigprocmask(SIG_SETMASK, &before, &during));
    EXPECT(sigismember(&during, SIGUSR1) && !sigismember(&during, SIGSEGV));
    EXPECT(sigprocmask(-1, &all, NULL) == -1 && errno == EINVAL);
}

TEST(small_and_64_bit_file_calls_work_on_untouched_memory)
{
    const int file = memfd_create("data", 0);
    uint8_t *bytes = new_pages(3, RW);
    EXPECT_EQ(pwrite(file, "abcd", 4, 0), 4);
    EXPECT_EQ(pwrite64(file, bytes, 1, 1), 1);
    EXPECT_EQ(pread64(file, bytes + 2 * PAGE - 2, 8, 0), 4);
    EXPECT(memcmp(bytes + 2 * PAGE - 2, "a\0cd", 4) == 0);
    const struct iovec *unreadable = (void *)new_pages(1, VMSIM_PROT_NONE);
    EXPECT(readv(file, unreadable, 1) == -1 && errno == EFAULT);
}
