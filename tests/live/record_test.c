/* `vmsim record`, against the running kernel. VMSIM comes from `make check`. */
#include "base/arith.h"
#include "tests/support/logs.h"
#include "tests/support/shell.h"

#include <linux/kcmp.h>
#include <linux/perf_event.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

static const char *const methods[] = {"events", "pagemap", "pagemap-read"};
static const char *const scenarios[] = {"keep",    "reuse", "kernel-writes", "populate",
                                        "reserve", "remap", "heap",          "segment",
                                        "threads", "child", "spawn",         "thread-execs"};
enum { METHODS = COUNT_OF(methods), SCENARIOS = COUNT_OF(scenarios) };

/* `record` writes the file `trace`. */
static int shell(const char *script)
{
    return shell_after("subject=${VMSIM%/*}/tests/live/subject\n"
                       "record() { \"$VMSIM\" record -o trace -- \"$@\"; }",
                       script);
}

struct recording {
    uint64_t printed; /* by the subject */
    const char *notes;
    const char *trace;
};

static struct recording record_subject(const char *scenario, const char *method)
{
    setenv("VMSIM_RECORD", method, 1);
    setenv("SCENARIO", scenario, 1);
    EXPECT_OK(shell("record \"$subject\" $SCENARIO 2>notes && cat notes trace"));
    char *notes;
    const uint64_t printed = strtoull(output, &notes, 0);
    EXPECT_TEXT(output, "vmsim-trace 2\n");
    return (struct recording){printed, notes, strstr(output, "vmsim-trace 2\n")};
}

static const char *find_line(const char *trace, const char *verb, uint64_t address)
{
    char start[64];
    snprintf(start, sizeof start, "\n%s 0x%" PRIx64 " ", verb, address);
    EXPECT_TEXT(trace, start);
    return strstr(trace, start);
}

TEST_EACH(page_tables_are_within_2_percent_of_the_kernels, (SCENARIOS * METHODS))
{
    const char *scenario = scenarios[_i / METHODS];
    const struct recording recording = record_subject(scenario, methods[_i % METHODS]);
    const struct outcome *outcome =
        replay_log(recording.trace, (struct trial){.policy = "linux", .validate = true});
    const uint64_t kernel = recording.printed;
    const uint64_t replayed = figure_of(outcome, METRIC_PEAK_PAGE_TABLE_BYTES);
    ck_assert_msg(max_u64(kernel, replayed) - min_u64(kernel, replayed) <= kernel / 50,
                  "%s: VmPTE is %" PRIu64 ", the replay has %" PRIu64, scenario, kernel, replayed);
    ck_assert_str_eq(outcome->messages, "");
}

static bool host_has_fault_events(void)
{
    struct perf_event_attr event = {.type = PERF_TYPE_SOFTWARE,
                                    .size = sizeof event,
                                    .config = PERF_COUNT_SW_PAGE_FAULTS,
                                    .exclude_kernel = 1,
                                    .exclude_hv = 1};
    return syscall(SYS_perf_event_open, &event, 0, -1, -1, PERF_FLAG_FD_CLOEXEC) >= 0;
}

TEST_EACH(touches_come_between_their_map_and_unmap, METHODS)
{
    const struct recording recording = record_subject("order", methods[_i]);
    const uint64_t area = recording.printed;
    const char *map = find_line(recording.trace, "map", area);
    const char *low = find_line(map, "touch", area);
    const char *middle = find_line(map, "touch", area + 2 * PAGE);
    const char *high = find_line(map, "touch", area + 4 * PAGE);
    const char *unmap = find_line(map, "unmap", area);
    EXPECT(low < middle && middle < unmap && high < unmap);
    const bool has_events = _i == 0 && host_has_fault_events();
    EXPECT(has_events ? high < low : middle < high);
}

TEST_EACH(the_stack_is_mapped_as_it_grows, METHODS)
{
    const struct recording recording = record_subject("stack", methods[_i]);
    const struct outcome *outcome = replay_log(recording.trace, (struct trial){0});
    EXPECT(figure_of(outcome, METRIC_PEAK_MAPPED_BYTES) > recording.printed);
    EXPECT_FIGURE(outcome, UNKNOWN_RANGES, 0);
}

/* Returns the line that starts with the verb and the address, and goes on with `rest`, or null. */
static const char *line_with(const char *trace, const char *verb, uint64_t address,
                             const char *rest)
{
    char line[200];
    snprintf(line, sizeof line, "\n%s 0x%" PRIx64 " %s", verb, address, rest);
    return strstr(trace, line);
}

TEST_EACH(a_first_write_is_shown_once_and_between_the_right_calls, METHODS)
{
    const struct recording recording = record_subject("read-then-write", methods[_i]);
    const uint64_t area = recording.printed;
    const char *map = find_line(recording.trace, "map", area);
    const char *protect = find_line(map, "protect", area + 5 * PAGE);
    const char *unmap = find_line(map, "unmap", area + 5 * PAGE);
    const char *read = line_with(map, "touch", area, "4096 r");
    const char *write = line_with(map, "touch", area, "4096 w");
    const char *kernel_write = line_with(map, "touch", area + 4 * PAGE, "4096 w");
    EXPECT(read && write && kernel_write);
    EXPECT(read < protect && protect < write && write < unmap && kernel_write < unmap);
    EXPECT(!line_with(map, "touch", area + 2 * PAGE, "4096 w"));
    EXPECT(!line_with(unmap, "touch", area, "4096 w"));
}

