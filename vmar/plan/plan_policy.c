/* The recursion here follows the plan's nesting, which MAX_PLAN_REGIONS bounds. */
#include "vmar/plan/plan_policy.h"

#include "vmar/placer.h"
#include "vmar/plan/plan_chance.h"
#include "vmar/plan/plan_tree.h"
#include "vmar/plan/rule.h"
#include "vmar/space_state.h"

struct plan_state {
    struct plan_tree tree;
    bool has_begun; /* the root's single regions have been made */
};

/* One request on its way through the plan. */
struct job {
    const struct plan *plan;
    struct plan_tree *tree;
    const vmsim_view_t *view; /* of the host */
    const vmsim_request_t *request;
};

static struct job job_for(struct plan_state *state, const vmsim_view_t *view,
                          const vmsim_request_t *request)
{
    return (struct job){plan_of(placer_config(view)->policy), &state->tree, view, request};
}

/* A plan describes the root. Inside a program's own regions, only the root's policy counts. */
static bool is_in_root(const struct job *job)
{
    return placer_region(job->view)->depth == 0;
}

/* A guard that is given to the whole plan is the least that each of its policies keeps. */
static vmsim_policy_config_t config_of(const struct job *job, const struct region_spec *spec)
{
    vmsim_policy_config_t config = spec->policy;
    config.guard_pages = max_u64(config.guard_pages, placer_config(job->view)->guard_pages);
    return config;
}

/* A plan that sets no room apart has no tree, and its policies work in the host itself. */
static struct vmar *room_of(const struct job *job, struct plan_node *node)
{
    return node ? &node->region.vmar : placer_region(job->view);
}

static vmsim_status_t ask(const struct job *job, struct plan_node *node,
                          const struct region_spec *spec, vmsim_request_t request,
                          uint64_t *address)
{
    const vmsim_policy_config_t config = config_of(job, spec);
    request.compact = spec->compact;
    return placer_choose(room_of(job, node), &config, &request, address);
}

static vmsim_status_t place_block(const struct job *job, struct plan_node *node,
                                  const struct region_spec *spec, uint64_t *address)
{
    const vmsim_status_t status = ask(job, node, spec, *job->request, address);
    if (status == VMSIM_OK) {
        plan_chance_report(job->view, node, job->request->query.align);
    }
    return status;
}

static uint64_t key_for(const struct region_spec *spec, const vmsim_request_t *request)
{
    switch (spec->scope) {
    case PER_THREAD:
        return request->task;
    case PER_FILE:
        return request->file;
    case PER_SIZE_CLASS:
        return highest_bit(request->query.size - 1) + 1;
    default:
        return 0;
    }
}

static uint64_t offset_base(const struct plan_node *parent)
{
    return parent->spec->parent ? parent->region.vmar.child.range.start : 0;
}

/* A region that is made for one request keeps to its limits; a single one, to Linux's window. */
static vmsim_query_t region_query(const struct job *job, const struct plan_node *parent,
                                  const struct region_spec *spec, bool lasts)
{
    const vmsim_view_t *view = job->view;
    vmsim_query_t query = job->request->query;
    if (lasts) {
        query.low = 0;
        query.high = view->kernel->window_end > view->low ? view->kernel->window_end : UINT64_MAX;
    }
    query.high = min_u64(query.high, saturating_add(offset_base(parent), spec->below));
    query.high = align_down(query.high, view->page_size);
    if (spec->extent == EXTENT_FIT) {
        const uint64_t guard = config_of(job, spec).guard_pages * view->page_size;
        query.size += align_up(spec->size, query.align) + align_up(guard, query.align) + guard;
    } else {
        query.size = align_up(spec->size, view->page_size);
        query.align = view->page_size;
    }
    query.align = max_u64(query.align, spec->align);
    return query;
}

