/* `vmsim fit` and the policy `offline`, on inputs whose answers can be worked out by hand. */
#include "base/arith.h"
#include "tests/support/harness.h"
#include "tests/support/shell.h"

#include <vmsim/lab.h>

/* `pages INPUT POLICIES` prints each run's bound and need in pages. First fit needs 5 for `hole`.
 */
#define SET_UP \
    "pages() { vmsim fit \"$1\" --policy \"$2\" \"${3:---seed=1}\" --format csv 2>notes |" \
    " awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }" \
    " { n = $at[\"space_needed_bytes\"];" \
    " printf \"%d:%s \", $at[\"space_bound_bytes\"] / 4096, n == \"\" ? \"-\" : n / 4096 }'; }\n" \
    "trace() { printf 'vmsim-trace 2\\n' >t; printf '%s\\n' \"$@\" >>t; }\n" \
    "trace 'map a 4K' 'map b 4K' 'unmap a' 'map c 12K' && mv t hole\n"

static const char *const cases[][2] = {
    {"pages hole first-fit,top-down,offline", "4:5 4:5 4:4 "},
    {"pages - first-fit <hole", "4:5 "},
    /* Robson's M (1 + log2(n) / 2) - n + 1, for M and n of 64 and 8, 96 and 16, and 4 and 2. */
    {"pages robson:peak=256K:max=32K first-fit,offline", "64:153 64:64 "},
    {"pages robson:peak=384K:max=64K first-fit", "96:273 "},
    {"pages robson:peak=48K:min=12K:max=24K first-fit", "12:15 "},
    /* Here a hole of n - 1 pages lies below it all. */
    {"pages robson:peak=256K:max=32K:keep=last first-fit", "64:160 "},
    /* What is cut from a block is free for others, though the rest of it lives on. */
    {"trace 'map a 4K' 'map b 40K' 'unmap a' 'unmap b 32K' 'map c 36K' && pages t offline",
     "11:11 "},
    {"trace 'map a 4K' 'map b 40K' 'unmap a' 'unmap b+8K 32K' 'map c 36K' &&"
     "pages t first-fit,offline",
     "11:12 11:11 "},
    /* With no effort it still does as well as first fit would if time ran backwards. */
    {"pages hole offline:effort=0", "4:4 "},
    /* The heap and a hinted block are inside the space, and a fixed block is not. */
    {"trace 'break 0x600000 query' 'break 0x602000' 'break 0x605000' 'map h 8K hint=0x7000000'"
     " 'map 0x9000000 1M fixed' 'map low 4K below-2g' && pages t first-fit,top-down,offline",
     "8:8 8:8 8:8 "},
    {"trace 'map 0x9000000 1M fixed' && pages t first-fit", "0:0 "},
    /* First fit must move the block that grows, and holds both copies then. */
    {"trace 'map a 8K' 'map b 4K' 'remap a 8K 16K may-move' && pages t first-fit,offline",
     "5:7 5:5 "},
    {"trace 'map a 8K' 'map b 4K' 'remap a 8K 16K' && pages t first-fit", "5:7 "},
    /* A child holds what it inherits as well as its own. */
    {"trace 'map a 8K' 'fork 2' 'task 2' 'map b 12K' 'exit' 'task 1' 'map c 4K' &&"
     "pages t first-fit,offline",
     "5:5 5:5 "},
    {"trace 'map a 4K' 'map b 16K align=16K' && pages t first-fit,offline", "5:8 5:5 "},
    /* The slack of a trimmed block must fit when it is mapped, and is free afterwards. */
    {"trace 'map 0x7f0000101000 2M' 'unmap 0x7f0000101000 1020K' 'unmap 0x7f0000300000 4K'"
     " 'map b 1M' && pages t first-fit,offline",
     "512:512 512:512 "},
    /* A region counts whole, and no space is large enough for one that is too small itself. */
    {"trace 'region r 64K at=1M' 'map a 4K in=r' 'map b 8K below=4M' && pages t first-fit,offline",
     "18:18 18:18 "},
    {"trace 'region r 16K' 'map a 4K in=r at=4K' 'map b 12K in=r' && pages t first-fit", "4:- "},
    {"pages hole first-fit --arch=arm64-16k", "8:8 "},
    {"pages hole first-fit,offline --range=0x100000-0x104000", "4:- 4:4 "},
    {"trace 'map a 3G' 'map b 3G' && pages t first-fit --arch=i386", "1572864:- "},
};

TEST_EACH(the_bound_and_the_need_are_those_worked_out, COUNT_OF(cases))
{
    EXPECT_OK(shell_after(SET_UP, cases[_i][0]));
    ck_assert_str_eq(output, cases[_i][1]);
}

/*
 * Best fit has a hole of 4 pages, then b, then the top. In 6 pages c splits the hole and d takes
 * the top, so e gets the whole hole again. In 7, c fills the top, d goes in the hole, and e fails.
 */
