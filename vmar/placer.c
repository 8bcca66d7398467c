#include "vmar/placer.h"

#include "vmar/chance.h"
#include "vmar/space_state.h"
#include "vmar/study.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

struct placer {
    vmsim_view_t view;
    struct vmar *region;
    struct placer *next;
    vmsim_policy_config_t config;
    uint64_t guard_bytes; /* 0 for a plan, which hands the guard on to its regions' policies */
    struct chance_report *report; /* points at the next, which a const view must still change */
    struct chance_report own_report;
    max_align_t state[];
};

enum end { FROM_BOTTOM, FROM_TOP };

/* The view is a placer's first member. */
static const struct placer *placer_of(const vmsim_view_t *view)
{
    return (const void *)view;
}

static struct vmar *region_of(const vmsim_view_t *view)
{
    return placer_of(view)->region;
}

static uint64_t guard_bytes(const struct placer *placer)
{
    return placer->guard_bytes;
}

static vmsim_range_t with_guards(vmsim_range_t range, uint64_t guard)
{
    return (vmsim_range_t){range.start - min_u64(range.start, guard), range.end + guard};
}

/* Of size 0 if the guards take all of the gap. */
static vmsim_range_t without_guards(vmsim_range_t gap, uint64_t guard)
{
    const uint64_t start = gap.start + guard;
    return (vmsim_range_t){start, range_size(gap) > 2 * guard ? gap.end - guard : start};
}

static bool search_index(const struct placer *placer, const vmsim_query_t *query, enum end from,
                         vmsim_fit_t *fit)
{
    struct vmar *region = placer->region;
    struct placing_state *placing = &region->object.core->placing;
    region->children.nodes_visited = 0;
    const bool found = from == FROM_BOTTOM ? range_index_lowest_fit(&region->children, query, fit)
                                           : range_index_highest_fit(&region->children, query, fit);
    if (placer->own_report.effort == EFFORT_SPENT) {
        placing->allowance -= SEARCH_WORK;
    } else {
        placing->searches++;
        placing->nodes_visited += region->children.nodes_visited;
    }
    if (found) {
        fit->gap = range_intersect(fit->gap, region->child.range);
    }
    return found;
}

/* It is the block that must be aligned, not its guard, so alignment is tried gap by gap. */
static bool search_guarded(const struct placer *placer, const vmsim_query_t *query, enum end from,
                           vmsim_fit_t *fit)
{
    const struct vmar *region = placer->region;
    const uint64_t guard = guard_bytes(placer);
    const vmsim_range_t limits = {query->low, query->high};
    const vmsim_range_t reach = range_intersect(with_guards(limits, guard), region->child.range);
    vmsim_query_t padded = {saturating_add(query->size, 2 * guard),
                            core_page_size(region->object.core), reach.start, reach.end};
    while (search_index(placer, &padded, from, fit)) {
        if (from == FROM_BOTTOM) {
            padded.low = fit->gap.end;
        } else {
            padded.high = fit->gap.start;
        }
        fit->gap = without_guards(fit->gap, guard);
        const vmsim_range_t room = range_intersect(fit->gap, limits);
        const uint64_t lowest = align_up(room.start, query->align);
        if (lowest <= room.end && query->size <= room.end - lowest) {
            fit->address =
                from == FROM_BOTTOM ? lowest : align_down(room.end - query->size, query->align);
            return true;
        }
    }
    return false;
}

/* A policy's query is not trusted: it is cut to the region, and aligned to a page at least. */
static inline bool accept_query(const vmsim_view_t *view, const vmsim_query_t *asked,
                                vmsim_query_t *query)
{
    const struct vmar *region = region_of(view);
    *query = (vmsim_query_t){
        .size = asked->size,
        .align = max_u64(asked->align, view->page_size),
        .low = max_u64(asked->low, region->child.range.start),
        .high = min_u64(asked->high, region->child.range.end),
    };
    return query->size != 0 && is_power_of_two(query->align);
}

static bool fit_in_region(const vmsim_view_t *view, const vmsim_query_t *asked, enum end from,
                          vmsim_fit_t *fit)
{
    const struct placer *placer = placer_of(view);
    vmsim_query_t query;
    if (!accept_query(view, asked, &query)) {
        return false;
    }
    return guard_bytes(placer) == 0 ? search_index(placer, &query, from, fit)
                                    : search_guarded(placer, &query, from, fit);
}