/* If it can, a region stays out of the room that the first stack may grow over. */
static vmsim_status_t choose_region(const struct job *job, struct plan_node *parent,
                                    vmsim_query_t query, vmsim_range_t *range)
{
    const vmsim_range_t stack_room = job->view->kernel->stack_room;
    vmsim_request_t request = {.query = query,
                               .kind = VMSIM_KIND_REGION,
                               .task = job->request->task,
                               .foresight = job->request->foresight};
    uint64_t address = 0;
    vmsim_status_t status = ask(job, parent, parent->spec, request, &address);
    *range = (vmsim_range_t){address, address + query.size};
    if (status != VMSIM_OK || !ranges_overlap(*range, stack_room)) {
        return status;
    }
    request.query.high = min_u64(query.high, stack_room.start);
    status = ask(job, parent, parent->spec, request, &address);
    if (status == VMSIM_OK) {
        *range = (vmsim_range_t){address, address + query.size};
    }
    return status == VMSIM_NO_SPACE ? VMSIM_OK : status;
}

static bool is_single_in(const struct region_spec *spec, const struct plan_node *parent)
{
    return spec->parent == parent->spec && spec->extent == EXTENT_SIZED &&
           spec->scope == PER_PARENT;
}

/* Makes the regions that have an `at`, cut to their parent. False if memory is short. */
static bool make_pinned(const struct job *job, struct plan_node *parent)
{
    const uint64_t page = job->view->page_size;
    for (uint32_t i = 0; i < job->plan->region_count; i++) {
        const struct region_spec *spec = &job->plan->regions[i];
        if (!is_single_in(spec, parent) || !spec->is_pinned) {
            continue;
        }
        const uint64_t start = offset_base(parent) + spec->at;
        const vmsim_range_t range = range_intersect(
            (vmsim_range_t){align_up(start, page), align_up(start + spec->size, page)},
            parent->region.vmar.child.range);
        if (vmar_is_free(&parent->region.vmar, range)) {
            struct plan_node *node = plan_tree_add(job->tree, parent, spec, 0, range);
            if (!node || !make_pinned(job, node)) {
                return false;
            }
        }
    }
    return true;
}

static vmsim_status_t make_singles(const struct job *job, struct plan_node *parent);

/* Makes a region where its parent's policy chooses, with the single regions that belong in it. */
static vmsim_status_t make_region(const struct job *job, struct plan_node *parent,
                                  const struct region_spec *spec, struct plan_node **node)
{
    const uint64_t key = key_for(spec, job->request);
    const bool lasts = spec->scope == PER_PARENT && !plan_node_find(parent, spec, key);
    vmsim_range_t range;
    const vmsim_query_t query = region_query(job, parent, spec, lasts);
    vmsim_status_t status = choose_region(job, parent, query, &range);
    if (status != VMSIM_OK) {
        return status;
    }
    *node = plan_tree_add(job->tree, parent, spec, key, range);
    if (!*node) {
        return VMSIM_NO_MEMORY;
    }
    plan_chance_keep(*node, query.align);
    status = make_pinned(job, *node) ? make_singles(job, *node) : VMSIM_NO_MEMORY;
    if (status != VMSIM_OK) {
        plan_tree_remove(*node);
    }
    return status;
}

/* One that finds no room is left out, and tried again when a request is sent to it. */
static vmsim_status_t make_singles(const struct job *job, struct plan_node *parent)
{
    for (uint32_t i = 0; i < job->plan->region_count; i++) {
        const struct region_spec *spec = &job->plan->regions[i];
        if (!is_single_in(spec, parent)) {
            continue;
        }
        struct plan_node *node = plan_node_find(parent, spec, 0);
        vmsim_status_t status = VMSIM_OK;
        if (node) {
            status = make_singles(job, node);
        } else if (!spec->is_pinned) {
            status = make_region(job, parent, spec, &node);
        }
        if (status != VMSIM_OK && status != VMSIM_NO_SPACE) {
            return status;
        }
    }
    return VMSIM_OK;
}

