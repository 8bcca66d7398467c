/* Region plans in replays, and the figures about code and searches. */
#include "tests/support/plan_file.h"

#include <stdlib.h>

#define TRACE "vmsim-trace 2\n"

static uint64_t address_of(const struct outcome *outcome, size_t placement)
{
    EXPECT_SOUND(outcome->ok ? NULL : outcome->messages);
    EXPECT(placement < outcome->placement_count);
    return outcome->placements[placement].address;
}

static const struct outcome *replay_under(const char *policy, const char *trace)
{
    return replay_log(trace, (struct trial){.policy = policy});
}

static const char *bundled_trace(const char *name)
{
    static char text[MIB];
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.strace", getenv("TRACES"), name);
    FILE *file = fopen(path, "r");
    EXPECT(file);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    fclose(file);
    return text;
}

static void expect_same_addresses(const char *log, struct trial plan, struct trial policy)
{
    static struct outcome alone;
    alone = *replay_log(log, policy);
    const struct outcome *planned = replay_log(log, plan);
    EXPECT(alone.placement_count > 50);
    EXPECT_EQ(planned->placement_count, alone.placement_count);
    for (size_t i = 0; i < alone.placement_count; i++) {
        EXPECT_EQ(address_of(planned, i), address_of(&alone, i));
    }
}

static void expect_plan_of_one_region_to_be(const char *policy, const char *log)
{
    const char *plan = plan_file("region whole all policy=%s\nplace whole\n", policy);
    expect_same_addresses(log, (struct trial){.policy = plan}, (struct trial){.policy = policy});
}

TEST(one_region_and_one_rule_give_the_policy_s_addresses)
{
    static const char *const traces[] = {"gcc", "java"};
    for (size_t t = 0; t < COUNT_OF(traces); t++) {
        const char *log = bundled_trace(traces[t]);
        for (size_t i = 0; vmsim_policy_at(i); i++) {
            expect_plan_of_one_region_to_be(vmsim_policy_at(i)->name, log);
        }
        expect_plan_of_one_region_to_be("linux:bits=18:thp=off", log);
        expect_plan_of_one_region_to_be("buddy:guard=2", log);
    }
}

TEST(a_pinned_region_gives_the_addresses_of_that_range)
{
    const char *log = bundled_trace("python");
    const vmsim_range_t range = {64 * GIB, 128 * GIB};
    for (size_t i = 0; vmsim_policy_at(i); i++) {
        const char *policy = vmsim_policy_at(i)->name;
        const char *plan = plan_file("region r 64G at=64G policy=%s\nplace r\n", policy);
        expect_same_addresses(log, (struct trial){.policy = plan},
                              (struct trial){.policy = policy, .placement_range = range});
    }
}

TEST(rules_see_kinds_flags_and_offsets)
{
    const char *plan = plan_file("root policy=first-fit\n"
                                 "region a 1G at=4G\nregion b 1G at=8G\nregion c 1G at=12G\n"
                                 "place a kind=file,shared shared\nplace b kind=file offset=4K..\n"
                                 "place c noreserve prot=---,r--\n");
    const struct outcome *outcome =
        replay_under(plan, TRACE "map a 4K shared\nmap b 4K file=1 shared\n"
                                 "map c 4K file=1 offset=8K\nmap d 4K file=1\n"
                                 "map e 4K noreserve prot=r\nmap f 4K noreserve\n");
    const uint64_t expected[] = {4 * GIB, 4 * GIB + PAGE, 8 * GIB, BOTTOM, 12 * GIB, BOTTOM + PAGE};
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        EXPECT_EQ(address_of(outcome, i), expected[i]);
    }
}

TEST(a_pinned_region_takes_in_what_lies_there)
{
    const char *plan = plan_file("region low 1G at=0 policy=first-fit\nplace low\n");
    EXPECT_EQ(address_of(replay_under(plan, TRACE "map 0x10000 8K fixed\nmap a 4K\n"), 0),
              BOTTOM + 2 * PAGE);
}

TEST(a_hint_may_not_take_another_region_s_room)
{
    const char *plan = plan_file("root policy=first-fit\nregion a 1G at=4G\nregion b 1G at=8G\n"
                                 "place a tag=1\nplace b tag=2 ignore-hint\n");
    const struct outcome *outcome = replay_under(
        plan, TRACE "map own 4K hint=0x100100000 tag=1\nmap outside 4K hint=20G tag=1\n"
                    "map foreign 4K hint=0x100200000\nmap across 8K hint=0xfffff000 tag=1\n"
                    "map ignored 4K hint=24G tag=2\n");
    EXPECT_FIGURE(outcome, HONOURED_HINTS, 2);
    EXPECT_EQ(address_of(outcome, 0), BOTTOM);
    EXPECT_EQ(address_of(outcome, 1), 4 * GIB);
    EXPECT_EQ(address_of(outcome, 2), 8 * GIB);
}