static bool view_lowest_fit(const vmsim_view_t *view, const vmsim_query_t *query, vmsim_fit_t *fit)
{
    return fit_in_region(view, query, FROM_BOTTOM, fit);
}

static bool view_highest_fit(const vmsim_view_t *view, const vmsim_query_t *query, vmsim_fit_t *fit)
{
    return fit_in_region(view, query, FROM_TOP, fit);
}

uint64_t placer_gap_start(const struct vmar *region, uint64_t address)
{
    const struct space *space = region->space;
    struct range_cursor cursor;
    if (space->gap_flags == 0 || !range_index_seek(&region->children, address, &cursor)) {
        return UINT64_MAX;
    }
    struct vmar_child *above = item_at(&cursor);
    if (above->kind != CHILD_MAPPING || !(as_mapping(above)->backing.flags & space->gap_flags)) {
        return UINT64_MAX;
    }
    return above->range.start - min_u64(above->range.start, space->gap_bytes);
}

static uint64_t view_stack_gap_start(const vmsim_view_t *view, uint64_t address)
{
    const struct vmar *region = region_of(view);
    return region->depth == 0 ? placer_gap_start(region->space->root, address) : UINT64_MAX;
}

static uint64_t view_random_below(const vmsim_view_t *view, uint64_t bound)
{
    placer_of(view)->report->drew |= bound > 1;
    return rng_below(&region_of(view)->space->rng, bound);
}

void placer_report(const vmsim_view_t *view, struct chance chance)
{
    chance_multiply(placer_of(view)->report, chance);
}

static void view_report_chance(const vmsim_view_t *view, double chance, bool exact)
{
    placer_report(view, (struct chance){chance, exact ? CHANCE_EXACT : CHANCE_ESTIMATED});
}

static void view_report_uniform(const vmsim_view_t *view, const vmsim_query_t *asked, uint64_t most)
{
    const struct placer *placer = placer_of(view);
    vmsim_query_t query;
    if (placer->region->object.core->placing.measures_chance && accept_query(view, asked, &query)) {
        chance_report_uniform(placer->report, placer->region, &query, guard_bytes(placer), most);
    }
}

static bool view_wants_chance(const vmsim_view_t *view)
{
    return chance_is_wanted(placer_of(view)->report, &region_of(view)->object.core->placing);
}

static uint64_t view_count_fits(const vmsim_view_t *view, const vmsim_query_t *asked)
{
    vmsim_query_t query;
    return accept_query(view, asked, &query)
               ? chance_count_fits(region_of(view), &query, guard_bytes(placer_of(view)))
               : 0;
}

static void *view_allocate(const vmsim_view_t *view, size_t size)
{
    return size > 0 ? pool_alloc(region_of(view)->children.pool, size) : NULL;
}

static void view_release(const vmsim_view_t *view, void *memory, size_t size)
{
    pool_free(region_of(view)->children.pool, memory, size);
}

static const vmsim_foresight_t *view_foresight_at(const vmsim_view_t *view, size_t index)
{
    const struct placing_state *placing = &region_of(view)->object.core->placing;
    return index < placing->future_count ? &placing->future[index] : NULL;
}

static const void *view_study(const vmsim_view_t *view, vmsim_study_fn *work_out, size_t size)
{
    struct studies *studies = region_of(view)->object.core->placing.studies;
    return studies ? studies_find(studies, view, work_out, size) : NULL;
}

static size_t placer_size(const vmsim_policy_t *policy)
{
    return saturating_add(sizeof(struct placer), policy->state_size);
}

