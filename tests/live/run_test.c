/* `vmsim run` and `compare --live`, on the running kernel. VMSIM comes from `make check`. */
#include "base/arith.h"
#include "live/proc.h"
#include "tests/support/harness.h"
#include "tests/support/shell.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <vmsim/policy.h>

/*
 * `run SCENARIO OPTION...` leaves vmsim's messages in `report` and its results in `results`.
 * `same_addresses OPTION...` compares the addresses in `trace` with those that its replay chooses.
 */
static int shell(const char *script)
{
    return shell_after(
        "built=${VMSIM%/*}/tests/live; steered=$built/steered\n"
        "run() { scenario=$1; shift\n"
        "  vmsim run --results results \"$@\" -- \"$steered\" $scenario 2>report ||\n"
        "    { status=$?; cat report; return $status; }; }\n"
        "figure() { for name; do sed -n \"s/^ *\\\"$name\\\": *\\([^,]*\\),*\\$/\\1/p\" results; "
        "done; }\n"
        "same_addresses() {\n"
        "  awk '/ (fixed|failed=)/ { next }\n"
        "    $1 == \"map\" && $0 !~ \" hint=\" $2 \"( |$)\" { print $2 }\n"
        "    $1 == \"remap\" && $5 != \"to=\" $2 { print substr($5, 4) }' trace >recorded\n"
        "  vmsim replay trace --layout recorded --placements replayed \"$@\" >/dev/null 2>&1 &&\n"
        "  test -s recorded && tail -n +2 replayed | cut -d, -f2 | diff recorded -; }\n"
        "none_is_left() { test -s pids && for pid in $(cat pids); do\n"
        "  ! grep -qs '^State:.[^Z]' /proc/$pid/status || return 1; done; }",
        script);
}

static const char *const methods[] = {"events", "pagemap-read"};

TEST_EACH(mmap_mremap_and_shmat_go_where_each_policy_says, 13)
{
    setenv("POLICY", vmsim_policy_at((size_t)_i)->name, 1);
    EXPECT_OK(shell("options=\"--policy $POLICY --seed 7 --range 1G-3G\"\n"
                    "run every-kind $options -o trace && same_addresses $options"));
    ck_assert_str_eq(output, "");
}

static const char *const replayed_runs[][2] = {
    {"errors", "--policy random"},
    {"signals", "--policy zircon"},
    {"threads", "--policy buddy"},
    {"threads", "--policy clustered --arch riscv-sv39"},
    {"fork-storm", "--policy random"},
    {"top", "--policy linux --arch riscv-sv39"},
    {"top", "--policy random --range 0-256G"},
    {"growth", "--policy top-down --range 1G-3G"},
    {"own-filter", "--policy top-down --range 1G-3G"},
    {"deep-stack", "--policy top-down"},
    {"calls", "--policy haiku --hints ignore"},
};

TEST_EACH(a_program_works_and_its_trace_replays_to_the_same_addresses, COUNT_OF(replayed_runs))
{
    setenv("SCENARIO", replayed_runs[_i][0], 1);
    setenv("OPTIONS", replayed_runs[_i][1], 1);
    const int status = shell("run $SCENARIO $OPTIONS -o trace && same_addresses $OPTIONS");
    ck_assert_msg(status == 0, "%s: %s", replayed_runs[_i][0], output);
}

TEST(another_seed_does_not_replay_to_the_same_addresses)
{
    EXPECT_OK(
        shell("run calls --policy random -o trace && ! same_addresses --policy random --seed 2"));
}

TEST_EACH(a_mapping_that_the_kernel_made_is_learnt_and_kept, 2 * COUNT_OF(methods))
{
    setenv("VMSIM_RECORD", methods[_i % 2], 1);
    setenv("SCENARIO", _i / 2 ? "growth" : "own-filter", 1);
    EXPECT_OK(shell("run $SCENARIO --policy top-down --range 1G-3G && ! grep note report"));
}

TEST(a_failed_munmap_frees_nothing)
{
    EXPECT_OK(shell("run sealed --policy first-fit && ! grep note report"));
}

TEST(the_ring_of_io_setup_is_in_the_trace)
{
    EXPECT_OK(shell("ring=$(run aio --policy first-fit -o trace) && { test -z \"$ring\" ||\n"
                    "{ grep \"^map $ring \" trace && grep \"^detach $ring\" trace; }; }"));
}

TEST(hints_follow_the_option)
{
    EXPECT_OK(shell("run hint --policy first-fit && run hint --policy first-fit --hints ignore &&\n"
                    "run hint --policy first-fit --range 0-1G"));
    ck_assert_str_eq(output, "granted\nignored\nignored\n");
}

