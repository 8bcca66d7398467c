/* Random plans against a naive model, which keeps a flag for each page and a list of regions. */
#include "tests/support/plan_file.h"
#include "tests/vmar/policy_lab.h"

enum { SPECS = 6, RULES = 5, MOST_REGIONS = SLOTS * 3, ROUNDS = 60, STEPS = 250, NONE = -1 };

enum fit { LOWEST, HIGHEST, TIGHTEST, FITS };
enum scope { SINGLE, THREAD, FILE_, SIZE_CLASS, BLOCK, SCOPES };
enum shape { SIZED, FIT, ALL };
enum full { FAIL, NEXT, GROW, FULLS };

/* Sizes and places are in pages. Spec 0 is the root. */
struct spec {
    int parent, size, align, below, guard;
    enum shape shape;
    enum scope scope;
    enum fit fit;
};

struct rule {
    int spec, least, most, tag; /* a tag of NONE is any */
    bool only_writable, only_stacks, no_stacks;
    enum full full;
};

struct wish {
    int size, align, task, file, tag;
    bool writable, stack;
};

struct region {
    int spec, parent, key, start, end;
    bool lasts, alive;
};

struct model {
    struct lab lab;
    struct spec specs[SPECS];
    struct rule rules[RULES];
    struct region regions[MOST_REGIONS]; /* in order of age, from the root on */
    int region_count;
    bool has_begun;
};

static int draw(struct rng *rng, int bound)
{
    return (int)rng_below(rng, (uint64_t)bound);
}

static uint64_t address_of(const struct model *model, int page)
{
    return model->lab.base + (uint64_t)page * PAGE;
}

static void mark_taken(const struct model *model, int region, bool *taken)
{
    const struct region *own = &model->regions[region];
    for (int page = 0; page < SLOTS; page++) {
        taken[page] = model->lab.used[page] || page < own->start || page >= own->end;
    }
    for (int i = 1; i < model->region_count; i++) {
        const struct region *child = &model->regions[i];
        for (int page = child->start; child->alive && child->parent == region && page < child->end;
             page++) {
            taken[page] = true;
        }
    }
}

/* Tries every page of every gap. */
static int fit_in(const struct model *model, int region, const struct spec *by, struct wish wish,
                  int high)
{
    bool taken[SLOTS];
    mark_taken(model, region, taken);
    int best = NONE;
    int best_gap = 0;
    for (int start = 0, end = 0; start < SLOTS; start = end + 1) {
        for (end = start; end < SLOTS && !taken[end];) {
            end++;
        }
        const int top = end - by->guard < high ? end - by->guard : high;
        for (int page = start + by->guard; page + wish.size <= top; page++) {
            if (address_of(model, page) % ((uint64_t)wish.align * PAGE) == 0 &&
                (best == NONE || by->fit == HIGHEST ||
                 (by->fit == TIGHTEST && top - start < best_gap))) {
                best = page;
                best_gap = top - start;
            }
        }
    }
    return best;
}

static int key_of(const struct spec *spec, struct wish wish)
{
    int size_class = 1;
    while (size_class < wish.size) {
        size_class *= 2;
    }
    const int keys[SCOPES] = {[THREAD] = wish.task, [FILE_] = wish.file, [SIZE_CLASS] = size_class};
    return keys[spec->scope];
}

static void drop(struct model *model, int region)
{
    model->regions[region].alive = false;
    for (int i = region; i < model->region_count; i++) {
        model->regions[i].alive &= model->regions[model->regions[i].parent].alive;
    }
}

static void make_singles(struct model *model, int parent);