static uint64_t file_at(const char *trace, uint64_t address)
{
    const char *line = line_with(trace, "map", address, "4096 prot=r-- file=");
    EXPECT(line != NULL);
    return strtoull(strstr(line, "file=") + strlen("file="), NULL, 10);
}

static bool host_has_kcmp(void)
{
    return syscall(SYS_kcmp, getpid(), getpid(), KCMP_VM, 0L, 0L) == 0;
}

TEST(a_file_number_stands_for_one_open_of_the_file)
{
    const struct recording recording = record_subject("files", "events");
    const uint64_t area = recording.printed;
    const char *trace = find_line(recording.trace, "map", area);
    EXPECT(file_at(trace, area) == file_at(trace, area + PAGE) || !host_has_kcmp());
    EXPECT(file_at(trace, area) != file_at(trace, area + 2 * PAGE));
    EXPECT_TEXT(find_line(trace, "map", area + 3 * PAGE), " shared fixed shmem\nmap");
    EXPECT(line_with(trace, "map", area + 4 * PAGE, "4096 prot=r-- shared fixed\n") != NULL);
    EXPECT(file_at(trace, area + 5 * PAGE) != 0 && !strstr(trace, "special"));
}

TEST(locks_advice_limits_and_failures_are_recorded)
{
    const struct recording recording = record_subject("further-calls", "events");
    const uint64_t area = recording.printed;
    EXPECT(line_with(recording.trace, "advise", area, "4096 lock\n") != NULL);
    EXPECT(line_with(recording.trace, "advise", area + PAGE, "4096 dontfork\n") != NULL);
    EXPECT(line_with(recording.trace, "protect", area + 2 * PAGE, "8192 r-- failed=no-memory\n") !=
           NULL);
    EXPECT_TEXT(recording.trace, "\nset lock-all 0\n");
    EXPECT_TEXT(recording.trace, "\nset address-limit 1073741824\n");
    EXPECT_TEXT(recording.trace, "\nmap 0x0 1073741824 prot=--- failed=no-memory\n");
}

TEST_EACH(any_mapping_that_grows_down_is_followed, METHODS)
{
    const struct recording recording = record_subject("grow-down", methods[_i]);
    const char *growth = line_with(recording.trace, "map", recording.printed,
                                   "8192 prot=rw- fixed growsdown growth\n");
    EXPECT(growth && line_with(growth, "protect", recording.printed, "12288 r--\n"));
}

TEST(the_kernels_peak_of_mappings_is_seen_though_an_unmap_ends_it)
{
    const struct recording recording = record_subject("many-mappings", "events");
    char line[64];
    snprintf(line, sizeof line, "\nset seen-mappings %" PRIu64 "\n", recording.printed);
    EXPECT(strstr(recording.trace, line) != NULL);
}

TEST(an_exec_has_its_settings_and_then_the_mappings_of_each_role)
{
    EXPECT_OK(
        shell("ulimit -s 4096; record true 2>/dev/null\n"
              "grep -o -e '^set stack.*' -e '^set s[a-z-]*' -e 'role=.*' -e apart trace | uniq"));
    ck_assert_str_eq(output,
                     "set shows-writes\nset stack-limit 4194304\nrole=executable\n"
                     "role=loader\nrole=vdso\nrole=stack\nset seen-mappings\nset seen-table-bytes\n"
                     "set seen-anonymous-bytes\n");
}

TEST(the_streams_and_exit_status_are_the_programs)
{
    EXPECT_EQ(shell("echo in | record sh -c 'cat; echo err >&2; exit 2' 2>errors; status=$?\n"
                    "grep -v note: errors; ls trace; exit $status"),
              2);
    ck_assert_str_eq(output, "in\nerr\ntrace\n");
}

TEST(the_program_has_no_extra_descriptors)
{
    EXPECT_OK(shell("ls /proc/self/fd >plain; record ls /proc/self/fd >traced; cmp plain traced"));
}

TEST(a_signal_gives_128_plus_its_number_and_a_trace)
{
    EXPECT_EQ(shell("record sh -c 'kill -PIPE $$'; status=$?; grep -c ^exit trace; exit $status"),
              128 + SIGPIPE);
    ck_assert_str_eq(output, "1\n");
}

TEST(a_signal_to_the_recorder_is_passed_on)
{
    EXPECT_EQ(shell("record sh -c 'trap \"exit 7\" TERM; kill $PPID; while :; do :; done'"), 7);
}

TEST(a_child_that_outlives_the_command_is_followed)
{
    EXPECT_OK(shell("mkfifo gate; record sh -c '(cat gate; echo late >file) & exec 3>gate'\n"
                    "cat file"));
    ck_assert_str_eq(output, "late\n");
}

TEST(a_command_that_cannot_run_gives_127_and_keeps_the_old_file)
{
    EXPECT_EQ(shell("echo old >trace; record ./absent 2>&1; status=$?; cat trace*; exit $status"),
              127);
    ck_assert_str_eq(output, "vmsim: cannot run ./absent: No such file or directory\nold\n");
}

TEST(mistakes_in_usage_run_nothing)
{
    EXPECT_EQ(shell("\"$VMSIM\" record echo ran 2>/dev/null"), 2);
    ck_assert_str_eq(output, "");
    EXPECT_EQ(shell("record 2>/dev/null"), 2);
    EXPECT_EQ(shell("export VMSIM_RECORD=guess; record echo ran 2>/dev/null"), 2);
    ck_assert_str_eq(output, "");
}

TEST(a_trace_that_cannot_be_written_is_a_failure)
{
    EXPECT_EQ(shell("\"$VMSIM\" record -o /dev/full true 2>&1"), 1);
    EXPECT_TEXT(output, "cannot write /dev/full");
}