/* The pinned regions come before the mappings, so that they take in any that are there already. */
static vmsim_status_t prepare(struct plan_state *state, const struct job *job)
{
    struct plan_tree *tree = &state->tree;
    if (!job->plan->sets_room_apart) {
        return VMSIM_OK;
    }
    if (!tree->root && !(plan_tree_open(tree, placer_region(job->view), job->plan->regions) &&
                         make_pinned(job, tree->root))) {
        plan_tree_close(tree);
        return VMSIM_NO_MEMORY;
    }
    if (!plan_tree_fill(tree)) {
        return VMSIM_NO_MEMORY;
    }
    plan_tree_sweep(tree);
    const vmsim_status_t status = state->has_begun ? VMSIM_OK : make_singles(job, tree->root);
    state->has_begun = status == VMSIM_OK;
    return status;
}

/* The child of `ancestor` on the way down to `spec`. */
static const struct region_spec *step_towards(const struct region_spec *spec,
                                              const struct region_spec *ancestor)
{
    while (spec->parent != ancestor) {
        spec = spec->parent;
    }
    return spec;
}

/* The region whose room the rule's requests use. */
static const struct region_spec *home_of(const struct rule *rule)
{
    const struct region_spec *spec = rule->region;
    return spec->parent && spec->extent == EXTENT_ALL ? spec->parent : spec;
}

static uint64_t gap_needed(const struct job *job, const struct region_spec *spec)
{
    const uint64_t guard = config_of(job, spec).guard_pages * job->view->page_size;
    return saturating_add(job->request->query.size, 2 * guard);
}

/* Goes down from `node` to the rule's region, and makes what is missing on the way. */
static vmsim_status_t place_under(const struct job *job, const struct rule *rule,
                                  struct plan_node *node, uint64_t *address)
{
    if (!node || node->spec == home_of(rule)) {
        return place_block(job, node, rule->region, address);
    }
    const struct region_spec *spec = step_towards(rule->region, node->spec);
    if (spec->extent == EXTENT_SIZED &&
        job->request->query.size > align_up(spec->size, job->view->page_size)) {
        return VMSIM_NO_SPACE;
    }
    struct plan_node *newest =
        spec->scope == PER_BLOCK ? NULL : plan_node_find(node, spec, key_for(spec, job->request));
    const uint64_t gap = spec == home_of(rule) ? gap_needed(job, rule->region) : 0;
    for (struct plan_node *child = newest; child; child = plan_node_older(child, gap)) {
        const vmsim_status_t status = place_under(job, rule, child, address);
        if (status != VMSIM_NO_SPACE) {
            return status;
        }
        plan_node_measure(child);
    }
    const bool grows = rule->when_full == FULL_GROW && spec == rule->region;
    if (spec->is_pinned || (newest && !grows)) {
        return VMSIM_NO_SPACE;
    }
    struct plan_node *made;
    vmsim_status_t status = make_region(job, node, spec, &made);
    if (status != VMSIM_OK) {
        return status;
    }
    status = place_under(job, rule, made, address);
    if (status != VMSIM_OK && !made->region.lasts) {
        plan_tree_remove(made);
    }
    return status;
}

/* Of several regions like it, the newest stands for them all. */
static void note_refusal(const struct job *job, const struct rule *rule)
{
    const struct plan_node *node = job->tree->root;
    while (node && node->spec != home_of(rule)) {
        const struct region_spec *spec = step_towards(rule->region, node->spec);
        node = spec->scope == PER_BLOCK ? NULL
                                        : plan_node_find(node, spec, key_for(spec, job->request));
    }
    placer_region(job->view)->space->planned.refusal = (struct planned_refusal){
        rule->region->name, node ? node->region.vmar.child.range : (vmsim_range_t){0, 0}};
}

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    const struct job job = job_for(state, view, request);
    const struct region_spec *root = job.plan->regions;
    if (!is_in_root(&job)) {
        return place_block(&job, NULL, root, address);
    }
    vmsim_status_t status = prepare(state, &job);
    if (status != VMSIM_OK) {
        return status;
    }
    size_t next = 0;
    for (const struct rule *rule; (rule = rule_find(job.plan, request, &next));) {
        status = place_under(&job, rule, job.tree->root, address);
        if (status != VMSIM_NO_SPACE) {
            return status;
        }
        if (rule->when_full == FULL_FAIL) {
            note_refusal(&job, rule);
            return status;
        }
    }
    return place_block(&job, job.tree->root, root, address);
}