static int make(struct model *model, int parent, int index, struct wish wish, bool lasts)
{
    const struct spec *spec = &model->specs[index];
    struct wish own = {.size = spec->size, .align = spec->align};
    if (spec->shape == FIT) {
        const int unit = wish.align;
        own.size = wish.size + (spec->size + unit - 1) / unit * unit +
                   (spec->guard + unit - 1) / unit * unit + spec->guard;
        own.align = unit > spec->align ? unit : spec->align;
    }
    const int high = spec->below ? model->regions[parent].start + spec->below : SLOTS;
    const int start = fit_in(model, parent, &model->specs[spec->parent], own, high);
    if (start == NONE) {
        return NONE;
    }
    const int made = model->region_count++;
    EXPECT(made < MOST_REGIONS);
    model->regions[made] =
        (struct region){index, parent, key_of(spec, wish), start, start + own.size, lasts, true};
    make_singles(model, made);
    return made;
}

static void make_singles(struct model *model, int parent)
{
    for (int i = 1; i < SPECS; i++) {
        const struct spec *spec = &model->specs[i];
        if (spec->parent == model->regions[parent].spec && spec->shape == SIZED &&
            spec->scope == SINGLE) {
            make(model, parent, i, (struct wish){0}, true);
        }
    }
}

static int descend(struct model *model, int region, const struct rule *rule, struct wish wish)
{
    int index = rule->spec;
    while (index != model->regions[region].spec &&
           model->specs[index].parent != model->regions[region].spec) {
        index = model->specs[index].parent;
    }
    const struct spec *spec = &model->specs[index];
    if (index == model->regions[region].spec || spec->shape == ALL) {
        return fit_in(model, region, spec, wish, SLOTS);
    }
    if (spec->shape == SIZED && wish.size > spec->size) {
        return NONE;
    }
    bool exists = false;
    for (int i = model->region_count - 1; i > 0 && spec->scope != BLOCK; i--) {
        const struct region *child = &model->regions[i];
        if (child->alive && child->parent == region && child->spec == index &&
            child->key == key_of(spec, wish)) {
            exists = true;
            const int page = descend(model, i, rule, wish);
            if (page != NONE) {
                return page;
            }
        }
    }
    const bool may_make = !exists || (rule->full == GROW && index == rule->spec);
    const int made =
        may_make ? make(model, region, index, wish, !exists && spec->scope == SINGLE) : NONE;
    const int page = made == NONE ? NONE : descend(model, made, rule, wish);
    if (made != NONE && page == NONE && !model->regions[made].lasts) {
        drop(model, made);
    }
    return page;
}

static int predict(struct model *model, struct wish wish)
{
    for (int i = 1; i < model->region_count; i++) {
        const struct region *region = &model->regions[i];
        if (!region->lasts &&
            !memchr(model->lab.used + region->start, true, (size_t)(region->end - region->start))) {
            drop(model, i);
        }
    }
    if (!model->has_begun) {
        model->has_begun = true;
        make_singles(model, 0);
    }
    for (const struct rule *rule = model->rules; rule < model->rules + RULES; rule++) {
        if (wish.size >= rule->least && wish.size <= rule->most &&
            (rule->tag == NONE || rule->tag == wish.tag) &&
            (wish.writable || !rule->only_writable) &&
            !(wish.stack ? rule->no_stacks : rule->only_stacks)) {
            const int page = descend(model, 0, rule, wish);
            if (page != NONE || rule->full == FAIL) {
                return page;
            }
        }
    }
    return fit_in(model, 0, model->specs, wish, SLOTS);
}

static struct spec draw_spec(struct rng *rng, const struct spec *specs, int index)
{
    struct spec spec = {.parent = draw(rng, index),
                        .align = 1,
                        .guard = draw(rng, 5) == 0,
                        .fit = (enum fit)draw(rng, FITS)};
    if (specs[spec.parent].shape != SIZED || specs[spec.parent].size < 8) {
        spec.parent = 0;
    }
    const int room = specs[spec.parent].size;
    if (one_in(rng, 8)) {
        spec.shape = ALL;
        return spec;
    }
    spec.shape = one_in(rng, 5) ? FIT : SIZED;
    spec.size = spec.shape == FIT ? draw(rng, 3) : 2 + draw(rng, room / 4);
    spec.scope = spec.shape == FIT ? BLOCK : (enum scope)draw(rng, SCOPES);
    spec.align = 1 << draw(rng, 3);
    spec.below = one_in(rng, 4) ? room / 2 : 0;
    return spec;
}

