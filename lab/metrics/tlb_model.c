#include "lab/metrics/tlb_model.h"

#include "base/number.h"

#include <string.h>

/* A tag is a page's address with its shift in the low bits, so 0 is an empty entry. */
enum { SHIFT_MASK = 63 };

static bool parse_level(const char *text, size_t length, uint32_t *entries, uint32_t *ways)
{
    const char *times = memchr(text, 'x', length);
    uint64_t count = 0;
    uint64_t width = 0;
    const bool ok = times && number_parse(text, (size_t)(times - text), &count) &&
                    number_parse(times + 1, length - (size_t)(times - text) - 1, &width) &&
                    count > 0 && count <= TLB_MAX_ENTRIES && width > 0 && count % width == 0;
    *entries = ok ? (uint32_t)count : 0;
    *ways = ok ? (uint32_t)width : 0;
    return ok;
}

bool tlb_shape_parse(const char *text, struct tlb_shape *shape)
{
    const char *comma = strchr(text, ',');
    const char *last = comma ? comma + 1 : text;
    *shape = (struct tlb_shape){0};
    return (!comma ||
            parse_level(text, (size_t)(comma - text), &shape->entries[0], &shape->ways[0])) &&
           parse_level(last, strlen(last), &shape->entries[1], &shape->ways[1]);
}

static size_t tag_count(const struct tlb_model *model)
{
    return (size_t)model->shape.entries[0] + model->shape.entries[1];
}

bool tlb_model_open(struct tlb_model *model, struct pool *pool, struct tlb_shape shape)
{
    model->shape = shape;
    for (size_t level = 0; level < TLB_LEVELS; level++) {
        model->sets[level] = shape.ways[level] > 0 ? shape.entries[level] / shape.ways[level] : 0;
    }
    model->tags = pool_alloc(pool, tag_count(model) * sizeof *model->tags);
    return model->tags != NULL;
}

void tlb_model_close(struct tlb_model *model, struct pool *pool)
{
    pool_free(pool, model->tags, tag_count(model) * sizeof *model->tags);
}

/*
 * Returns whether the tag was in the set. Either way it ends up first, as the most recently used;
 * on a miss it takes the place of an empty entry, or else of the least recently used.
 */
__attribute__((noinline)) static bool look_up(uint64_t *set, uint32_t ways, uint64_t tag)
{
    uint32_t way = 0;
    uint32_t victim = ways - 1;
    for (; way < ways && set[way] != tag; way++) {
        victim = set[way] == 0 ? way : victim;
    }
    memmove(set + 1, set, (way < ways ? way : victim) * sizeof *set);
    set[0] = tag;
    return way < ways;
}

/* A division would take longer than all the rest of a hit. */
static uint64_t set_of(uint64_t page, uint32_t sets)
{
    return is_power_of_two(sets) ? page & (sets - 1) : page % sets;
}

bool tlb_model_access(struct tlb_model *model, uint64_t address, uint32_t shift)
{
    const uint64_t page = address >> shift;
    const uint64_t tag = page << shift | shift;
    uint64_t *tags = model->tags;
    model->shifts |= bit_u64(shift);
    for (size_t level = 0; level < TLB_LEVELS; tags += model->shape.entries[level++]) {
        const uint32_t ways = model->shape.ways[level];
        if (ways == 0) {
            continue;
        }
        uint64_t *set = tags + set_of(page, model->sets[level]) * ways;
        if (set[0] == tag || look_up(set, ways, tag)) {
            return false;
        }
    }
    return true;
}

/* Visits only the sets in which the range's pages of this size could be. */
static void forget_pages(uint64_t *tags, uint32_t sets, uint32_t ways, vmsim_range_t range,
                         uint32_t shift)
{
    const uint64_t first = range.start >> shift;
    const uint64_t last = (range.end - 1) >> shift;
    for (uint64_t page = first; page <= last && page - first < sets; page++) {
        uint64_t *set = tags + page % sets * ways;
        for (uint64_t *tag = set; tag < set + ways; tag++) {
            if ((*tag & SHIFT_MASK) == shift && *tag >> shift >= first && *tag >> shift <= last) {
                *tag = 0;
            }
        }
    }
}

void tlb_model_shoot_down(struct tlb_model *model, vmsim_range_t range)
{
    for (uint64_t shifts = range_is_empty(range) ? 0 : model->shifts; shifts;
         shifts &= shifts - 1) {
        uint64_t *tags = model->tags;
        for (size_t level = 0; level < TLB_LEVELS; tags += model->shape.entries[level++]) {
            const uint32_t ways = model->shape.ways[level];
            if (ways > 0) {
                forget_pages(tags, model->sets[level], ways, range, lowest_bit(shifts));
            }
        }
    }
}