static struct placer *add_placer(struct vmar *region, const vmsim_policy_config_t *config)
{
    static const vmsim_view_calls_t calls = {
        view_lowest_fit,     view_highest_fit,     view_random_below, view_allocate,
        view_release,        view_stack_gap_start, view_foresight_at, view_report_chance,
        view_report_uniform, view_wants_chance,    view_count_fits,   view_study};
    /* Linux lays out only the root. */
    static const vmsim_kernel_t no_kernel = {0};
    struct placer *placer = pool_alloc(region->children.pool, placer_size(config->policy));
    if (!placer) {
        return NULL;
    }
    const struct arch *arch = region->object.core->arch;
    const vmsim_range_t limits =
        range_intersect(region->child.range, region->space->placement_range);
    placer->config = *config;
    placer->guard_bytes = vmsim_policy_flags(config->policy) & VMSIM_POLICY_IS_PLAN
                              ? 0
                              : config->guard_pages * arch_page_size(arch);
    placer->view = (vmsim_view_t){
        .calls = &calls,
        .params = placer->config.params,
        .low = limits.start,
        .high = limits.end,
        .page_size = arch_page_size(arch),
        .huge_page_size = arch_table_span(arch),
        .address_bits = arch->address_bits,
        .kernel = region->depth == 0 ? &region->space->kernel : &no_kernel,
    };
    placer->region = region;
    placer->report = &placer->own_report;
    placer->next = region->placers;
    region->placers = placer;
    return placer;
}

static struct placer *placer_for(struct vmar *region, const vmsim_policy_config_t *config)
{
    for (struct placer *placer = region->placers; placer; placer = placer->next) {
        if (placer->config.policy == config->policy &&
            placer->config.guard_pages == config->guard_pages &&
            memcmp(placer->config.params, config->params, sizeof config->params) == 0) {
            return placer;
        }
    }
    return add_placer(region, config);
}

static const vmsim_view_t *current_view(struct placer *placer)
{
    const struct vmar *region = placer->region;
    const uint64_t guards =
        saturating_multiply(region->children.count + 1, 2 * guard_bytes(placer));
    placer->view.mmap_base = region->depth == 0 ? region->space->mmap_base : 0;
    placer->view.used_ranges = region->children.count;
    placer->view.used_bytes =
        min_u64(saturating_add(region->used_bytes, guards), range_size(region->child.range));
    return &placer->view;
}

/* Null if the answer is good. */
static const char *problem_with_answer(const struct placer *placer, const vmsim_query_t *query,
                                       vmsim_status_t status, uint64_t address)
{
    if (status != VMSIM_OK) {
        return status == VMSIM_NO_SPACE || status == VMSIM_NO_MEMORY
                   ? NULL
                   : "with a status that a policy may not return";
    }
    if (!is_aligned(address, query->align)) {
        return "which is misaligned";
    }
    if (address < query->low || address > query->high - query->size) {
        return "which breaks the limits";
    }
    const vmsim_range_t block = {address, address + query->size};
    if (!vmar_is_free(placer->region, block)) {
        return "which overlaps a range in use";
    }
    const uint64_t guard = guard_bytes(placer);
    return guard == 0 ||
                   (address >= guard && vmar_is_free(placer->region, with_guards(block, guard)))
               ? NULL
               : "which leaves no room for the guard";
}

static vmsim_status_t ask(struct placer *placer, const vmsim_request_t *request, uint64_t *address)
{
    const vmsim_policy_t *policy = placer->config.policy;
    const vmsim_query_t *query = &request->query;
    struct core *core = placer->region->object.core;
    const uint64_t bad_answers = core->placing.bad_answers;
    uint64_t answer = 0;
    const vmsim_status_t status =
        policy->choose(placer->state, current_view(placer), request, &answer);
    if (core->placing.measures_chance) {
        chance_conclude(placer->report, &core->placing, status == VMSIM_OK);
    }
    if (core->placing.bad_answers != bad_answers) {
        /* A plan has passed the request on, and the diagnostic names the policy at fault. */
        return VMSIM_POLICY_FAULT;
    }
    const char *problem = problem_with_answer(placer, query, status, answer);
    if (problem) {
        core->placing.bad_answers++;
        (void)snprintf(core->diagnostic, DIAGNOSTIC_SIZE,
                       "policy '%.64s' was asked for 0x%" PRIx64 " bytes aligned to 0x%" PRIx64
                       " in 0x%" PRIx64 "-0x%" PRIx64 " and answered 0x%" PRIx64 ", %s",
                       policy->name, query->size, query->align, query->low, query->high, answer,
                       problem);
        return VMSIM_POLICY_FAULT;
    }
    *address = answer;
    return status;
}

static vmsim_status_t refuse_for_want_of_foresight(const struct placer *placer)
{
    (void)snprintf(placer->region->object.core->diagnostic, DIAGNOSTIC_SIZE,
                   "policy '%.64s' needs foresight, which only the replay of a recording can give",
                   placer->config.policy->name);
    return VMSIM_POLICY_FAULT;
}

