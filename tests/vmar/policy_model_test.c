/* Each policy against a naive model that tries every address, with and without a guard. */
#include "tests/vmar/policy_lab.h"

#define NOWHERE UINT64_MAX

struct model {
    struct lab lab;
    vmsim_request_t request;
    uint64_t candidates[SLOTS];
    size_t count;
    uint64_t answer; /* the policy's, for rules that allow several */
    uint64_t rover;
    vmsim_range_t claims[SLOTS]; /* for each slot, the buddy block that holds it, or zeros */
};

/* The address that a policy should choose, or NOWHERE. There is at least one candidate. */
typedef uint64_t rule_fn(struct model *model);

static uint64_t slot_of(const struct model *model, uint64_t address)
{
    return (address - model->lab.base) / model->lab.unit;
}

static vmsim_range_t gap_around(const struct model *model, const vmsim_query_t *query,
                                uint64_t address)
{
    vmsim_range_t gap = {address, address};
    while (is_free_within(&model->lab, query, gap.start - model->lab.unit)) {
        gap.start -= model->lab.unit;
    }
    while (is_free_within(&model->lab, query, gap.end)) {
        gap.end += model->lab.unit;
    }
    return gap;
}

static uint64_t gap_size(const struct model *model, uint64_t address)
{
    return range_size(gap_around(model, &model->request.query, address));
}

/* The lowest of the candidates with the lowest score. A score of NOWHERE rules one out. */
static uint64_t cheapest(const struct model *model,
                         uint64_t (*score)(const struct model *, uint64_t))
{
    uint64_t best = NOWHERE;
    uint64_t best_score = NOWHERE;
    for (size_t i = 0; i < model->count; i++) {
        const uint64_t this_score = score(model, model->candidates[i]);
        if (this_score < best_score) {
            best = model->candidates[i];
            best_score = this_score;
        }
    }
    return best;
}

static uint64_t from_or_lowest(const struct model *model, uint64_t start)
{
    for (size_t i = 0; i < model->count; i++) {
        if (model->candidates[i] >= start) {
            return model->candidates[i];
        }
    }
    return model->candidates[0];
}

static uint64_t answer_if_among(const struct model *model, size_t lowest)
{
    for (size_t i = 0; i < model->count && i < lowest; i++) {
        if (model->candidates[i] == model->answer) {
            return model->answer;
        }
    }
    return model->candidates[0];
}

static uint64_t lowest(struct model *model)
{
    return model->candidates[0];
}

static uint64_t highest(struct model *model)
{
    return model->candidates[model->count - 1];
}

static uint64_t lowest_four(struct model *model)
{
    return answer_if_among(model, 4);
}

static uint64_t any(struct model *model)
{
    return answer_if_among(model, SLOTS);
}

static uint64_t next(struct model *model)
{
    const uint64_t address = from_or_lowest(model, model->rover);
    model->rover = address + model->request.query.size;
    return address;
}

static uint64_t best(struct model *model)
{
    return cheapest(model, gap_size);
}

static uint64_t smallness(const struct model *model, uint64_t address)
{
    return NOWHERE - gap_size(model, address);
}

static uint64_t worst(struct model *model)
{
    return cheapest(model, smallness);
}

static uint64_t below_base(struct model *model)
{
    const uint64_t base = model->lab.space->mmap_base;
    size_t i = model->count - 1;
    while (i > 0 && model->candidates[i] + model->request.query.size > base) {
        i--;
    }
    return model->candidates[i];
}

/* A gap's class is the largest size of at most 1 + `bits` binary digits that it reaches. */
static uint64_t size_class(const struct model *model, uint64_t address)
{
    uint64_t digits = gap_size(model, address);
    uint64_t scale = 1;
    for (; digits >= UINT64_C(2) << model->lab.space->policy.params[0]; digits /= 2) {
        scale *= 2;
    }
    return digits * scale;
}

static uint64_t sure_size_class(const struct model *model, uint64_t address)
{
    const vmsim_query_t *query = &model->request.query;
    const uint64_t size = size_class(model, address);
    return size >= query->size + query->align - PAGE ? size : NOWHERE;
}

static uint64_t segregated(struct model *model)
{
    const uint64_t address = cheapest(model, sure_size_class);
    return address != NOWHERE ? address : cheapest(model, size_class);
}

static uint64_t buddy_size(const struct model *model)
{
    uint64_t size = model->request.query.align;
    while (size < model->request.query.size) {
        size *= 2;
    }
    return size;
}

static bool is_free_block(const struct model *model, uint64_t start, uint64_t size)
{
    for (uint64_t at = start; at < start + size; at += model->lab.unit) {
        if (!is_free_within(&model->lab, &model->request.query, at) ||
            model->claims[slot_of(model, at)].end != 0) {
            return false;
        }
    }
    return start % size == 0;
}

static uint64_t largest_free_block(const struct model *model, uint64_t address)
{
    uint64_t largest = NOWHERE;
    for (uint64_t size = buddy_size(model); is_free_block(model, address - address % size, size);
         size *= 2) {
        largest = size;
    }
    return largest;
}

