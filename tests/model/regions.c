/* The calls that change what is in a region. */
#include "tests/model/calls.h"

static uint64_t choose_length(const struct naive_region *region)
{
    const uint64_t pages = range_size(region->range) / world.page;
    return (1 + choose(rarely(48) ? pages : min_u64(pages, 5))) * world.page;
}

static vmsim_prot_t choose_prot(void)
{
    return rarely(3) ? (vmsim_prot_t)choose(VMSIM_PROT_ALL + 1) : RW;
}

void call_allocate(void)
{
    const uint32_t flags = rarely(2) ? (uint32_t)choose(2 * VMSIM_VMAR_COMPACT) : CAN_MAP_ANY;
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_VMAR, rights_for(flags));
    struct naive_region *parent = region_of(handle);
    const uint64_t size = or_wild(choose_length(parent) * (rarely(2) ? 4 : 1));
    const vmsim_placement_t placement = choose_placement(parent, size);
    refuse_if(size % world.page || (placement.flags & VMSIM_PLACE_OVERWRITE), VMSIM_INVALID_ARGS);
    judge_placement(parent, &placement, size, flags & VMSIM_PROT_ALL);
    vmsim_handle_t child = UNTOUCHED;
    uint64_t address;
    if (succeeded_with(vmsim_vmar_allocate(world.caller->real, handle.value, size, flags,
                                           &placement, &child, &address),
                       &child)) {
        expect_placed(parent, &placement, size, address);
        struct naive_region *region =
            new_region(parent->process, parent, (vmsim_range_t){address, address + size}, flags);
        add_handle(world.caller, child, &region->thing, region_rights(flags));
    }
}

void call_destroy_region(void)
{
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_VMAR, VMSIM_RIGHT_OP_CHILDREN);
    struct naive_region *region = region_of(handle);
    refuse_if(!region->process, VMSIM_BAD_STATE);
    refuse_if(!region->parent, VMSIM_NOT_SUPPORTED);
    if (succeeded(vmsim_vmar_destroy(world.caller->real, handle.value))) {
        destroy_region(region);
    }
}

/* Half of the offsets follow the address, so that neighbours often continue each other. */
static vmsim_map_options_t choose_map_options(const struct naive_region *region, uint64_t size,
                                              bool has_object)
{
    vmsim_map_options_t options = {.placement = choose_placement(region, size)};
    options.never = rarely(12) ? (vmsim_prot_t)choose(VMSIM_PROT_ALL + 1) : 0;
    options.tag = rarely(12) ? (uint32_t)choose(4) : 0;
    if (has_object) {
        const uint64_t index = rarely(2) ? options.placement.offset / world.page : choose(4);
        options.vmo_offset = or_wild(index % OBJECT_PAGES * world.page);
        options.flags = rarely(8) ? VMSIM_MAP_FAULT_BEYOND_STREAM : 0;
    }
    return options;
}

static void fill(struct naive_page page, uint64_t address, uint64_t size)
{
    struct naive_process *process = page.region->process;
    for (uint64_t at = address; at < address + size; at += world.page) {
        *page_at(process, at) = page;
        page.offset += world.page;
    }
    if (!page.object) {
        memset(memory_at(process, address), 0, size);
    }
}

void call_map(void)
{
    const struct naive_handle vmar = pick_handle(VMSIM_OBJECT_VMAR, 0);
    const struct naive_handle vmo = rarely(3) ? (struct naive_handle){.rights = UINT32_MAX}
                                              : pick_handle(VMSIM_OBJECT_VMO, VMSIM_RIGHT_MAP);
    struct naive_region *region = region_of(vmar);
    const uint64_t size = or_wild(choose_length(region));
    const uint64_t rounded = align_up(size, world.page);
    const vmsim_map_options_t options = choose_map_options(region, size, vmo.thing != NULL);
    const vmsim_prot_t ceiling = access_in(vmar.rights & vmo.rights) & ~options.never;
    const vmsim_prot_t prot = choose_prot() & (rarely(8) ? VMSIM_PROT_ALL : ceiling);
    refuse_if(prot & ~ceiling, VMSIM_ACCESS_DENIED);
    refuse_if(options.vmo_offset % world.page, VMSIM_INVALID_ARGS);
    refuse_if(rounded < size || !fits(options.vmo_offset, rounded, UINT64_MAX), VMSIM_OUT_OF_RANGE);
    judge_placement(region, &options.placement, rounded, prot);
    vmsim_process_t *caller = world.caller->real;
    uint64_t address = UNTOUCHED;
    if (!succeeded(
            vmo.thing
                ? vmsim_vmar_map(caller, vmar.value, vmo.value, size, prot, &options, &address)
                : vmsim_vmar_map_anonymous(caller, vmar.value, size, prot, &options, &address))) {
        EXPECT_EQ(address, UNTOUCHED);
        return;
    }
    expect_placed(region, &options.placement, rounded, address);
    fill((struct naive_page){.region = region,
                             .object = object_of(vmo),
                             .offset = options.vmo_offset,
                             .tag = options.tag,
                             .prot = (uint8_t)prot,
                             .ceiling = (uint8_t)ceiling,
                             .mapped = true,
                             .faults_beyond_stream = options.flags != 0},
         address, rounded);
    compare_space(region->process);
}

