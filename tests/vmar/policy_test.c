/* The policies' distributions, the checks on a policy's answer, and a policy's text form. */
#include "tests/support/fixture.h"
#include "tests/vmar/policy_lab.h"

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

/*
 * Each period is one used page and three free ones, so a two-page request has two candidates in
 * it. With many periods the draw is from the lowest 8,192 free pages, whatever has come and gone.
 * An exact draw walks every gap, so there are fewer of those, counted 64 candidates to a cell.
 */
TEST_EACH(zircon_is_exact_among_few_ranges_and_uses_its_window_among_many, 2)
{
    enum { ELIGIBLE = 8192, PER_CELL = 25 };
    static uint64_t hits[ELIGIBLE];
    const uint64_t periods = _i == 0 ? 4096 : 9000;
    const uint64_t cell_size = _i == 0 ? 64 : 1;
    const size_t cells = _i == 0 ? ELIGIBLE / cell_size : 2 * (ELIGIBLE / 3) + 2;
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
        const uint64_t cell = (page / 4 * 2 + page % 4 - 1) / cell_size;
        EXPECT(cell < cells);
        hits[cell]++;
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

TEST(a_guard_leaves_linux_its_huge_page_alignment)
{
    struct lab lab;
    open_space(&lab, "x86-64", "linux:base=0x40000000:guard=1", (vmsim_range_t){0, 0}, 1);
    occupy(&lab, 0x3fe00000, 2 * MIB);
    EXPECT_EQ(choose(&lab, (vmsim_request_t){.query.size = 2 * MIB}), 0x3fa00000);
    EXPECT_EQ(choose(&lab, (vmsim_request_t){.query.size = PAGE}), 0x3fdfe000);
    close_lab(&lab);
}

TEST(xnu_and_haiku_start_where_their_systems_do)
{
    static const struct {
        const char *arch;
        const char *policy;
        uint64_t hint;
        uint64_t expected;
    } cases[] = {
        {"x86-64", "xnu", 0, 4 * GIB},
        {"x86-64", "xnu", GIB, 4 * GIB},
        {"i386", "xnu", 0, BOTTOM},
        {"x86-64", "haiku:aslr=off", 0, MIB},
        {"x86-64", "haiku:aslr=off", BOTTOM, MIB},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct lab lab;
        open_space(&lab, cases[i].arch, cases[i].policy, (vmsim_range_t){0, 0}, 1);
        EXPECT_EQ(choose(&lab, (vmsim_request_t){.query.size = PAGE, .hint = cases[i].hint}),
                  cases[i].expected);
        close_lab(&lab);
    }
}

TEST_EACH(the_first_address_is_uniform_over_the_systems_range, 4)
{
    enum { CELLS = 16, PER_CELL = 40 };
    static const struct {
        const char *arch;
        const char *policy;
        uint64_t start;
        uint64_t size;
        uint64_t step;
    } cases[] = {
        {"x86-64", "xnu:slide=8", 4 * GIB, 32 * GIB, 128 * MIB},
        {"x86-64", "xnu:random=on", 4 * GIB, 131068 * GIB, PAGE},
        {"x86-64", "haiku", MIB, 512 * GIB, PAGE},
        {"i386", "haiku", MIB, 8 * MIB, PAGE},
    };
    uint64_t hits[CELLS] = {0};
    for (uint64_t seed = 0; seed < CELLS * PER_CELL; seed++) {
        struct lab lab;
        open_space(&lab, cases[_i].arch, cases[_i].policy, (vmsim_range_t){0, 0}, seed);
        const uint64_t shift =
            choose(&lab, (vmsim_request_t){.query.size = PAGE}) - cases[_i].start;
        EXPECT(shift < cases[_i].size && shift % cases[_i].step == 0);
        hits[shift / (cases[_i].size / CELLS)]++;
        close_lab(&lab);
    }
    expect_uniform(hits, CELLS, PER_CELL);
}

/* The base moves by under 2 TiB and the area by under 512 GiB more, 1.25 TiB in all on average. */
TEST(haiku_moves_a_hinted_area_twice)
{
    enum { DRAWS = 4000 };
    struct lab lab;
    uint64_t total = 0;
    open_space(&lab, "x86-64", "haiku", (vmsim_range_t){0, 0}, 1);
    for (int i = 0; i < DRAWS; i++) {
        const uint64_t shift =
            choose(&lab, (vmsim_request_t){.query.size = PAGE, .hint = GIB}) - GIB;
        EXPECT(shift < 2560 * GIB);
        total += shift;
    }
    EXPECT(total / DRAWS > 1230 * GIB && total / DRAWS < 1330 * GIB);
    close_lab(&lab);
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
        uint64_t guard;
    } cases[] = {{BOTTOM, "0x10000, which overlaps", 0},
                 {0x20001, "0x20001, which is misaligned", 0},
                 {0, "0x0, which breaks the limits", 0},
                 {0 - PAGE, "f000, which breaks the limits", 0},
                 {BOTTOM + 2 * PAGE, "0x12000, which leaves no room for the guard", 2}};
    struct fixture f = fixture_open(NULL, NULL);
    map_vmo(&f, new_vmo(&f, PAGE, 0), PAGE, RW);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const vmsim_policy_config_t config = {&told, {cases[i].answer}, cases[i].guard};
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
        {"frist-fit", "unknown policy 'frist-fit'; did you mean 'first-fit'?"},
        {"quickest", "unknown policy 'quickest'; choose from first-fit, top-down"},
        {"linux:tph=off", "linux has no parameter 'tph'; choose from thp, bits"},
        {"linux:thp=on", "'on' is no value for thp; choose from multiples, all, off"},
        {"zircon:entropy=37", "'37' is no value for entropy; give 0 to 36"},
        {"zircon:entropy", "'' is no value for entropy"},
        {"random:", "random has no parameter ''; choose from guard"},
        {"buddy:guard=4G", "'4G' is no value for guard; give 0 to 4294967295"},
        {"mine.so", "needs a slash, as in ./mine.so"},
        {"./a:b/missing.so:guard=1", "cannot load plug-in: ./a:b/missing.so: "},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        vmsim_policy_config_t config;
        char error[200];
        EXPECT_EQ(vmsim_policy_parse(cases[i][0], &config, error, sizeof error),
                  VMSIM_INVALID_ARGS);
        EXPECT_TEXT(error, cases[i][1]);
    }
}
