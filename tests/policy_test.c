/* Each policy against a naive model that tries every address, and the checks on a policy's answer.
 */
#include "tests/support/fixture.h"
#include "tests/support/logs.h"
#include "vmar/placer.h"

#include <math.h>

enum { SLOTS = 600 };

/* A space of SLOTS equal slots. The model is one flag for each. */
struct lab {
    struct core core;
    struct space *space;
    uint64_t base;
    uint64_t unit;
    bool used[SLOTS];
    uint64_t rover;
};

static const struct backing plain = {.prot = VMSIM_PROT_READ, .max_prot = VMSIM_PROT_READ};

static void open_space(struct lab *lab, const char *arch, const char *policy, vmsim_range_t range,
                       uint64_t seed)
{
    EXPECT_OK(core_init(&lab->core, arch_find(arch), MIB, seed));
    range = range.end ? range : arch_user_range(lab->core.arch);
    struct space_options options = {.range = range, .window = range};
    EXPECT_OK(vmsim_policy_parse(policy, &options.policy, NULL, 0));
    EXPECT_OK(space_create(&lab->core, &options, &lab->space));
}

/* The slots end with the last page of user space. */
static void open_lab(struct lab *lab, const char *policy, uint64_t unit)
{
    *lab = (struct lab){.base = (UINT64_C(1) << 48) - SLOTS * unit, .unit = unit};
    open_space(lab, "arm64-4k", policy, (vmsim_range_t){lab->base, UINT64_C(1) << 48}, 1);
}

static void close_lab(struct lab *lab)
{
    EXPECT_SOUND(space_check(lab->space));
    space_destroy(lab->space);
    EXPECT_EQ(lab->core.objects_alive, 0);
    core_destroy(&lab->core);
}

static void occupy(struct lab *lab, uint64_t address, uint64_t size)
{
    EXPECT_OK(vmar_map(lab->space->root, (vmsim_range_t){address, address + size}, &plain,
                       OVERLAP_REFUSE));
}

static void set_slots(struct lab *lab, uint64_t first, uint64_t slots, bool used)
{
    const vmsim_range_t range = {lab->base + first * lab->unit,
                                 lab->base + (first + slots) * lab->unit};
    EXPECT_OK(used ? vmar_map(lab->space->root, range, &plain, OVERLAP_OVERWRITE)
                   : vmar_unmap(lab->space->root, range, REACH_OWN_MAPPINGS));
    memset(lab->used + first, used, slots);
}

static bool is_free_within(const struct lab *lab, const vmsim_query_t *query, uint64_t address)
{
    return address >= max_u64(query->low, lab->base) && address < query->high &&
           (address - lab->base) / lab->unit < SLOTS &&
           !lab->used[(address - lab->base) / lab->unit];
}

/* Every address that satisfies the query, ascending. */
static size_t list_candidates(const struct lab *lab, const vmsim_query_t *query, uint64_t *list)
{
    size_t count = 0;
    for (uint64_t address = lab->base; address < lab->base + SLOTS * lab->unit;
         address += lab->unit) {
        uint64_t room = 0;
        while (room < query->size && is_free_within(lab, query, address + room)) {
            room += lab->unit;
        }
        if (room >= query->size && address % query->align == 0) {
            list[count++] = address;
        }
    }
    return count;
}

static uint64_t gap_size(const struct lab *lab, const vmsim_query_t *query, uint64_t address)
{
    uint64_t size = 0;
    while (is_free_within(lab, query, address - lab->unit)) {
        address -= lab->unit;
    }
    while (is_free_within(lab, query, address + size)) {
        size += lab->unit;
    }
    return size;
}

enum rule { LOWEST, HIGHEST, NEXT, BEST, LINUX, LOWEST_FOUR, ANY };

static const struct {
    const char *policy;
    enum rule rule;
} rules[] = {{"first-fit", LOWEST},
             {"top-down", HIGHEST},
             {"next-fit", NEXT},
             {"best-fit", BEST},
             {"linux:thp=off", LINUX},
             {"zircon:entropy=0", LOWEST},
             {"zircon:entropy=2", LOWEST_FOUR},
             {"zircon", ANY},
             {"random", ANY}};

