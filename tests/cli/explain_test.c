/* `explain` and `diff`, as a user meets them. Each expected figure is worked out by hand. */
#include "tests/support/harness.h"
#include "tests/support/shell.h"

#include <stdio.h>
#include <vmsim/lab.h>

/*
 * `trace` saves its arguments as the lines of t, from line 2 on. `rows RECORD FIELDS` cuts a CSV.
 * Under first fit in 1M-2M, `holes` leaves gaps of 256K and 384K around a block of 128K.
 */
#define SET_UP \
    "trace() { printf '%s\\n' 'vmsim-trace 2' \"$@\" >t; }\n" \
    "holes() { trace 'map a 256K' 'map b 128K prot=r' 'map c 384K' 'map d 256K prot=rx' " \
    "'unmap a' 'unmap c' \"$@\"; }\n" \
    "rows() { grep -E \"^($1),\" | cut -d, -f\"$2\" | tr '\\n' ' '; }\n" \
    "why() { vmsim explain --policy first-fit --range 1M-2M \"$@\" 2>/dev/null; }\n" \
    "planned() { printf '%s\\n' 'vmsim-plan 1' 'root policy=first-fit' 'region small 64K' " \
    "'place small size=..128K' >p; vmsim explain t --policy ./p \"$@\"; }\n" \
    "csv() { why --format csv \"$@\"; }\n"

static const char *const cases[][2] = {
    {"holes 'map e 512K'; csv - <t | rows 'attempt|free|gap|in_the_way' 1,3,5,14",
     "attempt,fragmented,8,524288 free,,,655360 gap,,,393216 gap,,,262144 in_the_way,,3,131072 "},
    {"holes 'map e 512K'; why t", "128 KiB  0x140000-0x160000  line 3: mmap of 128 KiB r--"},
    {"holes 'map e 644K'; csv t | rows attempt 3", "too_big "},
    {"holes 'map e 2M'; why t", "even if they were empty"},
    {"holes 'map e 384K align=256K'; csv t | rows 'attempt|in_the_way' 3,5", "alignment,8 ,3 "},
    {"trace 'map a 516K' 'map b 4K'; vmsim explain t --policy buddy --range 1M-2M --format csv | "
     "rows attempt 3,5",
     "declined,3 "},
    {"trace 'map a 512K' 'map b 512K'; vmsim explain t --policy first-fit:guard=1 --range 1M-2M "
     "--format csv | rows 'attempt|in_the_way' 3,5",
     "alignment,3 ,2 "},
    {"holes 'map e 300K'; csv t --event 7 | rows 'attempt|neighbour' 3,5,11",
     "placed,8,0x160000 ,3,0x140000 ,5,0x1c0000 "},
    {"holes; csv t --event 5 | rows attempt 3,6", "no_block,munmap "},
    {"holes 'map 0x150000 4K fixed'; csv t | rows 'attempt|in_the_way' 3,5", "collided,8 ,3 "},
    {"holes 'remap b 128K 600K'; csv t | rows 'attempt|in_the_way' 3,5", "stuck,8 ,5 "},
    {"holes; csv t --address-limit 512K | rows attempt 3,5", "address_limit,4 "},
    {"holes 'map e 512K failed=no-memory'; csv t | rows 'attempt|in_the_way' 3-5",
     "recorded_failure,,8 ,2,3 "},
    /* In r, the region s is one obstacle, though it is almost empty. The root has room to spare. */
    {"trace 'region r 256K' 'region s 64K in=r at=96K' 'map a 4K in=s' 'map b 128K in=r'; "
     "csv t | rows 'attempt|request|free|in_the_way' 3,5,6,14",
     "fragmented,5,map,131072 ,2,region,131072 ,,,196608 ,3,region,65536 "},
    {"trace 'region r 256K' 'map a 4K in=r' 'region s 64K in=r at=96K'; "
     "csv t --event 3 | rows 'attempt|neighbour' 3,5,11",
     "as_asked,4,0x118000 ,3,0x100000 "},
    {"trace 'region r 256K' 'map a 4K in=r' 'map b 4K in=r at=0'; "
     "csv t | rows 'attempt|in_the_way' 3,5",
     "collided,4 ,3 "},
    /* A plan's region is full, though the root is not; then it is too small even to be tried. */
    {"trace 'map a 16K' 'map b 16K' 'map c 16K' 'unmap b' 'map big 1M' 'map d 32K'; "
     "planned --format csv | rows 'attempt|free|in_the_way' 3,5,14",
     "fragmented,7,32768 ,,32768 ,2,16384 "},
    {"trace 'map a 48K' 'map b 32K'; planned", "sends it to the region small"},
    {"trace 'map a 128K'; planned --format json", "\"plan_region\": \"small\""},
    {"trace 'map a 128K' 'map b 1024T'; planned --event 2 --format json", "\"plan_region\": null"},
    {"echo 'mmap(NULL, 18446744073709551615, PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = -1 "
     "ENOMEM (Cannot allocate memory)' | why -",
     "mmap of 1.00 EiB or more"},
    /* The child inherits its parent's blocks, and the parent's later unmap does not reach it. */
    {"holes 'fork 2' 'unmap b' 'task 2' 'map e 512K'; why t | grep -A9 'number 2'", "line 3: mmap"},
    /* The second advice splits nothing. Each of the others cuts one mapping into three. */
    {"trace 'map a 64K' 'advise a+4K 4K dontfork' 'advise a+4K 4K dontfork' "
     "'advise a+16K 4K dontfork'; csv t | grep mappings | rows like_calls 5,6,10,14",
     "3,madvise,2,4 2,mmap,1,1 "},
    /* Only b and c are touched. b needs a table of each of three levels, and c one of its own. */
    {"trace 'map a 4K' 'map b 2M' 'map c 4K' 'touch b 4K w' 'touch c 4K w'; "
     "vmsim explain t --policy first-fit --format csv | grep table_bytes | rows calls 5,14",
     "3,12288 4,4096 "},
    /* Only bottom-up do the two halves of the file lie in order, and merge. */
    {"trace 'map a 4K file=3' 'map b 4K file=3 offset=4K'; "
     "vmsim diff t --policy first-fit,top-down --format csv | grep -v table | "
     "rows 'parting|calls' 3,5,14,15",
     "address,2,, mappings,3,1,2 peak_mappings,3,0,1 peak_mappings,2,1,1 "},
    {"holes; vmsim diff t --policy first-fit,zircon:entropy=0", "They never part"},
    {"holes; why t --format json | tr -d ' \\n'", "\"attempts\":[],\"peaks\":[{\"metric\":"
                                                  "\"peak_mappings\",\"amount\":4,"},
    {"holes; vmsim diff t --policy first-fit,top-down --format json | tr -d ' \\n'",
     "\"partings\":[{\"subject\":\"address\",\"event\":1,\"line\":2,"},
};