/* Whether the rule could itself have sent the request to this region. */
static bool leads_to(const struct rule *rule, const vmsim_request_t *request,
                     const struct plan_node *node)
{
    bool leads = node->spec == home_of(rule);
    for (; leads && node; node = plan_node_parent(node)) {
        leads = node->spec->scope != PER_BLOCK && node->key == key_for(node->spec, request);
    }
    return leads;
}

/* A hint may not take room that is set apart for other requests. */
static bool refuses_hint(void *state, const vmsim_view_t *view, const vmsim_request_t *request)
{
    const struct job job = job_for(state, view, request);
    const vmsim_range_t wanted = {request->query.low, request->query.high};
    size_t next = 0;
    const struct rule *rule = is_in_root(&job) ? rule_find(job.plan, request, &next) : NULL;
    if ((rule && rule->ignores_hint) || (is_in_root(&job) && prepare(state, &job) != VMSIM_OK)) {
        return true;
    }
    struct plan_node *owner = job.tree->root ? plan_tree_owner(job.tree, wanted) : NULL;
    if (owner != job.tree->root && !(owner && rule && leads_to(rule, request, owner))) {
        return true;
    }
    const bool is_home = rule && home_of(rule) == (owner ? owner->spec : job.plan->regions);
    const vmsim_policy_config_t config =
        config_of(&job, is_home ? rule->region : job.plan->regions);
    return placer_refuses_hint(room_of(&job, owner), &config, request, wanted);
}

static void inserted(void *state, const vmsim_view_t *view, vmsim_range_t range, vmsim_range_t gap)
{
    (void)view, (void)gap;
    plan_tree_occupy(&((struct plan_state *)state)->tree, range);
}

static void removed(void *state, const vmsim_view_t *view, vmsim_range_t range, vmsim_range_t gap)
{
    (void)view, (void)gap;
    plan_tree_vacate(&((struct plan_state *)state)->tree, range);
}

static void finish(void *state, const vmsim_view_t *view)
{
    (void)view;
    plan_tree_close(&((struct plan_state *)state)->tree);
}

static vmsim_status_t copy(void *state, const vmsim_view_t *view, const void *original)
{
    struct plan_state *child = state;
    const struct plan_state *parent = original;
    child->has_begun = parent->has_begun;
    return !parent->tree.root || plan_tree_copy(&child->tree, placer_region(view), &parent->tree)
               ? VMSIM_OK
               : VMSIM_NO_MEMORY;
}

static bool needs_foresight(const struct plan *plan)
{
    bool needs = false;
    for (uint32_t i = 0; i < plan->region_count; i++) {
        needs |= vmsim_policy_needs_foresight(plan->regions[i].policy.policy);
    }
    for (size_t i = 0; i < plan->rule_count; i++) {
        needs |= plan->rules[i].needs_foresight;
    }
    return needs;
}

void plan_policy_complete(struct plan *plan)
{
    vmsim_policy_t *policy = &plan->policy;
    policy->version = VMSIM_POLICY_VERSION;
    policy->state_size = sizeof(struct plan_state);
    policy->choose = choose;
    policy->inserted = inserted;
    policy->removed = removed;
    policy->finish = finish;
    policy->flags =
        VMSIM_POLICY_IS_PLAN | (needs_foresight(plan) ? VMSIM_POLICY_NEEDS_FORESIGHT : 0);
    policy->copy = copy;
    policy->refuses_hint = refuses_hint;
}

const struct plan *plan_behind(const vmsim_policy_t *policy)
{
    return policy && policy->choose == choose ? plan_of(policy) : NULL;
}