static uint64_t buddy(struct model *model)
{
    const uint64_t address = cheapest(model, largest_free_block);
    for (uint64_t at = 0; address != NOWHERE && at < buddy_size(model); at += model->lab.unit) {
        model->claims[slot_of(model, address + at)] =
            (vmsim_range_t){address, address + buddy_size(model)};
    }
    return address;
}

static uint64_t xnu(struct model *model)
{
    return from_or_lowest(model, model->request.hint);
}

static uint64_t haiku(struct model *model)
{
    uint64_t used = 0;
    for (size_t i = 0; i < SLOTS; i++) {
        used += model->lab.used[i];
    }
    if (model->request.hint != 0 || used >= SLOTS / 2) {
        return from_or_lowest(model, model->request.hint);
    }
    const uint64_t size = model->request.query.size;
    const vmsim_range_t hole = gap_around(model, &(vmsim_query_t){.high = NOWHERE}, model->rover);
    const uint64_t address =
        from_or_lowest(model, hole.end >= model->rover + size ? hole.start : model->rover);
    model->rover = address + size;
    return address;
}

static const struct {
    const char *policy;
    rule_fn *rule;
} rules[] = {
    {"first-fit", lowest},
    {"top-down", highest},
    {"next-fit", next},
    {"best-fit", best},
    {"worst-fit", worst},
    {"linux:thp=off", below_base},
    {"zircon:entropy=0", lowest},
    {"zircon:entropy=2", lowest_four},
    {"zircon", any},
    {"random", any},
    {"buddy", buddy},
    {"segregated", segregated},
    {"segregated:bits=1", segregated},
    {"xnu", xnu},
    {"haiku:aslr=off", haiku},
    {"haiku", any},
    {"clustered", any},
    {"clustered:clusters=0:spread=0:tries=0", any},
};

static void drop_empty_claims(struct model *model)
{
    const vmsim_query_t anywhere = {.high = NOWHERE};
    for (size_t i = 0; i < SLOTS; i++) {
        uint64_t at = model->claims[i].start;
        while (at < model->claims[i].end && is_free_within(&model->lab, &anywhere, at)) {
            at += model->lab.unit;
        }
        if (at == model->claims[i].end) {
            model->claims[i] = (vmsim_range_t){0, 0};
        }
    }
}

/*
 * Frees some slots, whoever took them, and now and then takes them again behind the policy's back.
 */
static void disturb(struct model *model, rule_fn *rule, struct rng *rng)
{
    struct lab *lab = &model->lab;
    const uint64_t slots = 1 + rng_below(rng, one_in(rng, 20) ? 200 : 12);
    const uint64_t first = rng_below(rng, SLOTS - slots + 1);
    for (uint64_t slot = first + slots; rule == haiku && slot-- > first;) {
        if (lab->used[slot] && model->rover == lab->base + (slot + 1) * lab->unit) {
            model->rover -= lab->unit;
        }
    }
    set_slots(lab, first, slots, false);
    drop_empty_claims(model);
    if (slots <= 12 && one_in(rng, 6)) {
        set_slots(lab, first, slots, true);
    }
}

static uint64_t sometimes_a_slot(const struct lab *lab, struct rng *rng, uint64_t otherwise)
{
    return one_in(rng, 5) ? lab->base + rng_below(rng, SLOTS) * lab->unit : otherwise;
}

static vmsim_request_t random_request(const struct lab *lab, struct rng *rng)
{
    vmsim_request_t request = {.query.size = (1 + rng_below(rng, 9)) * lab->unit};
    request.query.align = lab->unit << (one_in(rng, 3) ? rng_below(rng, 5) : 0); /* up to 4 GiB */
    request.query.low = sometimes_a_slot(lab, rng, 0);
    request.query.high = sometimes_a_slot(lab, rng, UINT64_MAX);
    request.query.size = one_in(rng, 100) ? 0 - lab->unit : request.query.size;
    request.hint = sometimes_a_slot(lab, rng, 0);
    return request;
}

static void place_and_compare(struct model *model, rule_fn *rule)
{
    struct lab *lab = &model->lab;
    const vmsim_query_t *query = &model->request.query;
    const vmsim_status_t status =
        placer_choose(lab->space->root, NULL, &model->request, &model->answer);
    model->count = list_candidates(lab, query, model->candidates);
    const uint64_t expected = model->count > 0 ? rule(model) : NOWHERE;
    EXPECT_EQ(status, expected == NOWHERE ? VMSIM_NO_SPACE : VMSIM_OK);
    if (status == VMSIM_OK) {
        EXPECT_EQ(model->answer, expected);
        set_slots(lab, slot_of(model, expected), query->size / lab->unit, true);
    }
}