TEST(a_region_outlasts_the_replacing_of_its_only_block)
{
    const char *plan =
        plan_file("root policy=first-fit\nregion r 1M per=file\nplace r kind=file\n");
    const struct outcome *outcome =
        replay_under(plan, TRACE "map a 8K file=1\nmap a 8K fixed\nmap b 4K\nunmap a\nmap c 4K\n");
    EXPECT_EQ(address_of(outcome, 1), BOTTOM + MIB);
    EXPECT_EQ(address_of(outcome, 2), BOTTOM);
}

TEST(a_guard_for_the_plan_holds_in_its_regions)
{
    char policy[64];
    snprintf(policy, sizeof policy, "%s:guard=2",
             plan_file("region r 1M at=4G policy=first-fit\nplace r\n"));
    const struct outcome *outcome = replay_under(policy, TRACE "map a 4K\nmap b 4K\n");
    EXPECT_EQ(address_of(outcome, 0), 4 * GIB + 2 * PAGE);
    EXPECT_EQ(address_of(outcome, 1), 4 * GIB + 5 * PAGE);
}

TEST(compact_reaches_the_region_s_policy)
{
    const char *plan = plan_file("region r 64G at=4G compact policy=zircon:compact=0\nplace r\n");
    EXPECT_EQ(address_of(replay_under(plan, TRACE "map a 4K\nmap b 4K\n"), 1), 4 * GIB + PAGE);
}

TEST(near_code_keeps_code_within_reach)
{
    static const char *const traces[] = {"node", "java", "gcc"};
    for (size_t i = 0; i < COUNT_OF(traces); i++) {
        const struct outcome *outcome = replay_under("near-code", bundled_trace(traces[i]));
        EXPECT_FIGURE(outcome, FAILED_PLACEMENTS, 0);
        EXPECT(figure_of(outcome, METRIC_CODE_REACH_BYTES) <= 2 * GIB);
        EXPECT(figure_of(outcome, METRIC_CODE_REACH_BYTES) > 64 * MIB);
    }
}

TEST(fuchsia_leaves_a_page_under_each_stack)
{
    const struct outcome *outcome =
        replay_under("fuchsia:entropy=0", TRACE "map a 4K\nmap s 8K stack\nmap b 4K\n");
    EXPECT_EQ(address_of(outcome, 1), BOTTOM + 2 * PAGE);
    EXPECT_EQ(address_of(outcome, 2), BOTTOM + 4 * PAGE);
}

TEST(per_thread_keeps_each_thread_s_blocks_together)
{
    const struct outcome *outcome =
        replay_under("per-thread:compact=0", TRACE
                     "thread 2\nmap a 4K\ntask 2\nmap b 4K\ntask 1\nmap c 4K\ntask 2\nmap d 4K\n");
    EXPECT_EQ(address_of(outcome, 2), address_of(outcome, 0) + PAGE);
    EXPECT_EQ(address_of(outcome, 3), address_of(outcome, 1) + PAGE);
    EXPECT(max_u64(address_of(outcome, 0), address_of(outcome, 1)) -
               min_u64(address_of(outcome, 0), address_of(outcome, 1)) >=
           GIB);
}

TEST(code_reach_is_that_of_one_moment)
{
    const struct outcome *outcome =
        replay_under(NULL, TRACE "map a 4K prot=rx\nmap b 1M\nmap c 8K prot=r\n");
    EXPECT_FIGURE(outcome, CODE_REACH_BYTES, PAGE);
    outcome =
        replay_under(NULL, TRACE "map a 4K prot=rx\nmap b 1M\nmap c 8K prot=r\nprotect c 4K rx\n"
                                 "protect a 4K r\nunmap c\nmap 0x40000000 4K fixed prot=x\n");
    EXPECT_FIGURE(outcome, CODE_REACH_BYTES, MIB + 2 * PAGE);
    outcome = replay_under(NULL, TRACE
                           "map a 4K prot=rx\nfork 2\ntask 2\nmap 0x40000000 4K fixed prot=x\n");
    EXPECT_FIGURE(outcome, CODE_REACH_BYTES, GIB + PAGE - BOTTOM);
    EXPECT_FIGURE(outcome, PLACED_CODE_REACH_BYTES, PAGE);
    EXPECT(!replay_under(NULL, TRACE "map a 4K\n")->metrics.of[METRIC_CODE_REACH_BYTES].known);
}

/* First fit makes one search each time. It visits the index's one node once that has a range. */
TEST(search_steps_count_searches_and_nodes)
{
    const struct figure *figures =
        replay_under(NULL, TRACE "map a 4K\nmap b 4K\nmap c 4K\nmap d 4K\n")->metrics.of;
    ck_assert_double_eq(figures[METRIC_GAP_SEARCHES].real, 1);
    ck_assert_double_eq(figures[METRIC_SEARCH_STEPS].real, (4 + 3) / 4.0);
}