static void write_policy(FILE *out, const struct spec *spec)
{
    static const char *const names[] = {"first-fit", "top-down", "best-fit"};
    fprintf(out, " policy=%s:guard=%d\n", names[spec->fit], spec->guard);
}

static void write_spec(FILE *out, const struct model *model, int index)
{
    static const char *const scopes[] = {"", " per=thread", " per=file", " per=size", " per=block"};
    const struct spec *spec = &model->specs[index];
    fprintf(out, "region r%d ", index);
    if (spec->shape == ALL) {
        fputs("all", out);
    } else {
        fprintf(out, "%s%dK align=%dK%s", spec->shape == FIT ? "fit+" : "", 4 * spec->size,
                4 * spec->align, scopes[spec->scope]);
    }
    if (spec->below) {
        fprintf(out, " below=%" PRIu64,
                address_of(model, spec->below) - (spec->parent ? model->lab.base : 0));
    }
    if (spec->parent) {
        fprintf(out, " in=r%d", spec->parent);
    }
    write_policy(out, spec);
}

static struct rule draw_rule(struct rng *rng, const struct spec *specs, FILE *out)
{
    static const char *const fulls[] = {"fail", "next", "grow"};
    struct rule rule = {.spec = 1 + draw(rng, SPECS - 1)};
    rule.least = 1 + draw(rng, 3);
    rule.most = rule.least + draw(rng, 9);
    rule.tag = one_in(rng, 3) ? draw(rng, 2) : NONE;
    rule.only_writable = one_in(rng, 3);
    rule.only_stacks = one_in(rng, 4);
    rule.no_stacks = !rule.only_stacks && one_in(rng, 4);
    rule.full = (enum full)draw(rng, specs[rule.spec].shape == ALL ? GROW : FULLS);
    fprintf(out, "place r%d size=%dK..%dK full=%s%s%s%s", rule.spec, 4 * rule.least, 4 * rule.most,
            fulls[rule.full], rule.only_writable ? " prot=?w?" : "",
            rule.only_stacks ? " stack" : "", rule.no_stacks ? " !stack" : "");
    if (rule.tag != NONE) {
        fprintf(out, " tag=%d", rule.tag);
    }
    fputc('\n', out);
    return rule;
}

static void open_model(struct model *model, struct rng *rng)
{
    memset(model, 0, sizeof *model);
    model->lab.base = (UINT64_C(1) << 48) - SLOTS * PAGE;
    model->specs[0] = (struct spec){.size = SLOTS, .fit = (enum fit)draw(rng, FITS)};
    model->regions[model->region_count++] = (struct region){.end = SLOTS, .alive = true};
    char text[2048];
    FILE *out = fmemopen(text, sizeof text, "w");
    fputs("root", out);
    write_policy(out, model->specs);
    for (int i = 1; i < SPECS; i++) {
        model->specs[i] = draw_spec(rng, model->specs, i);
        write_spec(out, model, i);
    }
    for (int i = 0; i < RULES; i++) {
        model->rules[i] = draw_rule(rng, model->specs, out);
    }
    fclose(out);
    open_lab(&model->lab, plan_file("%s", text), PAGE);
}

static struct wish draw_wish(struct rng *rng)
{
    struct wish wish = {.size = 1 + draw(rng, 9)};
    wish.align = one_in(rng, 4) ? 4 : 1;
    wish.task = draw(rng, 3);
    wish.file = draw(rng, 3);
    wish.tag = draw(rng, 2);
    wish.writable = one_in(rng, 2);
    wish.stack = one_in(rng, 3);
    return wish;
}