vmsim_status_t placer_choose(struct vmar *region, const vmsim_policy_config_t *config,
                             const vmsim_request_t *request, uint64_t *address)
{
    assert(region->space);
    struct placer *placer = placer_for(region, config ? config : &region->space->policy);
    if (!placer) {
        return VMSIM_NO_MEMORY;
    }
    if (!request->foresight && vmsim_policy_needs_foresight(placer->config.policy)) {
        return refuse_for_want_of_foresight(placer);
    }
    const vmsim_range_t limits =
        range_intersect((vmsim_range_t){request->query.low, request->query.high},
                        (vmsim_range_t){placer->view.low, placer->view.high});
    if (request->query.size > range_size(limits)) {
        return VMSIM_NO_SPACE;
    }
    vmsim_request_t narrowed = *request;
    narrowed.query.low = limits.start;
    narrowed.query.high = limits.end;
    narrowed.compact |= region->options.compact;
    return ask(placer, &narrowed, address);
}

bool placer_refuses_hint(struct vmar *region, const vmsim_policy_config_t *config,
                         const vmsim_request_t *request, vmsim_range_t wanted)
{
    config = config ? config : &region->space->policy;
    if (config->policy->version < 2 || !config->policy->refuses_hint) {
        return false;
    }
    struct placer *placer = placer_for(region, config);
    vmsim_request_t hinted = *request;
    hinted.query.low = wanted.start;
    hinted.query.high = wanted.end;
    hinted.hint = wanted.start;
    /* If memory is short, the request for an address that follows will say so. */
    return !placer || config->policy->refuses_hint(placer->state, current_view(placer), &hinted);
}

struct vmar *placer_region(const vmsim_view_t *view)
{
    return region_of(view);
}

const vmsim_policy_config_t *placer_config(const vmsim_view_t *view)
{
    return &placer_of(view)->config;
}

static vmsim_notice_fn *hook_for(const struct placer *placer, enum placer_notice notice)
{
    const vmsim_policy_t *policy = placer->config.policy;
    return notice == PLACER_INSERTED ? policy->inserted : policy->removed;
}

bool placers_listen(const struct vmar *region, enum placer_notice notice)
{
    const struct placer *placer = region->placers;
    while (placer && !hook_for(placer, notice)) {
        placer = placer->next;
    }
    return placer != NULL;
}

void placers_tell(struct vmar *region, enum placer_notice notice, vmsim_range_t range,
                  vmsim_range_t gap)
{
    for (struct placer *placer = region->placers; placer; placer = placer->next) {
        vmsim_notice_fn *hook = hook_for(placer, notice);
        const uint64_t guard = guard_bytes(placer);
        const vmsim_range_t seen_gap = without_guards(gap, guard);
        if (hook && !range_is_empty(seen_gap)) {
            hook(placer->state, current_view(placer),
                 range_intersect(with_guards(range, guard), seen_gap), seen_gap);
        }
    }
}

/* False if memory is short. */
static bool copy_placer(const struct placer *placer, struct vmar *region)
{
    const vmsim_policy_t *policy = placer->config.policy;
    const bool copies_itself = policy->version >= 2 && policy->copy;
    if (policy->finish && !copies_itself) {
        return true;
    }
    struct placer *twin = add_placer(region, &placer->config);
    if (!twin) {
        return false;
    }
    if (copies_itself) {
        return policy->copy(twin->state, current_view(twin), placer->state) == VMSIM_OK;
    }
    memcpy(twin->state, placer->state, policy->state_size);
    return true;
}

vmsim_status_t placers_copy(const struct vmar *original, struct vmar *copy)
{
    for (const struct placer *placer = original->placers; placer; placer = placer->next) {
        if (!copy_placer(placer, copy)) {
            return VMSIM_NO_MEMORY;
        }
    }
    return VMSIM_OK;
}

void placers_free(struct vmar *region)
{
    while (region->placers) {
        struct placer *placer = region->placers;
        const vmsim_policy_t *policy = placer->config.policy;
        if (policy->finish) {
            policy->finish(placer->state, current_view(placer));
        }
        region->placers = placer->next;
        pool_free(region->children.pool, placer, placer_size(policy));
    }
}
