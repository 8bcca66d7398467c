/* Region plans and foresight, as a user of the command meets them. */
#include "tests/support/harness.h"
#include "tests/support/shell.h"

#define SET_UP \
    "printf 'vmsim-trace 2\\nmap a 4K prot=r\\nmap b 4K\\nprotect a 4K rx\\n' >t\n" \
    "printf 'summary Code apart\\nparam base 4G Where\\nregion code 1G at=$base " \
    "policy=first-fit\\n" \
    "place code ever-executable\\n' >seer.plan\n"

TEST(a_plan_s_parameter_can_be_swept)
{
    EXPECT_OK(shell_after(
        SET_UP, "vmsim compare t --policy ./seer.plan:base=4G+8G --format csv | cut -d, -f2 &&"
                "vmsim replay t --policy ./seer.plan:base=8G --placements -"));
    EXPECT_TEXT(output, "./seer.plan:base=4G\n./seer.plan:base=8G\n");
    EXPECT_TEXT(output, "\n1,0x200000000,4096\n");
}

TEST(foresight_is_marked_in_every_format)
{
    static const char *const cases[][2] = {
        {"vmsim compare - --policy ./seer.plan,linux <t | grep -c 'with foresight'", "1\n"},
        {"vmsim replay t --policy ./seer.plan | awk '$1 == \"foresight\" { print $2 }'", "1\n"},
        {"vmsim compare t --policy ./seer.plan,linux --format csv | awk -F, 'NR == 1 { while ($++n "
         "!= \"foresight\"); } { printf $n }'",
         "foresight10"},
        {"vmsim compare t --policy ./seer.plan -o r.json && vmsim merge r.json",
         "(with foresight)"},
        {"vmsim entropy t --policy ./seer.plan --seeds 2", "(with foresight)"},
        {"vmsim entropy t --policy ./seer.plan --seeds 2 --format json", "\"foresight\": 1"},
        {"vmsim entropy t --policy ./seer.plan --seeds 2 --format csv", ",foresight\n"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        EXPECT_OK(shell_after(SET_UP, cases[i][0]));
        EXPECT_TEXT(output, cases[i][1]);
    }
}

TEST(a_real_program_cannot_have_foresight)
{
    EXPECT(shell_after(SET_UP, "vmsim run --policy ./seer.plan -- true 2>&1") > 0);
    EXPECT_TEXT(output, "needs foresight");
}

TEST(a_plan_is_described)
{
    EXPECT_OK(shell_after(SET_UP, "vmsim policies ./seer.plan:base=8G"));
    EXPECT_TEXT(output, "Code apart\n  :base=8G          Where\n");
    EXPECT_TEXT(output, "region code 1G at=8G policy=first-fit\n");
    EXPECT_TEXT(output, "needs foresight");
}

TEST(bundled_plans_are_listed_but_run_only_by_name)
{
    EXPECT_OK(shell_after(SET_UP,
                          "vmsim policies | grep -c '^fuchsia \\|^near-code \\|^per-thread ' &&"
                          "! vmsim compare t | grep 'fuchsia\\|near-code\\|per-thread'"));
    ck_assert_str_eq(output, "3\n");
}

TEST(shards_of_an_edited_plan_are_not_merged)
{
    EXPECT_EQ(shell_after(
                  SET_UP,
                  "vmsim compare t --policy ./seer.plan --seeds 2 --shard 1/2 -o 1.json &&"
                  "sed -i s/1G/2G/ seer.plan &&"
                  "vmsim compare t --policy ./seer.plan --seeds 2 --shard 2/2 -o 2.json || exit 9\n"
                  "vmsim merge 1.json 2.json 2>&1"),
              1);
    EXPECT_TEXT(output, "./seer.plan");
}

TEST(a_plan_places_a_real_program_s_libraries)
{
    EXPECT_OK(
        shell_after("printf 'region code 4G at=64G\\nplace code kind=file offset=0\\n' >p.plan\n",
                    "vmsim run --policy ./p.plan -- cat /proc/self/maps 2>/dev/null | grep -c "
                    "'^10[0-9a-f]\\{8\\}-.* r-xp .*libc'"));
    ck_assert_str_eq(output, "1\n");
}

TEST(the_stacks_workload_can_meet_a_stack_rule)
{
    EXPECT_OK(shell_after(
        ":",
        "regions() { vmsim replay $1 --policy fuchsia --format json | grep peak_reg; }\n"
        "vmsim generate stacks:live=7 -o plain && vmsim generate stacks:live=7:flag=stack -o t &&\n"
        "head -qn1 plain t && regions plain && regions stacks:live=7:flag=stack && regions t"));
    EXPECT_TEXT(output, "vmsim-trace 1\nvmsim-trace 2\n      \"peak_regions\": 0,\n"
                        "      \"peak_regions\": 7,\n      \"peak_regions\": 7,\n");
}

/* A request tries the newest region, perhaps one that has gained room, and then the root. */
TEST(full_regions_are_not_searched_one_by_one)
{
    EXPECT_OK(
        shell_after("printf 'region s 40K policy=first-fit:guard=1\\nplace s full=grow\\n' >p",
                    "vmsim replay stacks:live=1000:steps=1000:size=8K --policy ./p --format json |"
                    " awk '/\"gap_searches\"/ { print $2 + 0 < 4 ? \"few\" : $2 }'"));
    ck_assert_str_eq(output, "few\n");
}