TEST_EACH(a_small_trace_is_explained, sizeof cases / sizeof *cases)
{
    EXPECT_OK(shell_after(SET_UP, cases[_i][0]));
    EXPECT_TEXT(output, cases[_i][1]);
}

TEST(a_file_is_named_by_its_decoration_or_else_by_its_open)
{
    EXPECT_OK(shell_after(
        SET_UP,
        "cat >log <<'END'\n"
        "7 openat(AT_FDCWD</tmp>, \"/a,\\x62\\303\\251\\33\", O_RDONLY <unfinished ...>\n"
        "7 <... openat resumed>) = 3\n"
        "7 mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, 3, 0) = 0x7f0000100000\n"
        "7 mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE, 3</dev/zero<char 1:5>>, 0) = 0x7f0000200000\n"
        "7 close(3) = 0\n"
        "7 mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, 3, 0) = 0x7f0000300000\n"
        "7 memfd_create(\"jit\", 0) = 4\n"
        "7 mmap(NULL, 4096, PROT_READ, MAP_SHARED, 4, 0) = 0x7f0000400000\n"
        "END\n"
        "csv log | grep mappings | rows files 9-"));
    ck_assert_str_eq(output, "\"/a,b\303\251?\",1,,,1,1 /dev/zero,1,,,1,1 [file],1,,,1,1 "
                             "/memfd:jit,1,,,1,1 ");
}

TEST(real_logs_and_maps_name_their_files)
{
    EXPECT_OK(shell_after(
        "names() { vmsim explain \"$LOGS/$1\" --policy linux 2>&1 | grep -aqF \"$2\" || echo $1; }",
        "for f in file-y file-yy file-all; do names $f 'a b, (c) > d'; done\n"
        "for f in stopped.maps stopped.pmap stopped.gdb program.gvisor handmade.truss; do\n"
        "    names ../../samples/$f libc.so; done"));
    ck_assert_str_eq(output, "");
}

