/* Where a mapping or a child region may go. */
#include "tests/model/world.h"

#define AT_OFFSET (VMSIM_PLACE_SPECIFIC | VMSIM_PLACE_OVERWRITE)
#define NOWHERE UINT64_MAX

vmsim_placement_t choose_placement(const struct naive_region *region, uint64_t size)
{
    static const uint32_t flags[] = {0,
                                     0,
                                     VMSIM_PLACE_SPECIFIC,
                                     VMSIM_PLACE_SPECIFIC,
                                     VMSIM_PLACE_OVERWRITE,
                                     VMSIM_PLACE_OVERWRITE,
                                     VMSIM_PLACE_OVERWRITE,
                                     VMSIM_PLACE_OFFSET_IS_UPPER_LIMIT};
    const uint64_t pages = range_size(region->range) / world.page;
    vmsim_placement_t placement = {.flags = flags[choose(COUNT_OF(flags))]};
    if (placement.flags & AT_OFFSET) {
        placement.offset = choose(pages - min_u64(pages, size / world.page) + 1) * world.page;
    } else if (placement.flags) {
        placement.offset = choose(pages + 1) * world.page;
    }
    placement.offset = or_wild(placement.offset);
    if (rarely(placement.flags & AT_OFFSET ? 64 : 4)) {
        placement.lower_limit = or_wild(choose(pages) * world.page);
    }
    placement.align_log2 = rarely(8) ? (uint32_t)choose(rarely(8) ? 63 : 18) : 0;
    return placement;
}

static uint64_t alignment(const vmsim_placement_t *placement)
{
    return max_u64(bit_u64(placement->align_log2), world.page);
}

static vmsim_range_t limits(const struct naive_region *region, const vmsim_placement_t *placement)
{
    return (vmsim_range_t){region->range.start + placement->lower_limit,
                           placement->flags & VMSIM_PLACE_OFFSET_IS_UPPER_LIMIT
                               ? region->range.start + placement->offset
                               : region->range.end};
}

/* The end of the free pages from `address` on. */
static uint64_t end_of_gap(const struct naive_region *region, uint64_t address, uint64_t limit)
{
    for (const struct naive_page *page = page_at(region->process, address);
         address < limit && page->region == region && !page->mapped; page++) {
        address += world.page;
    }
    return address;
}

static uint64_t best_fit(const struct naive_region *region, const vmsim_placement_t *placement,
                         uint64_t size)
{
    const vmsim_range_t within = limits(region, placement);
    uint64_t best = NOWHERE;
    uint64_t best_room = UINT64_MAX;
    for (uint64_t start = within.start, end; start < within.end; start = end + world.page) {
        end = end_of_gap(region, start, within.end);
        const uint64_t address = align_up(start, alignment(placement));
        if (fits(address, size, end) && end - start < best_room) {
            best = address;
            best_room = end - start;
        }
    }
    return best;
}

static void judge_site(const struct naive_region *region, const vmsim_placement_t *placement,
                       uint64_t size)
{
    const uint64_t start = region->range.start + placement->offset;
    refuse_if(start % alignment(placement), VMSIM_INVALID_ARGS);
    for (uint64_t address = start; address < start + size; address += world.page) {
        const struct naive_page *page = page_at(region->process, address);
        if (placement->flags & VMSIM_PLACE_OVERWRITE) {
            refuse_if(page->region != region, VMSIM_INVALID_ARGS);
        } else {
            refuse_if(page->region != region || page->mapped, VMSIM_OVERLAP);
        }
    }
}

void judge_placement(const struct naive_region *region, const vmsim_placement_t *placement,
                     uint64_t size, vmsim_prot_t access)
{
    const uint64_t room = range_size(region->range);
    const bool limited = placement->flags & VMSIM_PLACE_OFFSET_IS_UPPER_LIMIT;
    refuse_if(!region->process, VMSIM_BAD_STATE);
    refuse_if(access & ~region->flags, VMSIM_ACCESS_DENIED);
    refuse_if((placement->flags || placement->lower_limit) &&
                  !(region->flags & VMSIM_VMAR_CAN_MAP_SPECIFIC),
              VMSIM_ACCESS_DENIED);
    refuse_if(size == 0 || (placement->offset | placement->lower_limit) % world.page ||
                  (!placement->flags && placement->offset) ||
                  ((placement->flags & AT_OFFSET) && placement->lower_limit) ||
                  placement->lower_limit > room || placement->offset > room ||
                  (limited ? size > placement->offset : !fits(placement->offset, size, room)),
              VMSIM_INVALID_ARGS);
    if (is_refused() || !region->process) {
        return;
    }
    if (placement->flags & AT_OFFSET) {
        judge_site(region, placement, size);
    } else if (best_fit(region, placement, size) == NOWHERE) {
        refuse_if(true, VMSIM_NO_SPACE);
    } else if (strcmp(region->process->policy, "buddy") == 0) {
        tolerate(VMSIM_NO_SPACE); /* it rounds sizes up */
    }
}

/* Other policies may take any free place. Each has its own model in policy_model_test.c. */
void expect_placed(const struct naive_region *region, const vmsim_placement_t *placement,
                   uint64_t size, uint64_t address)
{
    const vmsim_range_t within = limits(region, placement);
    if (placement->flags & AT_OFFSET) {
        EXPECT_EQ(address, region->range.start + placement->offset);
    } else if (strcmp(region->process->policy, "best-fit") == 0) {
        EXPECT_EQ(address, best_fit(region, placement, size));
    } else {
        EXPECT(address >= within.start && fits(address, size, within.end));
        EXPECT_EQ(address % alignment(placement), 0);
        EXPECT_EQ(end_of_gap(region, address, address + size), address + size);
    }
}