/* The arguments of a call on addresses, and the pages that they mean. */
struct span {
    uint64_t address;
    uint64_t size;
    vmsim_range_t pages; /* empty if the call is refused already */
};

/* `outside` is the status for a range that leaves the region. */
static struct span choose_span(const struct naive_region *region, vmsim_status_t outside)
{
    const struct naive_region *other = &world.regions[choose(REGIONS)];
    struct span span = {other->range.start, range_size(other->range), {0, 0}};
    if (!other->process || !other->parent || !rarely(3)) {
        span.address = choose_page(region->process, region->range);
        span.size = min_u64(choose_length(region), region->range.end - span.address);
    }
    span.address = or_wild(span.address);
    span.size = or_wild(span.size);
    const uint64_t rounded = align_up(span.size, world.page);
    refuse_if(span.address % world.page || rounded == 0, VMSIM_INVALID_ARGS);
    refuse_if(span.address < region->range.start || !fits(span.address, rounded, region->range.end),
              outside);
    refuse_if(!region->process, VMSIM_BAD_STATE);
    if (!is_refused()) {
        span.pages = (vmsim_range_t){span.address, span.address + rounded};
    }
    return span;
}

void call_unmap(void)
{
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_VMAR, 0);
    struct naive_region *region = region_of(handle);
    const struct span span = choose_span(region, VMSIM_INVALID_ARGS);
    for (uint64_t at = span.pages.start; at < span.pages.end; at += world.page) {
        const struct naive_region *child = child_at(region, at);
        refuse_if(child && (!(handle.rights & VMSIM_RIGHT_OP_CHILDREN) ||
                            !range_contains(span.pages, child->range)),
                  VMSIM_INVALID_ARGS);
    }
    if (!succeeded(vmsim_vmar_unmap(world.caller->real, handle.value, span.address, span.size))) {
        return;
    }
    for (uint64_t at = span.pages.start; at < span.pages.end; at += world.page) {
        if (child_at(region, at)) {
            destroy_region(child_at(region, at));
        }
        *page_at(region->process, at) = (struct naive_page){.region = region};
    }
    compare_space(region->process);
}

static vmsim_change_t choose_change(void)
{
    vmsim_change_t change = {.flags = rarely(2) ? (uint32_t)choose(4) : VMSIM_CHANGE_PROT};
    change.prot = change.flags & VMSIM_CHANGE_PROT ? choose_prot() : 0;
    change.never = rarely(8) ? 1u << choose(3) : 0;
    if (rarely(6)) {
        change.tag_mask = (uint32_t)choose(4);
        change.tag = (uint32_t)choose(4);
    }
    return change;
}

static void judge_change(const struct naive_page *page, struct naive_handle vmar,
                         const vmsim_change_t *change)
{
    refuse_if(!page->mapped && !(change->flags & VMSIM_CHANGE_SKIP_HOLES), VMSIM_NOT_FOUND);
    refuse_if(page->mapped && (change->prot & ~page->ceiling), VMSIM_ACCESS_DENIED);
    if (page->mapped && page->region != region_of(vmar)) {
        refuse_if(!(vmar.rights & VMSIM_RIGHT_OP_CHILDREN), VMSIM_INVALID_ARGS);
        refuse_if(change->prot & ~page->prot, VMSIM_ACCESS_DENIED);
    }
}

