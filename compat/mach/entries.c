#include "compat/mach/entries.h"

#include "compat/runtime/listing.h"

/* A tag of 0, which the other interfaces' mappings have, stands for the defaults. */
enum {
    WIRINGS_MASK = UINT16_MAX,
    INHERITANCE_SHIFT = 16,
    INHERITANCE_MASK = 3 << INHERITANCE_SHIFT,
    OWNS_PAGES = 1 << 18,
    HIDES_WRITE = 1 << 19,
    AWAITS_CHANGE = 1 << 20,
    IS_MACH_OBJECT = 1 << 21,
    IS_SUPERPAGE = 1 << 22,
    USER_TAG_SHIFT = 24,
};

static uint32_t inheritance_bits(vm_inherit_t inheritance)
{
    return (inheritance ^ VM_INHERIT_DEFAULT) << INHERITANCE_SHIFT;
}

static uint32_t tag_for(const struct traits *traits)
{
    return traits->wirings | inheritance_bits(traits->inheritance) |
           (traits->owns_pages ? OWNS_PAGES : 0u) | (traits->hides_write ? HIDES_WRITE : 0u) |
           (traits->is_mach_object ? IS_MACH_OBJECT : 0u) |
           (traits->is_superpage ? IS_SUPERPAGE : 0u) |
           (uint32_t)traits->user_tag << USER_TAG_SHIFT;
}

static struct traits traits_of(const vmsim_map_entry_t *mapping)
{
    const bool hides_write = (mapping->tag & HIDES_WRITE) && (mapping->max_prot & VMSIM_PROT_WRITE);
    return (struct traits){
        .protection = (vm_prot_t)mapping->prot,
        .maximum = (vm_prot_t)mapping->max_prot & ~(hides_write ? VM_PROT_WRITE : 0),
        .inheritance = (mapping->tag & INHERITANCE_MASK) >> INHERITANCE_SHIFT ^ VM_INHERIT_DEFAULT,
        .wirings = (uint16_t)(mapping->tag & WIRINGS_MASK),
        .user_tag = (uint8_t)(mapping->tag >> USER_TAG_SHIFT),
        .owns_pages = (mapping->tag & OWNS_PAGES) != 0,
        .hides_write = hides_write,
        .is_mach_object = (mapping->tag & IS_MACH_OBJECT) != 0,
        .is_superpage = (mapping->tag & IS_SUPERPAGE) != 0,
    };
}

vmsim_map_options_t options_for(const struct traits *traits)
{
    const vm_prot_t ceiling = traits->maximum | (traits->hides_write ? VM_PROT_WRITE : 0);
    return (vmsim_map_options_t){.never = access_for(~ceiling), .tag = tag_for(traits)};
}

bool take_entry(const struct task *task, vmsim_range_t *rest, struct map_entry *entry)
{
    vmsim_map_entry_t mapping;
    if (range_is_empty(*rest) ||
        vmsim_vmar_find(caller(), task->root, rest->start, &mapping) != VMSIM_OK ||
        mapping.range.start >= rest->end) {
        return false;
    }
    const vmsim_range_t range = range_intersect(mapping.range, *rest);
    *entry = (struct map_entry){
        .whole = mapping.range,
        .range = range,
        .traits = traits_of(&mapping),
        .object = mapping.koid,
        .offset = mapping.vmo_offset + (range.start - mapping.range.start),
        .in_subregion = mapping.depth > 1,
    };
    rest->start = range.end;
    return true;
}

bool find_entry(const struct task *task, uint64_t address, struct map_entry *entry)
{
    vmsim_range_t page;
    return touched_pages(address, 1, &page) && take_entry(task, &page, entry);
}

vmsim_range_t widen_to_superpages(const struct task *task, vmsim_range_t range)
{
    struct map_entry entry;
    if (find_entry(task, range.start, &entry) && entry.traits.is_superpage) {
        range.start = max_u64(align_down(range.start, SUPERPAGE), entry.whole.start);
    }
    if (find_entry(task, range.end - 1, &entry) && entry.traits.is_superpage) {
        range.end = min_u64(align_up(range.end, SUPERPAGE), entry.whole.end);
    }
    return range;
}

kern_return_t check_access(const struct task *task, vmsim_range_t range, vm_prot_t access)
{
    while (!range_is_empty(range)) {
        const uint64_t next = range.start;
        struct map_entry entry;
        if (!take_entry(task, &range, &entry) || entry.range.start != next) {
            return KERN_INVALID_ADDRESS;
        }
        if (access & ~entry.traits.protection) {
            return KERN_PROTECTION_FAILURE;
        }
    }
    return KERN_SUCCESS;
}

static kern_return_t apply(const struct task *task, vmsim_range_t range,
                           const vmsim_change_t *change)
{
    return kern_status(
        vmsim_vmar_change(caller(), task->root, range.start, range_size(range), change));
}

/* The mark keeps each entry from merging with those outside the range, and with those done. */
kern_return_t isolate_entries(const struct task *task, vmsim_range_t range)
{
    return apply(task, range, &(vmsim_change_t){.tag_mask = AWAITS_CHANGE, .tag = AWAITS_CHANGE});
}

kern_return_t set_traits(const struct task *task, vmsim_range_t range, const struct traits *traits)
{
    const vmsim_map_options_t options = options_for(traits);
    const vmsim_change_t change = {
        .flags = VMSIM_CHANGE_PROT,
        .prot = access_for(traits->protection),
        .never = options.never,
        .tag_mask = UINT32_MAX,
        .tag = options.tag,
    };
    return apply(task, range, &change);
}

kern_return_t set_owns_pages(const struct task *task, vmsim_range_t range, bool owns_pages)
{
    const vmsim_change_t change = {.tag_mask = OWNS_PAGES, .tag = owns_pages ? OWNS_PAGES : 0u};
    return apply(task, range, &change);
}

kern_return_t mark_own_object(const struct task *task, vmsim_range_t range)
{
    const uint32_t bits = OWNS_PAGES | IS_MACH_OBJECT;
    return apply(task, range, &(vmsim_change_t){.tag_mask = bits, .tag = bits});
}

kern_return_t set_inheritance(const struct task *task, vmsim_range_t range,
                              vm_inherit_t inheritance)
{
    const vmsim_change_t change = {
        .flags = VMSIM_CHANGE_SKIP_HOLES,
        .tag_mask = INHERITANCE_MASK,
        .tag = inheritance_bits(inheritance),
    };
    return apply(task, range, &change);
}

kern_return_t operate_on(const struct task *task, vmsim_range_op_t op, vmsim_range_t pages)
{
    return kern_status(
        vmsim_vmar_operate(caller(), task->root, op, pages.start, range_size(pages)));
}

kern_return_t list_maps(const struct task *task, vmsim_map_entry_t **maps, size_t *count)
{
    struct list list;
    const vmsim_status_t status = fetch_list(list_own_maps, task->root, sizeof **maps, &list);
    if (status != VMSIM_OK) {
        free(list.items);
        return kern_status(status);
    }
    *maps = list.items;
    *count = list.count;
    return KERN_SUCCESS;
}

kern_return_t measure_entry(const struct task *task, const struct map_entry *entry,
                            vmsim_map_entry_t *measured)
{
    return kern_status(vmsim_vmar_measure(caller(), task->root, entry->whole.start, measured));
}