/* Whether `later` displaces `chosen` as the model goes through the candidates in order. */
static bool is_better(const struct lab *lab, enum rule rule, const vmsim_query_t *query,
                      uint64_t later, uint64_t chosen)
{
    return rule == HIGHEST || (rule == NEXT && chosen < lab->rover && later >= lab->rover) ||
           (rule == BEST && gap_size(lab, query, later) < gap_size(lab, query, chosen)) ||
           (rule == LINUX && later + query->size <= lab->space->policy.params[3]);
}

static void place_and_compare(struct lab *lab, enum rule rule, const vmsim_query_t *query)
{
    uint64_t list[SLOTS];
    uint64_t address = 0;
    const size_t count = list_candidates(lab, query, list);
    EXPECT_EQ(placer_choose(lab->space->root, NULL, &(vmsim_request_t){.query = *query}, &address),
              count ? VMSIM_OK : VMSIM_NO_SPACE);
    if (count == 0) {
        return;
    }
    uint64_t expected = list[0];
    for (size_t i = 1; i < count; i++) {
        const bool allowed = list[i] == address && (rule == ANY || (rule == LOWEST_FOUR && i < 4));
        expected = allowed || is_better(lab, rule, query, list[i], expected) ? list[i] : expected;
    }
    EXPECT_EQ(address, expected);
    lab->rover = address + query->size;
    set_slots(lab, (address - lab->base) / lab->unit, query->size / lab->unit, true);
}

TEST_EACH(each_policy_matches_a_naive_model, 2 * COUNT_OF(rules))
{
    struct lab lab;
    struct rng rng = {(uint64_t)_i};
    const enum rule rule = rules[_i / 2].rule;
    open_lab(&lab, rules[_i / 2].policy, _i % 2 ? 256 * MIB : PAGE);
    if (rule == LINUX) {
        lab.space->policy.params[3] = lab.base + 400 * lab.unit;
    }
    for (int step = 0; step < 3000; step++) {
        vmsim_query_t query = {(1 + rng_below(&rng, 9)) * lab.unit, lab.unit, 0, UINT64_MAX};
        query.align <<= one_in(&rng, 3) ? rng_below(&rng, 5) : 0; /* up to 4 GiB */
        query.low = one_in(&rng, 5) ? lab.base + rng_below(&rng, SLOTS) * lab.unit : 0;
        query.high = one_in(&rng, 5) ? lab.base + rng_below(&rng, SLOTS) * lab.unit : UINT64_MAX;
        query.size = one_in(&rng, 100) ? 0 - lab.unit : query.size;
        place_and_compare(&lab, rule, &query);
        const uint64_t slots = 1 + rng_below(&rng, 12);
        set_slots(&lab, rng_below(&rng, SLOTS - slots + 1), slots, one_in(&rng, 6));
    }
    close_lab(&lab);
}

static uint64_t choose(struct lab *lab, vmsim_request_t request)
{
    uint64_t address;
    request.query.align = max_u64(request.query.align, PAGE);
    request.query.high = UINT64_MAX;
    EXPECT_OK(placer_choose(lab->space->root, NULL, &request, &address));
    return address;
}

/* Pearson's test, passing within five standard deviations. */
static void expect_uniform(const uint64_t *hits, size_t cells, double each)
{
    double chi_squared = 0;
    for (size_t i = 0; i < cells; i++) {
        EXPECT(hits[i] > 0);
        chi_squared += ((double)hits[i] - each) * ((double)hits[i] - each) / each;
    }
    EXPECT(chi_squared < (double)cells + 5 * sqrt(2.0 * (double)cells));
}

/* The crowded layouts make `random` count instead of guess. */
TEST_EACH(draws_are_uniform_over_the_eligible_addresses, 6)
{
    static const char *const policies[] = {"random", "zircon", "zircon:entropy=3"};
    struct lab lab;
    struct rng rng = {7};
    open_lab(&lab, policies[_i / 2], PAGE);
    for (int i = 0; i < (_i % 2 ? 1100 : 60); i++) {
        set_slots(&lab, rng_below(&rng, SLOTS), 1, true);
    }
    const vmsim_query_t query = {2 * PAGE, PAGE, 0, UINT64_MAX};
    uint64_t list[SLOTS];
    uint64_t hits[SLOTS] = {0};
    const size_t all = list_candidates(&lab, &query, list);
    const size_t eligible = _i / 2 == 2 ? 8 : all;
    EXPECT(all > 8);
    for (size_t i = 0; i < eligible * 300; i++) {
        const uint64_t address = choose(&lab, (vmsim_request_t){.query = query});
        size_t rank = 0;
        while (rank < eligible && list[rank] != address) {
            rank++;
        }
        EXPECT(rank < eligible);
        hits[rank]++;
    }
    expect_uniform(hits, eligible, 300);
    close_lab(&lab);
}

