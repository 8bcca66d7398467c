/* The options of the modelled kernel, and what the command shows of failures and estimates. */
#include "tests/support/logs.h"
#include "tests/support/shell.h"

/* In `refused`, Linux refused 46 TiB with 48 TiB free in three pieces. */
#define SET_UP \
    "exec 2>&1\n" \
    "printf '%s\\n' 'mmap(NULL, 43980465111040, " RESERVE ") = 0x578748400000'" \
    " 'mmap(NULL, 43980465111040, " RESERVE ") = 0x2d642c600000'" \
    " 'mmap(NULL, 50577534877696, " RESERVE ") = -1 ENOMEM (Cannot allocate memory)' >refused"

#define EXPECT_SUCCESS(script) ck_assert_msg(shell_after(SET_UP, script) == 0, "%.1000s", output)

TEST(the_abbreviations_of_the_first_release_keep_their_meanings)
{
    EXPECT_SUCCESS("vmsim replay churn:steps=9 --policy linux --a i386 --st --ma --pl p >short &&"
                   "vmsim replay churn:steps=9 --policy linux --arch i386 --strict --maps |"
                   " cmp - short && test -s p");
}

TEST(bad_values_are_bad_usage)
{
    EXPECT_SUCCESS("for o in layout=old page-tables=lazy stack-limit=0 address-limit=x"
                   " max-map-count=0; do vmsim compare refused --$o; test $? = 2 || exit 1; done");
}

TEST(shards_made_under_different_kernels_do_not_merge)
{
    EXPECT_SUCCESS("shard() { vmsim compare churn:steps=9 --shard \"$@\"; }; shard 1/2 -o 1.json\n"
                   "for o in layout=recorded page-tables=eager legacy-layout stack-limit=unlimited"
                   " address-limit=1T max-map-count=99; do shard 2/2 --$o -o 2.json || exit 1\n"
                   "! vmsim merge 1.json 2.json || exit 2; done");
}

TEST(a_recorded_failure_is_in_the_table_with_its_line_its_cause_and_who_had_room)
{
    EXPECT_SUCCESS("vmsim compare refused --policy first-fit,first-fit:guard=1G,top-down");
    EXPECT_TEXT(output, "\n  line 3: 46.0 TiB, for fragmentation: enough was free, but not in one "
                        "piece\n    room under: first-fit, top-down\n"
                        "    no room under: first-fit:guard=1G\n");
}

TEST(the_report_and_entropy_tell_of_refusals_too)
{
    EXPECT_SUCCESS("vmsim compare refused --html page >/dev/null; grep -o 'line 3: 46.0 TiB' page\n"
                   "vmsim entropy refused --policy linux --seeds 9 --address-limit 50T");
    EXPECT_TEXT(output, "\nline 3: 46.0 TiB\n");
    EXPECT_TEXT(output, "note: 1 call(s) pass a limit");
}

TEST(failures_and_estimates_survive_a_merge)
{
    EXPECT_SUCCESS("run() { vmsim compare refused --seeds 2 \"$@\" 2>/dev/null; }\n"
                   "run --space --shard 1/2 -o 1.json; run --space --shard 2/2 -o 2.json\n"
                   "for f in table csv json; do run --space --format $f >whole;"
                   " vmsim merge 1.json 2.json --format $f | cmp - whole || exit 1; done\n"
                   "run; run --format csv --policy linux");
    EXPECT_TEXT(output, " ~1");
    EXPECT_TEXT(output, "\n~ marks an estimate");
    EXPECT_TEXT(output,
                ",peak_mappings peak_page_table_bound_bytes final_mappings fixed_collisions,");
}

TEST(an_old_run_beside_new_ones_has_null_for_the_new_fields)
{
    EXPECT_SUCCESS("vmsim compare refused --policy linux -o new.json &&"
                   "vmsim merge new.json \"$RELEASED\"/0.1.0/sweeps/built-in/whole.json"
                   " --format json | grep 'final_mappings\":\\|estimates\":'");
    EXPECT_TEXT(output, "\"final_mappings\": null");
    EXPECT_TEXT(output, "\"estimates\": null");
}

TEST(a_note_is_not_repeated_for_each_seed_and_policy)
{
    EXPECT_SUCCESS("vmsim compare refused --seeds 3 --address-limit 1G 2>notes; wc -l <notes");
    EXPECT_TEXT(output, "   refused   ");
    EXPECT_TEXT(output, "  2 (100.0%)");
    EXPECT_TEXT(output, "\n3\n");
}

TEST(the_first_call_to_pass_the_usual_limit_is_named_for_each_policy_that_does)
{
    EXPECT_SUCCESS("(echo vmsim-trace 1; seq 65540 | sed 's/.*/map b& 4K/') >many\n"
                   "vmsim compare many --policy first-fit,first-fit:guard=1 --seeds 2 >/dev/null");
    ck_assert_str_eq(output, "vmsim: many:65532: note: under first-fit:guard=1 with seed 1, this "
                             "call is the first to pass 65,530 mappings, Linux's usual "
                             "vm.max_map_count; --max-map-count applies that limit\n");
}

TEST(validate_shows_the_kernels_peaks_beside_its_own)
{
    EXPECT_SUCCESS(
        "printf '%s\\n' 'vmsim-trace 2' 'set shows-writes 1' 'map 0x7f0000000000 4K'"
        " 'touch 0x7f0000000000 4K w' 'set seen-mappings 7' 'set seen-table-bytes 16K' >t\n"
        "vmsim validate t | tr -s ' '");
    EXPECT_TEXT(output, " mappings recorded page tables recorded\n");
    EXPECT_TEXT(output, " 1 7 12.0 KiB 16.0 KiB\n");
}

/* Linux before 6.14 keeps the eight lowest tables after the discards, and the two above them. */
TEST(validate_suggests_another_rule_for_page_tables)
{
    EXPECT_SUCCESS("(printf '%s\\n' 'vmsim-trace 2' 'set shows-writes 1' 'map 0x7f0000000000 32M'\n"
                   "for i in 0 2 4 6 8 a c e; do echo \"touch 0x7f0000${i}00000 4K w\"\n"
                   "echo \"discard 0x7f0000${i}00000 2M\"; done\n"
                   "echo set seen-table-bytes 40K) >t; vmsim validate t");
    EXPECT_TEXT(output,
                "fit better with --page-tables linux-6.12: 40 KiB, against the kernel's 40");
}

TEST(validate_suggests_the_option_that_fits_better)
{
    EXPECT_SUCCESS("vmsim validate \"$TRACES\"/gcc.strace --policy linux:thp=off --legacy-layout\n"
                   "for page in 1 2 3 4 5 6; do"
                   " echo \"mmap(NULL, 4096, " ANON ") = 0x2aaaaaab${page}000\"; done >upwards\n"
                   "vmsim validate upwards");
    EXPECT_TEXT(output,
                "fit better with --policy linux:thp=multiples and no --legacy-layout: 57 of");
    EXPECT_TEXT(output,
                "upwards: note: the addresses fit better with --legacy-layout: 6 of 6 match");
}

TEST(a_collision_is_in_the_table_with_its_share_of_seeds)
{
    EXPECT_SUCCESS("printf '%s\\n' 'vmsim-trace 2' 'map a 1M' 'map 0x10000 4K fixed' >t\n"
                   "vmsim compare t --policy first-fit,top-down --seeds 4 | tr -s ' '");
    EXPECT_TEXT(output, " collisions ");
    EXPECT_TEXT(output, "\nfirst-fit 0 1 (100.0%) ");
    EXPECT_TEXT(output, "\ntop-down 0 0* ");
}
