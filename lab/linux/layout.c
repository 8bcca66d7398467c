#include "lab/linux/layout.h"

#include "lab/linux/vma.h"
#include "vmar/placer.h"

#include <string.h>

enum { GUARD_GAP_PAGES = 256 }; /* stack_guard_gap */

#define USUAL_STACK_LIMIT (8 * MIB)
#define SMALLEST_STACK_GAP (128 * MIB)

/* The `linux` policy that places in the root, alone or as a part of a plan; or null. */
static const vmsim_policy_config_t *linux_config(const struct space *vm)
{
    const vmsim_plan_line_t *line;
    for (size_t i = 0; (line = vmsim_plan_line_at(vm->policy.policy, i)); i++) {
        if (line->config && line->places_in_root &&
            strcmp(line->config->policy->name, "linux") == 0) {
            return line->config;
        }
    }
    return strcmp(vm->policy.policy->name, "linux") == 0 ? &vm->policy : NULL;
}

/* Returns `otherwise` under any other policy, whose parameters may have the same names. */
static uint64_t linux_param(const struct space *vm, const char *name, uint64_t otherwise)
{
    const vmsim_policy_config_t *config = linux_config(vm);
    for (size_t i = 0; config && i < config->policy->param_count; i++) {
        if (strcmp(config->policy->params[i].name, name) == 0) {
            return config->params[i];
        }
    }
    return otherwise;
}

uint64_t layout_given_base(const struct space *vm)
{
    return linux_param(vm, "base", 0);
}

static uint32_t random_bits(const struct arch_rules *rules, const struct space *vm)
{
    const char *name = vm->core->arch->address_bits <= 32 ? "compat_bits" : "bits";
    const uint64_t bits = linux_param(vm, name, VMSIM_POLICY_AUTO);
    return bits == VMSIM_POLICY_AUTO ? rules->random_bits
                                     : (uint32_t)min_u64(bits, rules->max_random_bits);
}

static uint64_t stack_limit(const struct linux_options *options, const uint64_t *settings)
{
    if (options->stack_limit != 0) {
        return options->stack_limit;
    }
    return settings[SETTING_STACK_LIMIT] != 0 ? settings[SETTING_STACK_LIMIT] : USUAL_STACK_LIMIT;
}

/* What the kernel leaves for the stack above the highest mmap_base. */
static uint64_t stack_gap(const struct arch_rules *rules, uint64_t limit, uint64_t page)
{
    const uint64_t gap = saturating_add(limit, rules->stack_spread - page + GUARD_GAP_PAGES * page);
    return min_u64(max_u64(gap, SMALLEST_STACK_GAP), rules->window_end / 6 * 5);
}

/* An unlimited stack would leave a policy almost nothing, so it is given a sixteenth. */
static uint64_t stack_reach(const struct arch_rules *rules, uint64_t limit, uint64_t page)
{
    const uint64_t size =
        limit == UINT64_MAX ? rules->window_end / 16 : min_u64(limit, rules->window_end / 6 * 5);
    return align_up(size, page) + GUARD_GAP_PAGES * page;
}

static uint64_t random_pages(struct rng *rng, uint64_t spread, uint64_t page)
{
    return rng_below(rng, spread / page) * page;
}

/*
 * The generator is seeded from the space's, which does not advance. So a seed has one layout under
 * every policy, and a policy's own draws do not depend on the layout's.
 */
static void draw_bases(struct layout *layout, struct space *vm, uint64_t limit)
{
    const struct arch_rules *rules = layout->rules;
    const uint64_t page = core_page_size(vm->core);
    const uint64_t spread = page << vm->kernel.random_bits;
    struct rng rng = {rng_at(~vm->rng.state, 0)};
    const uint64_t offset = random_pages(&rng, spread, page);
    const uint64_t highest = align_up(rules->window_end - stack_gap(rules, limit, page), page);
    vm->kernel.upward_base = align_up(rules->legacy_base, page) + offset;
    /* With the most bits and the largest gap, the offset can exceed what is left. */
    layout->mmap_base = layout->bottom_up ? vm->kernel.upward_base : highest - offset % highest;
    layout->pie_base = align_down(rules->pie_base, page) + random_pages(&rng, spread, page);
    layout->stack_top = rules->window_end - random_pages(&rng, rules->stack_spread, page);
    layout->heap_offset = page + random_pages(&rng, rules->heap_spread, page);
}

