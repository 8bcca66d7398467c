#include "vmar/chance.h"

/* A run starts with a few milliseconds of work, and each answer earns a small part of its own cost.
 */
enum { FIRST_ALLOWANCE = 1 << 20, ALLOWANCE_PER_ANSWER = 8 };

/* Bounds that agree to one part in this many settle a count, to within 0.002 bits. */
enum { CLOSE_ENOUGH = 1024 };

/* A product of several factors may pass 1 by rounding alone. */
#define GREATEST_CHANCE (1 + 1e-9)

void chance_start_measuring(struct placing_state *placing)
{
    placing->measures_chance = true;
    placing->allowance = FIRST_ALLOWANCE;
}

void chance_multiply(struct chance_report *report, struct chance factor)
{
    if (report->reported) {
        factor.value *= report->product.value;
        if (report->product.certainty > factor.certainty) {
            factor.certainty = report->product.certainty;
        }
    }
    report->product = factor;
    report->reported = true;
}

bool chance_is_wanted(struct chance_report *report, const struct placing_state *placing)
{
    if (placing->measures_chance && report->effort == EFFORT_NONE) {
        report->effort =
            placing->allowance > 0 || report->stand_in == 0 ? EFFORT_SPENT : EFFORT_SPARED;
    }
    return report->effort == EFFORT_SPENT;
}

/* The addresses in the free range [start, end) that satisfy the query and keep the guard. */
static inline uint64_t fits_between(uint64_t start, uint64_t end, const vmsim_query_t *query,
                                    uint64_t guard)
{
    const uint64_t lowest = align_up(max_u64(start + guard, query->low), query->align);
    const uint64_t top = min_u64(end - min_u64(end, guard), query->high);
    return lowest < top && query->size <= top - lowest
               ? ((top - lowest - query->size) >> highest_bit(query->align)) + 1
               : 0;
}

/* Stops early, with `most`, once it has found that many. */
static uint64_t count_up_to(const struct vmar *region, const vmsim_query_t *query, uint64_t guard,
                            uint64_t most)
{
    const vmsim_range_t whole = region->child.range;
    uint64_t start = max_u64(whole.start, query->low - min_u64(query->low, guard));
    uint64_t count = 0;
    const uint64_t size = min_u64(query->size, RANGE_LIMIT);
    int64_t work = SEARCH_WORK;
    struct range_cursor cursor;
    bool more = range_index_seek(&region->children, start, &cursor);
    while (more && start < query->high && count < most) {
        /* This loop is all that a count costs, so it steps through each leaf by itself. */
        const struct range_node *leaf = cursor.node[0];
        uint32_t slot = cursor.slot[0];
        for (; slot < leaf->count && start < query->high; slot++, work++) {
            if (leaf->start[slot] >= start + size) {
                count += fits_between(start, leaf->start[slot], query, guard);
            }
            start = leaf->end[slot];
        }
        cursor.slot[0] = slot - 1;
        more = range_index_next(&region->children, &cursor);
    }
    region->object.core->placing.allowance -= work;
    return min_u64(count + (more ? 0 : fits_between(start, whole.end, query, guard)), most);
}

uint64_t chance_count_fits(const struct vmar *region, const vmsim_query_t *query, uint64_t guard)
{
    return count_up_to(region, query, guard, UINT64_MAX);
}

/*
 * The count from the region's totals alone, or 0 if they do not settle it. Each range in use rules
 * out the addresses within it, and at most those from which the block would reach it or its guard.
 */
static uint64_t count_from_totals(const struct vmar *region, const vmsim_query_t *query,
                                  uint64_t guard, uint64_t most)
{
    const vmsim_range_t whole = region->child.range;
    const uint64_t ranges = region->children.count;
    const uint32_t shift = highest_bit(query->align);
    const uint64_t if_empty = fits_between(whole.start, whole.end, query, guard);
    const uint64_t margins = saturating_multiply(ranges, saturating_add(query->size, 2 * guard));
    const uint64_t most_lost = (saturating_add(region->used_bytes, margins) >> shift) + ranges;
    const uint64_t least = if_empty - min_u64(if_empty, most_lost);
    if (least >= most || most == 1) {
        return most;
    }
    if (least == 0 || ranges <= RANGE_FANOUT) {
        return 0;
    }
    const uint64_t outside = range_size(whole) - (query->high - query->low);
    const uint64_t doubt =
        (saturating_add(margins, min_u64(outside, region->used_bytes)) >> shift) + 2 * ranges;
    return doubt <= least / CLOSE_ENOUGH ? least : 0;
}

void chance_report_uniform(struct chance_report *report, const struct vmar *region,
                           const vmsim_query_t *query, uint64_t guard, uint64_t most)
{
    uint64_t count = count_from_totals(region, query, guard, most);
    if (count == 0 && chance_is_wanted(report, &region->object.core->placing)) {
        count = count_up_to(region, query, guard, most);
    }
    chance_multiply(report, count > 0 ? (struct chance){1 / (double)count, CHANCE_EXACT}
                                      : (struct chance){1, CHANCE_UNKNOWN});
}

static struct chance reported_chance(const struct chance_report *report)
{
    if (report->effort == EFFORT_SPARED) {
        return (struct chance){report->stand_in, CHANCE_ESTIMATED};
    }
    if (!report->reported) {
        return (struct chance){1, report->drew ? CHANCE_UNKNOWN : CHANCE_EXACT};
    }
    const double value = report->product.value;
    return value > 0 && value <= GREATEST_CHANCE
               ? (struct chance){value < 1 ? value : 1, report->product.certainty}
               : (struct chance){1, CHANCE_UNKNOWN};
}

void chance_conclude(struct chance_report *report, struct placing_state *placing, bool found)
{
    if (found) {
        placing->last_chance = reported_chance(report);
        placing->allowance += ALLOWANCE_PER_ANSWER;
        if (report->effort == EFFORT_SPENT) {
            report->stand_in = placing->last_chance.value;
        }
    }
    report->effort = EFFORT_NONE;
    report->reported = false;
    report->drew &= !found;
}