TEST_EACH(the_last_free_slot_of_a_whole_space_is_found, COUNT_OF(rules))
{
    struct lab lab;
    open_space(&lab, "x86-64", rules[_i].policy, (vmsim_range_t){0, 0}, 1);
    const vmsim_range_t whole = lab.space->root->child.range;
    occupy(&lab, whole.start, range_size(whole) - PAGE);
    EXPECT_EQ(choose(&lab, (vmsim_request_t){.query.size = PAGE}), 0x7fffffffe000);
    close_lab(&lab);
}

/*
 * Each period is one used page and three free ones, so a two-page request has two candidates in
 * it. With many periods the draw is from the lowest 8,192 free pages, whatever has come and gone.
 */
TEST_EACH(zircon_is_exact_among_few_ranges_and_uses_its_window_among_many, 2)
{
    enum { ELIGIBLE = 8192, PER_CELL = 25 };
    static uint64_t hits[ELIGIBLE];
    const uint64_t periods = _i == 0 ? 4096 : 9000;
    const size_t cells = _i == 0 ? ELIGIBLE : 2 * (ELIGIBLE / 3) + 2;
    const vmsim_request_t request = {.query.size = 2 * PAGE};
    struct lab lab;
    open_space(&lab, "x86-64", "zircon:entropy=13", (vmsim_range_t){0, 0}, 1);
    for (uint64_t i = periods; i-- > 0;) {
        occupy(&lab, BOTTOM + i * 4 * PAGE, (i % 2 ? 3 : 1) * PAGE);
        choose(&lab, request);
    }
    for (uint64_t i = 0; i < periods; i++) {
        const uint64_t start = BOTTOM + i * 4 * PAGE + PAGE;
        EXPECT_OK(vmar_unmap(lab.space->root, (vmsim_range_t){start, start + 3 * PAGE},
                             REACH_OWN_MAPPINGS));
    }
    for (size_t i = 0; i < cells * PER_CELL; i++) {
        const uint64_t page = (choose(&lab, request) - BOTTOM) / PAGE;
        const uint64_t rank = page / 4 * 2 + page % 4 - 1;
        EXPECT(rank < cells);
        hits[rank]++;
    }
    expect_uniform(hits, cells, PER_CELL);
    close_lab(&lab);
}

TEST(zircon_uses_eight_bits_in_a_compact_region)
{
    struct lab lab;
    uint64_t hits[256] = {0};
    open_space(&lab, "x86-64", "zircon", (vmsim_range_t){0, 0}, 1);
    lab.space->root->options.compact = true;
    for (int i = 0; i < 256 * 50; i++) {
        const uint64_t rank = (choose(&lab, (vmsim_request_t){.query.size = PAGE}) - BOTTOM) / PAGE;
        EXPECT(rank < 256);
        hits[rank]++;
    }
    expect_uniform(hits, 256, 50);
    close_lab(&lab);
}

TEST_EACH(the_linux_base_has_28_random_bits_and_8_on_i386, 2)
{
    const uint64_t spread = PAGE << (_i ? 8 : 28);
    uint64_t lowest = UINT64_MAX;
    uint64_t highest = 0;
    for (uint64_t seed = 0; seed < 300; seed++) {
        struct lab lab;
        open_space(&lab, _i ? "i386" : "x86-64", "linux", (vmsim_range_t){0, 0}, seed);
        const uint64_t address = choose(&lab, (vmsim_request_t){.query.size = PAGE});
        lowest = min_u64(lowest, address);
        highest = max_u64(highest, address);
        close_lab(&lab);
    }
    EXPECT(highest - lowest < spread && highest - lowest > spread / 10 * 9);
}