TEST(a_granted_hint_is_no_placement)
{
    EXPECT_OK(shell(
        "run hint --policy random -o trace >/dev/null && figure placements honoured_hints >live\n"
        "vmsim replay trace --policy random --layout recorded --format json >results &&\n"
        "figure placements honoured_hints | diff live - && figure honoured_hints"));
    ck_assert_str_eq(output, "1\n");
}

/* 2 GiB hold twenty blocks of 100 MiB beside the C library, and 48 MiB or less are then free. */
TEST(no_room_is_enomem_and_has_its_cause)
{
    EXPECT_OK(shell("run exhaust --policy first-fit --range 1G-3G &&\n"
                    "figure failed_placements failed_by_fragmentation cause && cat report"));
    EXPECT_TEXT(output, "20 0\n2\n1\n\"size\"\n\"fragmentation\"\n");
    EXPECT_TEXT(output, " 1  size: ");
    EXPECT_TEXT(output, " 1  fragmentation: ");
}

TEST(a_replay_finds_the_same_causes)
{
    EXPECT_OK(shell("run exhaust --policy first-fit --range 1G-3G -o trace >/dev/null &&\n"
                    "vmsim replay trace --policy linux --format json >results && figure cause"));
    ck_assert_str_eq(output, "\"size\"\n\"fragmentation\"\n");
}

TEST(the_address_limit_is_the_kernels_own)
{
    EXPECT_OK(shell("run exhaust --policy random --address-limit 1050M &&\n"
                    "figure failed_placements refused_calls cause"));
    ck_assert_str_eq(output, "10 1\n0\n1\n\"limit\"\n");
}

TEST_EACH(the_count_of_mappings_is_limited_as_linux_would, COUNT_OF(methods))
{
    setenv("VMSIM_RECORD", methods[_i], 1);
    EXPECT_OK(shell("run map-count --policy linux --max-map-count 100 &&\n"
                    "figure peak_mappings final_mappings refused_calls"));
    ck_assert_str_eq(output, "101\n99\n4\n");
}

static const char *const counted_policies[] = {"first-fit", "top-down", "random"};

TEST_EACH(peak_mappings_is_what_the_program_counts, COUNT_OF(counted_policies) * COUNT_OF(methods))
{
    setenv("VMSIM_RECORD", methods[_i % 2], 1);
    setenv("POLICY", counted_policies[_i / 2], 1);
    const int status = shell("run calls --policy $POLICY >counted && figure peak_mappings | "
                             "diff counted - && ! grep note report");
    ck_assert_msg(status == 0, "%s", output);
}

/* The program writes 6 MiB of stack, which takes three last-level tables or four. */
TEST(memory_and_faults_are_measured_and_the_results_open)
{
    EXPECT_OK(shell("run deep-stack --policy first-fit && vmsim merge results --format json |"
                    "cmp - results && figure peak_resident_bytes faults peak_page_table_bytes"));
    char *rest = output;
    const uint64_t resident = strtoull(rest, &rest, 10);
    const uint64_t faults = strtoull(rest, &rest, 10);
    const uint64_t tables = strtoull(rest, &rest, 10);
    ck_assert_msg(resident >= 5 * MIB && resident < 10 * MIB && faults >= 3 && faults < 2000 &&
                      tables >= 36 * KIB && tables < 100 * KIB,
                  "%s", output);
}

TEST(streams_and_status_are_the_programs)
{
    ck_assert_int_eq(
        shell("echo in | vmsim run --policy random -- sh -c 'cat; exit 2' 2>/dev/null"), 2);
    ck_assert_str_eq(output, "in\n");
    ck_assert_int_eq(shell("vmsim run --policy random -- ./absent 2>&1"), 127);
    EXPECT_TEXT(output, "cannot run ./absent");
}

TEST(a_fork_storm_is_followed)
{
    EXPECT_OK(shell("run fork-storm --policy clustered && figure address_spaces"));
    ck_assert_str_eq(output, "64\n");
}

TEST(a_killed_program_still_has_results)
{
    ck_assert_int_eq(shell("run killed --policy best-fit; status=$?; figure signal; exit $status"),
                     137);
    EXPECT_TEXT(output, "killed by signal 9");
    EXPECT_TEXT(output, "\n9\n");
}

TEST(the_time_limit_leaves_no_process)
{
    EXPECT_OK(shell("vmsim run --policy xnu --time-limit 0.5 -- \"$steered\" spin 2>&1 >pids\n"
                    "test $? = 137 && none_is_left"));
    EXPECT_TEXT(output, "killed at the time limit");
}