void call_change(void)
{
    const vmsim_change_t change = choose_change();
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_VMAR, rights_for(change.prot));
    struct naive_process *process = region_of(handle)->process;
    const struct span span = choose_span(region_of(handle), VMSIM_INVALID_ARGS);
    for (uint64_t at = span.pages.start; at < span.pages.end; at += world.page) {
        judge_change(page_at(process, at), handle, &change);
    }
    vmsim_process_t *caller = world.caller->real;
    if (!succeeded(
            change.flags == VMSIM_CHANGE_PROT && !change.never && !change.tag_mask
                ? vmsim_vmar_protect(caller, handle.value, span.address, span.size, change.prot)
                : vmsim_vmar_change(caller, handle.value, span.address, span.size, &change))) {
        return;
    }
    for (uint64_t at = span.pages.start; at < span.pages.end; at += world.page) {
        struct naive_page *page = page_at(process, at);
        page->ceiling &= (uint8_t)~change.never;
        page->prot =
            page->ceiling & (change.flags & VMSIM_CHANGE_PROT ? (uint8_t)change.prot : page->prot);
        page->tag = (page->tag & ~change.tag_mask) | (change.tag & change.tag_mask);
    }
    compare_space(process);
}

/* For a part of one mapping. */
static void judge_operation(struct naive_handle vmar, vmsim_range_op_t op, vmsim_range_t part)
{
    static const vmsim_prot_t within_ceiling[VMSIM_OP_NONE + 1] = {
        [VMSIM_OP_COMMIT] = VMSIM_PROT_WRITE,
        [VMSIM_OP_DECOMMIT] = VMSIM_PROT_WRITE,
        [VMSIM_OP_ZERO] = VMSIM_PROT_WRITE,
        [VMSIM_OP_PREFETCH] = VMSIM_PROT_READ};
    const struct naive_page *page = page_at(region_of(vmar)->process, part.start);
    const bool descends = (vmar.rights & VMSIM_RIGHT_OP_CHILDREN) &&
                          (op == VMSIM_OP_ZERO || op == VMSIM_OP_MAP_RANGE || op == VMSIM_OP_NONE);
    refuse_if(page->region != region_of(vmar) && !descends, VMSIM_INVALID_ARGS);
    refuse_if(within_ceiling[op] & ~page->ceiling, VMSIM_ACCESS_DENIED);
    refuse_if(is_beyond_stream(page_at(region_of(vmar)->process, part.end - 1)),
              VMSIM_OUT_OF_RANGE);
    if (page->object && op == VMSIM_OP_DECOMMIT) {
        judge_decommit(page->object, page->offset, range_size(part));
    } else if (page->object && within_ceiling[op]) {
        refuse_if(!fits(page->offset, range_size(part), sized(page->object)->size),
                  VMSIM_OUT_OF_RANGE);
    }
}

/* What comes before the first failure is done. Freeing whole pages never needs memory. */
void call_operate(void)
{
    const vmsim_range_op_t op = (vmsim_range_op_t)choose(VMSIM_OP_NONE + 1);
    const vmsim_rights_t needed = op <= VMSIM_OP_ZERO ? VMSIM_RIGHT_WRITE : VMSIM_RIGHT_READ;
    const struct naive_handle handle =
        pick_handle(VMSIM_OBJECT_VMAR, op == VMSIM_OP_NONE ? 0 : needed);
    struct naive_process *process = region_of(handle)->process;
    const struct span span = choose_span(region_of(handle), VMSIM_OUT_OF_RANGE);
    for (vmsim_range_t rest = span.pages; !range_is_empty(rest) && !is_refused();) {
        refuse_at_once_if(!mapped_page(process, rest.start), VMSIM_BAD_STATE);
        const vmsim_range_t part = range_intersect(rest, mapping_around(process, rest.start));
        judge_operation(handle, op, part);
        if (!is_refused() && (op == VMSIM_OP_DECOMMIT || op == VMSIM_OP_ZERO)) {
            memset(memory_at(process, part.start), 0, range_size(part));
        }
        rest.start = part.end;
    }
    succeeded(vmsim_vmar_operate(world.caller->real, handle.value, op, span.address, span.size));
}