TEST(linux_aligns_large_mappings_by_its_thp_rule)
{
    static const struct {
        const char *arch;
        const char *policy;
        vmsim_request_t request;
        uint64_t expected;
    } cases[] = {
        {"x86-64", "linux:base=0x40003000", {.query.size = 0x400000}, 0x3fc00000},
        {"x86-64", "linux:base=0x40000000", {.query.size = 0x400000}, 0x3fc00000},
        {"x86-64", "linux:base=0x40003000", {.query.size = 0x401000}, 0x3fc02000},
        {"x86-64", "linux:base=0x40003000", {.query.size = 0x400000, .hint = 0x50000}, 0x3fc03000},
        {"x86-64",
         "linux:base=0x40003000",
         {.query.size = 0x400000, .kind = VMSIM_KIND_SHARED},
         0x3fc03000},
        {"x86-64",
         "linux:base=0x40003000",
         {.query.size = 0x201000, .kind = VMSIM_KIND_FILE},
         0x3fe00000},
        {"x86-64",
         "linux:base=0x40003000",
         {.query.size = 0x3fe000, .offset = 0x1000, .kind = VMSIM_KIND_FILE},
         0x3fc05000},
        {"x86-64",
         "linux:base=0x40003000",
         {.query.size = 0x3ff000, .offset = 0x1000, .kind = VMSIM_KIND_FILE},
         0x3fc01000},
        {"x86-64", "linux:base=0x40003000:thp=off", {.query.size = 0x400000}, 0x3fc03000},
        {"x86-64", "linux:base=0x40003000:thp=all", {.query.size = 0x401000}, 0x3fc00000},
        {"x86-64", "linux:base=0x40003000:thp=all", {.query.size = 0x1ff000}, 0x3fe04000},
        {"i386", "linux:base=0x40003000", {.query.size = 0x400000}, 0x3fc03000},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct lab lab;
        open_space(&lab, cases[i].arch, cases[i].policy, (vmsim_range_t){0, 0}, 1);
        EXPECT_EQ(choose(&lab, cases[i].request), cases[i].expected);
        close_lab(&lab);
    }
}

static vmsim_status_t answer_as_told(void *state, const vmsim_view_t *view,
                                     const vmsim_request_t *request, uint64_t *address)
{
    (void)state, (void)request;
    *address = view->params[0];
    return VMSIM_OK;
}

TEST(a_bad_answer_is_refused_and_explained)
{
    static const vmsim_policy_param_t param = {"address", "", 0, UINT64_MAX, NULL};
    static const vmsim_policy_t told = {VMSIM_POLICY_VERSION,    "told", "", &param, 1,
                                        .choose = answer_as_told};
    static const struct {
        uint64_t answer;
        const char *message;
    } cases[] = {{BOTTOM, "0x10000, which overlaps"},
                 {0x20001, "0x20001, which is misaligned"},
                 {0, "0x0, which breaks the limits"},
                 {0 - PAGE, "f000, which breaks the limits"}};
    struct fixture f = fixture_open(NULL, NULL);
    map_vmo(&f, new_vmo(&f, PAGE, 0), PAGE, RW);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const vmsim_policy_config_t config = {&told, {cases[i].answer}};
        uint64_t address;
        char text[400];
        EXPECT_EQ(vmsim_vmar_map_anonymous(f.process, f.root, 2 * PAGE, RW,
                                           &(vmsim_map_options_t){.placement.policy = &config},
                                           &address),
                  VMSIM_POLICY_FAULT);
        EXPECT_OK(vmsim_machine_diagnostic(f.machine, text, sizeof text));
        EXPECT_TEXT(text, "'told' was asked for 0x2000 bytes");
        EXPECT_TEXT(text, cases[i].message);
    }
    EXPECT_EQ(process_info(&f).mappings, 1);
    fixture_close(&f);
}

TEST(mistakes_in_a_policy_text_are_named)
{
    static const char *const cases[][2] = {
        {"frist-fit", "unknown policy 'frist-fit'; choose from first-fit, top-down"},
        {"linux:tph=off", "linux has no parameter 'tph'; choose from thp, bits"},
        {"linux:thp=on", "'on' is no value for thp; choose from multiples, all, off"},
        {"zircon:entropy=37", "'37' is no value for entropy; give 0 to 36"},
        {"zircon:entropy", "'' is no value for entropy"},
        {"random:", "random has no parameter ''"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        vmsim_policy_config_t config;
        char error[200];
        EXPECT_EQ(vmsim_policy_parse(cases[i][0], &config, error, sizeof error),
                  VMSIM_INVALID_ARGS);
        EXPECT_TEXT(error, cases[i][1]);
    }
}