static vmsim_status_t ask_plan(struct model *model, struct wish wish, uint64_t *address)
{
    const vmsim_request_t request = {
        .query = {(uint64_t)wish.size * PAGE, (uint64_t)wish.align * PAGE, 0, UINT64_MAX},
        .prot = VMSIM_PROT_READ | (wish.writable ? VMSIM_PROT_WRITE : 0),
        .flags = wish.stack ? VMSIM_REQUEST_STACK : 0,
        .task = (uint32_t)wish.task,
        .tag = (uint32_t)wish.tag,
        .file = (uint64_t)wish.file,
    };
    return placer_choose(model->lab.space->root, NULL, &request, address);
}

static void place_and_compare(struct model *model, struct rng *rng)
{
    const struct wish wish = draw_wish(rng);
    const int page = predict(model, wish);
    uint64_t address;
    EXPECT_EQ(ask_plan(model, wish, &address), page == NONE ? VMSIM_NO_SPACE : VMSIM_OK);
    uint64_t alive = 0;
    for (int i = 1; i < model->region_count; i++) {
        alive += model->regions[i].alive;
    }
    EXPECT_EQ(model->lab.space->planned.count, alive);
    if (page != NONE) {
        EXPECT_EQ(address, address_of(model, page));
        /* An answer need not be used. */
        set_slots(&model->lab, (uint64_t)page, (uint64_t)wish.size, !one_in(rng, 10));
    }
}

static void go_on_in_a_fork(struct lab *lab)
{
    struct space *child;
    EXPECT_OK(space_fork(lab->space, &child));
    space_destroy(lab->space);
    lab->space = child;
}

TEST(plans_place_as_the_model_does)
{
    static struct model model;
    for (int round = 0; round < ROUNDS; round++) {
        struct rng rng = model_rng(round);
        open_model(&model, &rng);
        for (int step = 0; step < STEPS; step++) {
            const int choice = draw(&rng, 40);
            const uint64_t first = rng_below(&rng, SLOTS - 60);
            if (choice == 0) {
                go_on_in_a_fork(&model.lab);
            } else if (choice < 3) {
                set_slots(&model.lab, first, 1 + rng_below(&rng, 6), true);
            } else if (choice < 12) {
                set_slots(&model.lab, first, 1 + rng_below(&rng, 60), false);
            } else {
                place_and_compare(&model, &rng);
            }
        }
        close_lab(&model.lab);
    }
    report_operations("plans", (uint64_t)ROUNDS * STEPS);
}

/* The placer checks each answer against the real mappings, so a tree that lost track would show. */
TEST(a_plan_survives_want_of_memory)
{
    static struct model model;
    for (int round = 0; round < ROUNDS; round++) {
        struct rng rng = model_rng(round);
        open_model(&model, &rng);
        struct pool *pool = &model.lab.core.pool;
        pool->fail_countdown = pool->next_countdown = 2 + (uint64_t)round;
        for (int step = 0; step < STEPS; step++) {
            const struct wish wish = draw_wish(&rng);
            struct vmar *root = model.lab.space->root;
            uint64_t address;
            const vmsim_status_t status = ask_plan(&model, wish, &address);
            EXPECT(status == VMSIM_OK || status == VMSIM_NO_SPACE || status == VMSIM_NO_MEMORY);
            if (status == VMSIM_OK) {
                (void)vmar_map(root, (vmsim_range_t){address, address + (uint64_t)wish.size * PAGE},
                               &plain, OVERLAP_REFUSE);
            }
            address = address_of(&model, draw(&rng, SLOTS - 9));
            (void)vmar_unmap(root, (vmsim_range_t){address, address + 9 * PAGE},
                             REACH_OWN_MAPPINGS);
        }
        pool->fail_countdown = 0;
        close_lab(&model.lab);
    }
}