TEST(samples_follow_the_largest_hole)
{
    EXPECT_OK(shell_after(SET_UP, "holes; vmsim replay t --policy first-fit --range 1M-2M "
                                  "--samples s >/dev/null; cut -d, -f1,3,6 s | tr '\\n' ' '"));
    ck_assert_str_eq(output, "event,mappings,largest_hole_bytes 1,1,786432 "
                             "2,2,655360 3,3,262144 4,4,0 5,3,262144 6,2,393216 ");
}

static const char *const runs[] = {
    "\"$TRACES/node.strace\" --arch arm64-16k",
    "\"$TRACES/python.strace\" --range 1G-2G",
    "\"$TRACES/gcc.trace.zst\"",
    "\"$TRACES/gcc.trace.zst\" --page-tables eager --max-map-count 30",
    "\"$LOGS/tasks-tt\"",
    "\"$LOGS/../../samples/handmade.truss\"",
    "stacks:live=20:steps=50:access=touch --seed 5",
};

/* For each peak, each grouping's sums must be the two figures that `compare` gives. */
TEST_EACH(the_shares_add_up_to_the_figures, sizeof runs / sizeof *runs)
{
    char script[1024];
    snprintf(script, sizeof script,
             "both() { vmsim $1 %s --policy linux,zircon --format csv 2>/dev/null; }\n"
             "both compare | awk -F, 'NR == 1 { split($0, name) } NR > 1 { for (i in name) "
             "if (name[i] ~ /^peak_(mappings|page_table)/ && $i != \"\") sum[name[i]] = "
             "sum[name[i]] \" \" $i } END { for (m in sum) for (i = 0; i < 3; i++) print m sum[m] "
             "}' | sort >figures\n"
             "both diff | awk -F, '/^(calls|like_calls|files),/ { a[$3, $1] += $(NF - 1); "
             "b[$3, $1] += $NF } END { for (k in a) { split(k, m, SUBSEP); "
             "printf \"%%s %%.0f %%.0f\\n\", m[1], a[k], b[k] } }' | sort >sums\n"
             "test -s sums && diff figures sums",
             runs[_i]);
    EXPECT_OK(shell_after("", script));
}

TEST(mistakes_get_a_message_and_a_status)
{
    EXPECT_OK(
        shell_after(SET_UP "holes; try() { vmsim \"$@\" 2>&1 >/dev/null; echo \"=$?\"; }",
                    "try explain t --policy linux --event 7;"
                    "try explain t --policy linux --event 0;"
                    "try explain t; try diff t --policy linux; try diff no --policy xnu,linux"));
    EXPECT_TEXT(output, "there is no event 7: the input has 6\n=1\n");
    EXPECT_TEXT(output, "from 1, not '0'\nTry 'vmsim explain --help'.\n=2\n");
    EXPECT_TEXT(output, "one --policy\nTry 'vmsim explain --help'.\n=2\n");
    EXPECT_TEXT(output, "two policies\nTry 'vmsim diff --help'.\n=2\n");
    EXPECT_TEXT(output, "No such file or directory\n=1\n");
}

TEST(each_side_of_a_diff_says_what_it_was_run_under)
{
    vmsim_sweep_t *sweep;
    vmsim_diff_t *diff;
    EXPECT_OK(vmsim_sweep_create(NULL, NULL, &sweep));
    EXPECT_OK(vmsim_sweep_add_input(sweep, "churn:live=3:steps=0:seed=5"));
    EXPECT_OK(vmsim_sweep_add_policies(sweep, "first-fit,zircon:entropy=9"));
    EXPECT_OK(vmsim_sweep_set(sweep, "arch", "i386"));
    EXPECT_OK(vmsim_sweep_set(sweep, "range", "1G-2G"));
    EXPECT_OK(vmsim_sweep_diff(sweep, &diff));
    const vmsim_run_t *run = vmsim_explanation_run(vmsim_diff_side(diff, 1));
    const vmsim_conditions_t *conditions = vmsim_run_conditions(run);
    ck_assert_ptr_nonnull(conditions);
    ck_assert_str_eq(conditions->arch, "i386");
    EXPECT_EQ(conditions->range.end, 2 * GIB);
    EXPECT_EQ(conditions->workload_seed, 5);
    EXPECT_EQ(vmsim_run_policy_parameter(run, 0)->number, 9);
    ck_assert_ptr_nonnull(vmsim_run_workload_parameter(run, 0));
    vmsim_diff_destroy(diff);
    vmsim_sweep_destroy(sweep);
}