void layout_show_base(const struct layout *layout, struct space *vm, uint64_t base)
{
    vm->mmap_base = base;
    if (layout->bottom_up) {
        vm->kernel.upward_base = base;
    }
}

/* In a --range that leaves out the base, the policy draws one of its own. */
static void choose_base(struct layout *layout, struct space *vm, bool inferred)
{
    const uint64_t given = layout_given_base(vm);
    const vmsim_range_t range = vm->placement_range;
    if (given != 0) {
        layout->mmap_base =
            align_down(min_u64(given, vm->root->child.range.end), core_page_size(vm->core));
        layout_show_base(layout, vm, layout->mmap_base);
    } else if (inferred) {
        vm->kernel.upward_base = align_up(layout->rules->legacy_base, core_page_size(vm->core));
    } else if (range.start < layout->mmap_base && range.end >= layout->rules->window_end) {
        layout_show_base(layout, vm, layout->mmap_base);
    } else {
        vm->kernel.upward_base = 0;
    }
}

void layout_begin(struct layout *layout, struct space *vm, const struct linux_options *options,
                  const uint64_t *settings, bool inferred)
{
    const struct arch_rules *rules = arch_rules_for(vm->core->arch);
    layout->rules = rules;
    layout->usual_limit = UINT64_MAX;
    layout->is_linux = !settings[SETTING_NOT_LINUX];
    vm->kernel.huge_page_size = rules->huge_page_size;
    vm->kernel.random_bits = random_bits(rules, vm);
    if (!layout->is_linux) {
        return;
    }
    const uint64_t limit = stack_limit(options, settings);
    layout->fresh = options->layout == LAYOUT_FRESH && !inferred;
    layout->bottom_up = options->legacy_layout || settings[SETTING_LEGACY_LAYOUT] ||
                        (limit == UINT64_MAX && rules->unlimited_stack_is_legacy);
    layout->stack_reach = stack_reach(rules, limit, core_page_size(vm->core));
    /* A --range says where policies may place, and so takes the place of the window. */
    if (range_contains(vm->placement_range, vm->root->child.range) &&
        rules->window_end < vm->placement_range.end) {
        layout->usual_limit = rules->window_end;
    }
    vm->kernel.window_end = rules->window_end;
    vm->kernel.bottom_up = layout->bottom_up;
    draw_bases(layout, vm, limit);
    choose_base(layout, vm, inferred);
}

void layout_allow_stack(struct layout *layout, uint64_t limit, uint64_t page_size)
{
    vmsim_range_t *room = &layout->stack_room;
    if (!range_is_empty(*room)) {
        const uint64_t reach = min_u64(stack_reach(layout->rules, limit, page_size), room->end);
        room->start = min_u64(room->start, room->end - reach);
    }
}

void layout_expect_guard_gaps(struct space *vm)
{
    vm->gap_flags = VMA_GROWSDOWN;
    vm->gap_bytes = GUARD_GAP_PAGES * core_page_size(vm->core);
}

bool layout_allows_hint(const struct layout *layout, const struct space *vm, vmsim_range_t range)
{
    const uint64_t window_end = layout->rules->window_end;
    const bool straddles = range.start <= window_end && range.end > window_end;
    return !layout->is_linux ||
           (!straddles && range.end <= placer_gap_start(vm->root, range.start));
}

bool hint_was_out_of_reach(uint64_t hint, uint64_t size, uint64_t recorded)
{
    uint64_t end = UINT64_MAX;
    for (size_t i = 0; arch_at(i); i++) {
        if (recorded < arch_at(i)->user_end) {
            end = min_u64(end, arch_at(i)->user_end);
        }
    }
    return recorded != 0 && hint + size > end;
}