TEST(a_failure_in_a_larger_space_moves_the_safe_size)
{
    EXPECT_OK(shell_after(
        SET_UP,
        "trace 'map a 16K' 'map b 4K' 'unmap a' 'map c 8K' 'map d 4K' 'unmap c' 'map e 16K' &&"
        "vmsim fit t --policy best-fit --seeds 2 -o r.json --curve - && grep space_ r.json &&"
        "grep -A1 '\"size_bytes\": 28672' r.json"));
    EXPECT_TEXT(output, "t,best-fit,24576,2,0\nt,best-fit,28672,2,2\nt,best-fit,32768,2,0\n");
    EXPECT_TEXT(output, "\"space_needed_bytes\": 24576");
    EXPECT_TEXT(output, "\"space_safe_bytes\": 32768");
    EXPECT_TEXT(output, "\"failed_seeds\": 2");
}

TEST(compare_has_space_only_on_request_and_leaves_offline_out)
{
    EXPECT_OK(
        shell_after(SET_UP, "! vmsim compare hole --format csv | grep -e space_needed -e offline"));
    EXPECT_OK(shell_after(SET_UP, "vmsim compare hole --space --policy first-fit -o r.json &&"
                                  "vmsim merge r.json --format json"));
    EXPECT_TEXT(output, "\"space_needed_bytes\": 20480");
    EXPECT_TEXT(output, "\"space_ratio\": 1.250");
}

TEST(the_table_marks_foresight_and_says_when_nothing_fits)
{
    EXPECT_OK(shell_after(SET_UP, "vmsim fit hole --range 0x100000-0x104000"));
    EXPECT_TEXT(output, "no policy can do with less than 16.0 KiB");
    EXPECT_TEXT(output, "fails in the largest space there is (16.0 KiB)");
    EXPECT_TEXT(output, "(with foresight)");
    EXPECT_EQ(shell_after(SET_UP, "vmsim fit 2>notes"), 2);
    EXPECT_EQ(shell_after(SET_UP, "vmsim fit missing 2>notes"), 1);
    EXPECT_EQ(shell_after(SET_UP, "vmsim fit hole --curve hole 2>notes"), 1);
}

/* The packing knows nothing of a hole in a block's middle, but best fit puts c there. */
TEST(the_table_says_when_foresight_is_beaten)
{
    EXPECT_OK(shell_after(SET_UP,
                          "trace 'map a 48K' 'map b 4K' 'map m 40K' 'unmap m+4K 32K' 'unmap a'"
                          " 'map c 32K' 'map d 48K' && vmsim fit t --policy best-fit,offline"));
    EXPECT_TEXT(output, "best-fit fits in less than offline");
    EXPECT_OK(shell_after(SET_UP, "! vmsim fit hole | grep 'in less than'"));
}

#define TWO_FITS \
    SET_UP "fit() { vmsim fit hole --policy \"$1\" --seed \"$2\" --seeds 2 -o \"$3\"; }\n"

TEST(merge_keeps_a_curve_that_covers_all_the_seeds)
{
    EXPECT_OK(shell_after(TWO_FITS,
                          "fit random 1 a.json && fit linux 1 b.json &&"
                          "fit random,linux 1 both.json && grep -q space_curves both.json &&"
                          "vmsim merge a.json b.json --format json 2>&1 | cmp - both.json"));
    EXPECT_OK(shell_after(TWO_FITS, "fit random 1 a.json && fit random 3 b.json &&"
                                    "vmsim merge a.json b.json -o c.json 2>&1 &&"
                                    "! grep space_curves c.json"));
    EXPECT_TEXT(output, "b.json: note: 1 of its curves");
    EXPECT_EQ(shell_after(TWO_FITS, "fit random 1 a.json &&"
                                    "sed -i 's/\"failed_seeds\": 0/\"failed_seeds\": 3/' a.json &&"
                                    "vmsim merge a.json 2>&1"),
              1);
    EXPECT_TEXT(output, "damaged");
}

TEST(no_listing_may_have_the_name_of_a_picture)
{
    EXPECT_EQ(shell_after(SET_UP, "vmsim fit hole --curve c.pdf 2>&1"), 2);
    EXPECT_EQ(shell_after(SET_UP, "vmsim replay hole --policy linux --samples s.svg 2>&1"), 2);
    EXPECT_EQ(shell_after(SET_UP, "vmsim replay hole --policy linux --placements p.html 2>&1"), 2);
    EXPECT_EQ(shell_after(SET_UP, "vmsim run --policy linux --results r.png -- true 2>&1"), 2);
}

TEST(auto_measures_a_short_input_and_passes_over_a_long_one)
{
    vmsim_sweep_t *sweep;
    vmsim_results_t *results;
    EXPECT_OK(vmsim_sweep_create(NULL, NULL, &sweep));
    EXPECT_OK(vmsim_sweep_add_input(sweep, "robson:peak=256K:max=32K"));
    EXPECT_OK(vmsim_sweep_add_input(sweep, "robson:peak=144M:max=8K"));
    EXPECT_OK(vmsim_sweep_add_policies(sweep, "first-fit"));
    EXPECT_OK(vmsim_sweep_set(sweep, "space", "auto"));
    EXPECT_OK(vmsim_sweep_run(sweep, &results));
    uint64_t needed;
    EXPECT_OK(vmsim_run_whole(vmsim_results_at(results, 0), "space_needed_bytes", &needed));
    EXPECT_EQ(needed, 153 * PAGE);
    EXPECT_EQ(vmsim_run_whole(vmsim_results_at(results, 1), "space_needed_bytes", &needed),
              VMSIM_UNAVAILABLE);
    vmsim_results_destroy(results);
    vmsim_sweep_destroy(sweep);
}
