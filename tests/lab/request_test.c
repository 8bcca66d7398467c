/* What version 2 of the interface tells a policy, and that version 1 is told nothing new. */
#include "tests/support/logs.h"

#include <stddef.h>
#include <unistd.h>

#define TRACE "vmsim-trace 2\n"

enum { MOST_REQUESTS = 16 };

static vmsim_request_t requests[MOST_REQUESTS];
static vmsim_foresight_t futures[MOST_REQUESTS];
static size_t request_count;
static size_t blocks_in_view;

static vmsim_status_t spy(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                          uint64_t *address)
{
    EXPECT(request_count < MOST_REQUESTS);
    futures[request_count] = request->foresight ? *request->foresight : (vmsim_foresight_t){0};
    requests[request_count++] = *request;
    for (blocks_in_view = 0; vmsim_foresight_at(view, blocks_in_view);) {
        blocks_in_view++;
    }
    return vmsim_policy_at(0)->choose(state, view, request, address);
}

static const vmsim_policy_t watcher = {
    .version = VMSIM_POLICY_VERSION, .name = "watcher", .choose = spy};
static const vmsim_policy_t seer = {.version = VMSIM_POLICY_VERSION,
                                    .name = "seer",
                                    .choose = spy,
                                    .flags = VMSIM_POLICY_NEEDS_FORESIGHT};

/* Returns the run's mark of foresight. */
static uint64_t watch(const vmsim_policy_t *policy, const char *log)
{
    const struct log_file file = log_file_create(log, strlen(log));
    vmsim_sweep_t *sweep;
    vmsim_policy_config_t config;
    vmsim_results_t *results;
    uint64_t mark;
    request_count = 0;
    EXPECT_OK(vmsim_sweep_create(NULL, NULL, &sweep));
    EXPECT_OK(vmsim_sweep_add_input(sweep, file.path));
    EXPECT_OK(vmsim_policy_configure(policy, &config));
    EXPECT_OK(vmsim_sweep_add_config(sweep, policy->name, &config));
    EXPECT_OK(vmsim_sweep_run(sweep, &results));
    EXPECT_OK(vmsim_run_whole(vmsim_results_at(results, 0), "foresight", &mark));
    vmsim_results_destroy(results);
    vmsim_sweep_destroy(sweep);
    close(file.descriptor);
    return mark;
}

TEST(a_request_has_its_protection_flags_task_and_tag)
{
    EXPECT_EQ(watch(&watcher, TRACE "thread 7\nmap a 4K prot=rx tag=9\ntask 7\nmap b 4K stack\n"
                                    "map c 4K noreserve shared prot=-\n"),
              0);
    EXPECT(requests[0].prot == (VMSIM_PROT_READ | VMSIM_PROT_EXECUTE) && requests[0].flags == 0);
    EXPECT(requests[0].task == 1 && requests[0].tag == 9 && requests[0].file == 0);
    EXPECT(requests[1].task == 7 && requests[1].tag == 0 &&
           requests[1].flags == VMSIM_REQUEST_STACK);
    EXPECT_EQ(requests[2].flags, VMSIM_REQUEST_NO_RESERVE | VMSIM_REQUEST_SHARED);
    EXPECT(!requests[0].foresight && blocks_in_view == 0);
}

TEST(a_file_keeps_its_number_until_it_is_closed)
{
    watch(&watcher, TRACE
          "map a 4K file=3\nmap b 4K file=4\nmap c 4K file=3 shared\nclose 3\nmap d 4K file=3\n");
    EXPECT(requests[0].file != 0 && requests[0].file != requests[1].file);
    EXPECT_EQ(requests[2].file, requests[0].file);
    EXPECT(requests[3].file != requests[0].file && requests[3].file != requests[1].file);
}

TEST(a_block_that_moves_is_still_what_it_was)
{
    watch(
        &watcher, TRACE
        "thread 2\nmap a 4K file=3 prot=r tag=5\nmap b 4K\nfork 3\ntask 3\nremap a 4K 8K may-move\n"
        "map c 8K\nremap a 8K 1M may-move\nunmap a\nmap d 4K\nremap d 4K 1G may-move\n");
    for (size_t i = 2; i <= 4; i += 2) {
        EXPECT(requests[i].prot == VMSIM_PROT_READ && requests[i].task == 3);
        EXPECT(requests[i].file == requests[0].file && requests[i].tag == 5);
    }
    EXPECT_EQ(requests[request_count - 1].tag, 0);
}

/* On a terminal, strace shows no pid until there is a second task. */
TEST(a_task_that_gains_a_pid_stays_one_task)
{
    watch(&watcher, "mmap(NULL, 4096, " ANON ") = 0x7f0000000000\n"
                    "clone(child_stack=0x1000, flags=CLONE_VM|CLONE_THREAD) = 11\n"
                    "[pid 10] mmap(NULL, 4096, " ANON ") = 0x7f0000010000\n"
                    "[pid 11] mmap(NULL, 4096, " ANON ") = 0x7f0000020000\n");
    EXPECT(requests[1].task == requests[0].task && requests[2].task == 11);
}

TEST(foresight_gives_lifetime_final_size_and_execution)
{
    EXPECT_EQ(watch(&seer, TRACE "map short 8K\n" /* call 1 */
                                 "map library 16K prot=r file=1\n"
                                 "map buffer 4K\n"
                                 "map jit 8K prot=-\n"
                                 "unmap short 4K\n" /* 5 */
                                 "map library+4K 4K fixed prot=rx\n"
                                 "unmap short+4K 4K\n"
                                 "remap buffer 4K 1M may-move\n"
                                 "remap buffer 1M 64K\n"
                                 "unmap buffer\n" /* 10 */
                                 "fork 2\ntask 2\nprotect jit 4K rx\nunmap jit\n"),
              1);
    EXPECT(request_count == 5 && blocks_in_view == 5);
    EXPECT(futures[0].born == 1 && futures[0].lifetime == 6 && futures[0].freed);
    EXPECT(futures[0].final_size == 8 * KIB && !futures[0].ever_executable);
    EXPECT(futures[1].lifetime == 10 && !futures[1].freed && futures[1].ever_executable);
    EXPECT(futures[2].lifetime == 7 && futures[2].final_size == 64 * KIB && futures[2].freed);
    EXPECT(futures[2].next == 4 && futures[4].born == 8 && futures[4].lifetime == 2);
    /* The child's unmap frees only the child's copy. */
    EXPECT(futures[3].ever_executable && !futures[3].freed);
}

TEST(a_lifetime_ends_with_its_space)
{
    watch(&seer, TRACE "map a 4K\nmap b 4K\nexec\nmap a 4K\nmap b 4K\nmap c 4K\n");
    EXPECT(futures[0].space == 1 && futures[0].lifetime == 1 && !futures[0].freed);
    EXPECT(futures[2].space == 2 && futures[2].lifetime == 2);
}

/* A binary of version 1 has other data where the later fields would be. */
TEST(no_field_of_version_2_is_read_in_version_1)
{
    vmsim_policy_t old = watcher;
    old.version = 1;
    memset(&old.flags, 0xff, sizeof old - offsetof(vmsim_policy_t, flags));
    EXPECT_EQ(watch(&old, TRACE "map a 4K\nmap b 4K hint=1G\nfork 2\ntask 2\nmap c 4K\n"), 0);
    EXPECT_EQ(request_count, 2);
}