TEST_EACH(each_policy_matches_a_naive_model, 4 * COUNT_OF(rules))
{
    enum { STEPS = 2000 };
    static struct model model;
    struct lab *lab = &model.lab;
    struct rng rng = model_rng(_i);
    rule_fn *rule = rules[_i / 4].rule;
    model = (struct model){0};
    open_lab(lab, rules[_i / 4].policy, _i % 2 ? 256 * MIB : PAGE);
    lab->guard = _i % 4 < 2 ? 0 : 1 + (uint64_t)_i % 2;
    lab->space->policy.guard_pages = lab->guard * lab->unit / PAGE;
    if (rule == below_base) {
        lab->space->mmap_base = lab->base + 400 * lab->unit;
    }
    if (rule == haiku && lab->guard != 0) {
        rule = any; /* guards count towards its half-full test only roughly */
    }
    for (int step = 0; step < STEPS; step++) {
        model.request = random_request(lab, &rng);
        place_and_compare(&model, rule);
        disturb(&model, rule, &rng);
    }
    close_lab(lab);
    report_operations("policies", STEPS);
}

/* The race in candidate_draw: 16 guesses for each 16 gaps that fit, and then a rank. */
static uint64_t naive_draw(const struct lab *lab, const vmsim_query_t *query, struct rng rng)
{
    uint64_t candidates[SLOTS];
    const size_t count = list_candidates(lab, query, candidates);
    uint64_t gaps = 0;
    for (size_t i = 0; i < count; i++) {
        gaps += i == 0 || candidates[i] != candidates[i - 1] + PAGE;
    }
    for (uint64_t guesses = (gaps / 16 + 1) * 16; guesses > 0; guesses--) {
        const uint64_t guess = lab->base + rng_below(&rng, SLOTS - query->size / PAGE + 1) * PAGE;
        if (bsearch(&guess, candidates, count, sizeof guess, compare_u64)) {
            return guess;
        }
    }
    return count > 0 ? candidates[rng_below(&rng, count)] : NOWHERE;
}

TEST(a_seed_gives_the_same_draw_however_few_the_gaps_are)
{
    struct lab lab;
    struct rng rng = model_rng(0);
    open_lab(&lab, "random", PAGE);
    for (uint64_t step = 0; step < 2000; step++) {
        if (step % 50 == 0) {
            set_slots(&lab, 0, SLOTS, true);
        }
        set_slots(&lab, rng_below(&rng, SLOTS - 2), 1 + rng_below(&rng, 3), false);
        const vmsim_request_t request = {
            .query = {(1 + rng_below(&rng, 3)) * PAGE, PAGE, 0, UINT64_MAX}};
        const uint64_t expected = naive_draw(&lab, &request.query, lab.space->rng);
        uint64_t address = NOWHERE;
        EXPECT_EQ(placer_choose(lab.space->root, NULL, &request, &address),
                  expected == NOWHERE ? VMSIM_NO_SPACE : VMSIM_OK);
        EXPECT(expected == NOWHERE || address == expected);
    }
    close_lab(&lab);
}

/* Slots 6 and 7 are the block. With its guards it covers the larger block of slots 4 to 7. */
TEST(a_buddy_block_stays_claimed_when_its_guard_covers_its_buddy)
{
    struct lab lab;
    uint64_t address;
    open_lab(&lab, "buddy:guard=2", PAGE);
    vmsim_request_t request = {.query = {2 * PAGE, PAGE, lab.base + 6 * PAGE, lab.base + 8 * PAGE}};
    EXPECT_OK(placer_choose(lab.space->root, NULL, &request, &address));
    set_slots(&lab, 6, 2, true);
    set_slots(&lab, 9, 1, true);
    set_slots(&lab, 6, 2, false);
    request.query.size = PAGE;
    EXPECT_EQ(placer_choose(lab.space->root, NULL, &request, &address), VMSIM_NO_SPACE);
    set_slots(&lab, 9, 1, false);
    EXPECT_OK(placer_choose(lab.space->root, NULL, &request, &address));
    close_lab(&lab);
}

/* Memory runs out in a search or in a notice. Either way the policy's state must recover. */
TEST_EACH(policies_that_own_memory_survive_its_running_out, 3)
{
    static const char *const policies[] = {"best-fit", "segregated", "buddy"};
    struct lab lab;
    struct rng rng = {(uint64_t)_i};
    uint64_t refusals = 0;
    open_lab(&lab, policies[_i], PAGE);
    for (int step = 0; step < 3000; step++) {
        const vmsim_request_t request = {.query = {PAGE, PAGE, 0, UINT64_MAX}};
        const uint64_t start = lab.base + rng_below(&rng, SLOTS - 8) * PAGE;
        uint64_t address;
        lab.core.pool.fail_countdown = 1 + rng_below(&rng, 3);
        const vmsim_range_t doomed = {start, start + 8 * PAGE};
        if (vmar_unmap(lab.space->root, doomed, REACH_OWN_MAPPINGS) != VMSIM_OK) {
            EXPECT_OK(vmar_unmap(lab.space->root, doomed, REACH_OWN_MAPPINGS));
        }
        lab.core.pool.fail_countdown = 1;
        const vmsim_status_t status = placer_choose(lab.space->root, NULL, &request, &address);
        EXPECT(status == VMSIM_OK || status == VMSIM_NO_MEMORY);
        refusals += status == VMSIM_NO_MEMORY;
        lab.core.pool.fail_countdown = 0;
        occupy(&lab, choose(&lab, request), PAGE);
    }
    EXPECT(refusals > 0);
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