TEST(a_wrong_answer_ends_the_run_and_leaves_no_process)
{
    EXPECT_OK(shell("vmsim run --policy \"$built/wrong.so\" -o trace --results results --"
                    " \"$steered\" spin 2>&1 >pids\n"
                    "test $? = 1 && none_is_left && ! test -e trace && ! test -e results"));
    EXPECT_TEXT(output, "policy 'wrong' was asked for");
    EXPECT_TEXT(output, "overlaps a range in use");
}

static const char *const misuses[][2] = {
    {"run -- true", "needs one --policy"},
    {"run --policy linux,random -- true", "needs one --policy"},
    {"run --policy linux --arch arm64-16k -- true", "arm64-16k has pages of 16 KiB"},
    {"compare --live --arch arm64-64k -- true", "arm64-64k has pages of 64 KiB"},
    {"run --policy $built/foresight.so -- true", "needs foresight"},
    {"run --policy linux --layout fresh -- true", "can only be recorded"},
    {"run --policy linux --time-limit soon -- true", "number of seconds"},
    {"compare --live", "needs a command"},
    {"compare --live --shard 1/2 -- true", "no --shard"},
    {"compare churn --time-limit 1", "--live"},
};

TEST_EACH(what_cannot_be_imposed_is_refused, COUNT_OF(misuses))
{
    setenv("ARGUMENTS", misuses[_i][0], 1);
    ck_assert_int_eq(shell("eval vmsim \"$ARGUMENTS\" 2>&1"), 2);
    EXPECT_TEXT(output, misuses[_i][1]);
}

TEST(the_prediction_for_a_repeatable_program_is_exact)
{
    EXPECT_OK(shell("vmsim compare --live --policy first-fit,random,zircon,clustered --format json"
                    " -- \"$steered\" calls >results && figure mappings_error page_tables_error |"
                    " uniq -c | xargs"));
    ck_assert_str_eq(output, "8 0.000000000000\n");
}

TEST(a_crash_or_a_hang_under_a_policy_is_a_row)
{
    EXPECT_OK(shell(
        "ulimit -c 0; echo input | vmsim compare --live --policy first-fit,linux:base=16G,top-down"
        " --time-limit 1 -- \"$steered\" fussy >table && ! grep chatter table &&"
        " sed -n 's/^\\([^ ]*\\)  *1 .* 0 *\\(killed.*\\)*$/\\1 \\2/p' table"));
    EXPECT_TEXT(output, "first-fit killed at the time limit; it was 0 under no policy\n");
    EXPECT_TEXT(output, "linux:base=16G killed by signal 6");
    EXPECT_TEXT(output, "top-down \n");
}

TEST(the_help_warns_of_many_runs)
{
    EXPECT_OK(shell("vmsim compare --help"));
    EXPECT_TEXT(output, "runs the command many times");
}

TEST(the_program_ignores_the_signals_that_it_would_without_vmsim)
{
    EXPECT_OK(shell("same() { grep SigIgn /proc/self/status >plain &&\n"
                    "  vmsim run --policy random -- grep SigIgn /proc/self/status 2>report |\n"
                    "  cmp - plain; }\n"
                    "same && trap '' PIPE XFSZ HUP && same"));
}

TEST(a_merge_shows_how_real_runs_ended)
{
    EXPECT_OK(shell("vmsim compare --live --policy first-fit -o a.json -- false 2>report &&\n"
                    "vmsim compare --live --policy first-fit -o b.json -- true &&\n"
                    "vmsim merge a.json b.json | grep -c 'predicted measured$'"));
    EXPECT_TEXT(output, "2\n");
    EXPECT_OK(shell("vmsim run --policy random --results r.json -- sh -c 'kill $$' 2>report;\n"
                    "vmsim merge r.json"));
    EXPECT_TEXT(output, "under random, seed 1: killed by signal 15");
}

TEST(memory_figures_are_found_after_a_list_of_groups_of_any_length)
{
    for (int length = 0; length < 40000; length += 37) {
        struct status_file file = {.tid = 1, .descriptor = memfd_create("status", 0)};
        dprintf(file.descriptor,
                "Groups:\t%*d\nVmPeak:\t1 kB\nVmHWM:\t2 kB\nRssAnon:\t3 kB\nVmPTE:\t456 kB\n"
                "VmSwap:\t0 kB\n",
                length, 0);
        const struct memory_status status = proc_status_read(&file, 1);
        EXPECT_EQ(status.peak_mapped_bytes, KIB);
        EXPECT_EQ(status.table_bytes, 456 * KIB);
        proc_status_close(&file);
    }
}
