#include "tests/fidelity/generator.h"

#define PAGE TRACE_PAGE
#define TABLE_SPAN (2 * MIB)
#define LONGEST (2 * GIB + 8 * MIB)
#define LONGEST_POPULATED (24 * PAGE)
#define READ_WRITE (VMSIM_PROT_READ | VMSIM_PROT_WRITE)

static const struct {
    const char *name;
    uint32_t weight;
    uint32_t percent_of_seeds;
} kinds[STEP_KIND_COUNT] = {
    [STEP_MAP] = {"map", 40, 100},
    [STEP_MAP_SHARED] = {"map-shared", 8, 30},
    [STEP_MAP_FILE] = {"map-file", 30, 40},
    [STEP_MAP_FLAGS] = {"map-flags", 15, 40},
    [STEP_MAP_LOCKED] = {"map-locked", 8, 25},
    [STEP_GROWSDOWN] = {"growsdown", 15, 20},
    [STEP_DROPPABLE] = {"droppable", 12, 15},
    [STEP_HUGETLB] = {"hugetlb", 3, 10},
    [STEP_UNMAP] = {"unmap", 20, 95},
    [STEP_PROTECT] = {"protect", 35, 85},
    [STEP_RESIZE] = {"resize", 15, 60},
    [STEP_MOVE] = {"move", 15, 60},
    [STEP_MOVE_MANY] = {"move-many", 4, 20},
    [STEP_DONTUNMAP] = {"dontunmap", 6, 30},
    [STEP_DISCARD] = {"discard", 12, 60},
    [STEP_ADVISE] = {"advise", 30, 50},
    [STEP_POPULATE] = {"populate", 6, 30},
    [STEP_GUARD] = {"guard", 4, 15},
    [STEP_LOCK] = {"lock", 18, 30},
    [STEP_LOCK_ALL] = {"lock-all", 3, 10},
    [STEP_SEAL] = {"seal", 2, 10},
    [STEP_NAME] = {"name", 12, 25},
    [STEP_BRK] = {"brk", 12, 25},
    [STEP_READ] = {"read", 12, 70},
    [STEP_WRITE] = {"write", 35, 90},
    [STEP_FORK] = {"fork", 3, 40},
};

const char *step_kind_name(enum step_kind kind)
{
    return kinds[kind].name;
}

static uint64_t below(struct generator *self, uint64_t bound)
{
    return rng_below(&self->rng, bound);
}

static bool chance(struct generator *self, uint32_t percent)
{
    return below(self, 100) < percent;
}

struct generator generator_start(uint64_t seed, struct repertoire repertoire)
{
    struct generator self = {.rng = {rng_at(seed, 1)}, .repertoire = repertoire};
    for (uint32_t kind = 0; kind < STEP_KIND_COUNT; kind++) {
        if (!chance(&self, kinds[kind].percent_of_seeds)) {
            self.repertoire.kinds &= ~bit_u64(kind);
        }
    }
    /* The advice that sets a flag comes next to that which clears it, and they stay together. */
    for (uint32_t advice = ADVICE_DONTFORK; advice < ADVICE_NOHUGEPAGE; advice += 2) {
        if (chance(&self, 60)) {
            self.repertoire.advice &= ~(bit_u64(advice) | bit_u64(advice + 1));
        }
    }
    self.scale = (uint32_t)below(&self, 3);
    self.protections = 2 + (uint32_t)below(&self, 5);
    return self;
}

/* Addresses */

static uint64_t few_pages(struct generator *self)
{
    return (1 + below(self, chance(self, 70) ? 3 : 12)) * PAGE;
}

/* Up to `most` units either way. A negative distance wraps, and so subtracts when it is added. */
static uint64_t either_way(struct generator *self, uint64_t most, uint64_t unit)
{
    return (below(self, 2 * most + 1) - most) * unit;
}

static const struct listed *any_mapping(struct generator *self)
{
    const struct listing *mappings = self->mappings;
    return mappings->count > 0 ? &mappings->of[below(self, mappings->count)] : NULL;
}

static uint64_t near_boundary(struct generator *self)
{
    uint64_t address = ARENA_MIDDLE;
    address += self->scale >= 1 ? either_way(self, 3 / self->scale, TABLE_SPAN) : 0;
    address += self->scale >= 2 ? either_way(self, 1, GIB) : 0;
    const uint64_t spread = self->scale == 0 ? 24 : 6;
    return address + (self->scale > 0 && chance(self, 30) ? 0 : either_way(self, spread, PAGE));
}

static uint64_t any_address(struct generator *self)
{
    const struct listed *mapping = any_mapping(self);
    if (!mapping || chance(self, 40)) {
        return near_boundary(self);
    }
    uint64_t address = chance(self, 50) ? mapping->range.start : mapping->range.end;
    address += chance(self, 30) ? either_way(self, 3, PAGE) : 0;
    return min_u64(max_u64(address, ARENA_START + LONGEST), ARENA_END - PAGE);
}

static vmsim_range_t range_at_edge(struct generator *self, uint64_t length)
{
    const uint64_t address = any_address(self);
    const uint64_t start = min_u64(address - (chance(self, 50) ? length : 0), ARENA_END - length);
    return (vmsim_range_t){start, start + length};
}

static vmsim_range_t any_range(struct generator *self)
{
    const uint64_t a = any_address(self);
    const uint64_t b = any_address(self);
    const vmsim_range_t between = {min_u64(a, b), max_u64(a, b)};
    if (chance(self, 75) || a == b || range_size(between) > LONGEST) {
        return range_at_edge(self, few_pages(self));
    }
    return between;
}

/* All of one mapping, or its head, its tail or its middle. */
static vmsim_range_t range_in_mapping(struct generator *self)
{
    const struct listed *mapping = any_mapping(self);
    if (!mapping) {
        return any_range(self);
    }
    vmsim_range_t range = mapping->range;
    if (chance(self, 40)) {
        range.start += min_u64(few_pages(self), range_size(range) - PAGE);
    }
    if (chance(self, 40)) {
        range.end -= min_u64(few_pages(self), range_size(range) - PAGE);
    }
    const vmsim_range_t part = range_intersect(range, any_range(self));
    range = range_is_empty(part) ? range : part;
    range.end = min_u64(range.end, range.start + LONGEST);
    return range;
}

static struct call call_on(enum call_kind kind, vmsim_range_t range)
{
    return (struct call){.kind = kind, .address = range.start, .length = range_size(range)};
}

static struct call call_on_mapped(struct generator *self, enum call_kind kind)
{
    return call_on(kind, chance(self, 55) ? range_in_mapping(self) : any_range(self));
}

static struct call shortened(struct call call)
{
    call.length = min_u64(call.length, LONGEST_POPULATED);
    return call;
}

/* Calls */

static vmsim_prot_t any_protection(struct generator *self)
{
    static const vmsim_prot_t protections[] = {
        READ_WRITE,     VMSIM_PROT_READ, VMSIM_PROT_NONE, VMSIM_PROT_READ | VMSIM_PROT_EXECUTE,
        VMSIM_PROT_ALL, VMSIM_PROT_WRITE};
    return chance(self, 35) ? READ_WRITE : protections[below(self, self->protections)];
}

static struct call draw_map(struct generator *self, vmsim_request_kind_t kind, uint32_t flags)
{
    struct call call = call_on(CALL_MMAP, any_range(self));
    call.content = (struct content){.kind = kind, .prot = any_protection(self), .flags = flags};
    if (chance(self, 85)) {
        call.flags = CALL_FIXED | (chance(self, 15) ? CALL_NO_REPLACE : 0);
    } else if (chance(self, 50)) {
        call.address = 0;
    }
    const bool populates = self->locks_future || (flags & (CONTENT_LOCKED | CONTENT_POPULATE));
    return populates ? shortened(call) : call;
}

static bool may_draw(const struct generator *self, enum step_kind kind)
{
    return (self->repertoire.kinds & bit_u64(kind)) != 0;
}

static uint32_t any_map_flags(struct generator *self)
{
    static const uint32_t flags[] = {CONTENT_STACK, CONTENT_NORESERVE, CONTENT_POPULATE};
    const uint32_t first = flags[below(self, COUNT_OF(flags))];
    return first | (chance(self, 20) ? flags[below(self, COUNT_OF(flags))] : 0);
}

static uint32_t occasional_map_flags(struct generator *self)
{
    return may_draw(self, STEP_MAP_FLAGS) && chance(self, 20) ? any_map_flags(self) : 0;
}

/* The offset mostly follows the address, so that neighbours are often contiguous in the file. */
static struct call draw_file_map(struct generator *self)
{
    struct call call = draw_map(self, VMSIM_KIND_FILE, occasional_map_flags(self));
    call.content.file = chance(self, 50) ? FILE_FIRST : 1 + (uint32_t)below(self, FILE_COUNT - 1);
    call.content.shared = chance(self, 35);
    call.content.offset =
        chance(self, 85) ? (call.address + 4 * GIB) % (8 * GIB) : below(self, 4) * PAGE;
    return call;
}

/* Without a reservation the call succeeds on a host that has set no huge pages aside. */
static struct call draw_hugetlb_map(struct generator *self)
{
    struct call call = draw_map(self, VMSIM_KIND_ANONYMOUS, CONTENT_HUGETLB | CONTENT_NORESERVE);
    call.flags = CALL_FIXED;
    call.address = align_down(near_boundary(self), TABLE_SPAN);
    call.length = (1 + below(self, 2)) * TABLE_SPAN;
    return call;
}

static uint64_t any_new_length(struct generator *self, uint64_t length)
{
    const uint64_t change =
        self->has_locked || chance(self, 80) ? few_pages(self) : range_size(any_range(self));
    return chance(self, 35) && change < length ? length - change
                                               : min_u64(length + change, LONGEST);
}

static struct call draw_resize(struct generator *self)
{
    struct call call =
        call_on(CALL_MREMAP, chance(self, 90) ? range_in_mapping(self) : any_range(self));
    call.new_length = any_new_length(self, call.length);
    call.flags = chance(self, 60) ? CALL_MAY_MOVE : 0;
    return call;
}

static struct call draw_move(struct generator *self, vmsim_range_t source, bool may_resize)
{
    struct call call = call_on(CALL_MREMAP, source);
    call.new_length =
        may_resize && chance(self, 35) ? any_new_length(self, call.length) : call.length;
    call.flags = CALL_MAY_MOVE | CALL_FIXED;
    call.result = range_at_edge(self, call.new_length).start;
    /* The kernel can move whole tables if both ranges lie alike within them. */
    if (self->scale > 0 && chance(self, 30)) {
        const uint64_t span = self->scale > 1 && chance(self, 50) ? GIB : TABLE_SPAN;
        call.result = align_down(call.result, span) - span + source.start % span;
    }
    return call;
}

static struct call draw_dontunmap(struct generator *self)
{
    struct call call = draw_move(self, range_in_mapping(self), false);
    call.flags = CALL_MAY_MOVE | CALL_KEEP_SOURCE | (chance(self, 70) ? CALL_FIXED : 0);
    call.result = call.flags & CALL_FIXED ? call.result : 0;
    return call;
}

/* Advice that may not be drawn gives way to ADVICE_NONE. */
static struct call draw_advice(struct generator *self, enum advice first, enum advice last)
{
    struct call call = call_on_mapped(self, CALL_MADVISE);
    for (int tries = 0; tries < 4 && call.content.advice == ADVICE_NONE; tries++) {
        const enum advice advice = (enum advice)(first + below(self, last + 1u - first));
        call.content.advice = self->repertoire.advice & bit_u64(advice) ? advice : ADVICE_NONE;
    }
    return call;
}

static struct call draw_lock(struct generator *self)
{
    self->has_locked = true;
    const struct call call = draw_advice(self, ADVICE_LOCK, ADVICE_UNLOCK);
    return call.content.advice == ADVICE_UNLOCK ? call : shortened(call);
}

/* MCL_CURRENT alone would populate gigabytes. */
static struct call draw_lock_all(struct generator *self)
{
    static const uint64_t values[] = {0, 0, LOCK_ALL_FUTURE, LOCK_ALL_FUTURE | LOCK_ALL_ON_FAULT,
                                      LOCK_ALL_CURRENT | LOCK_ALL_ON_FAULT};
    const uint64_t value = values[below(self, COUNT_OF(values))];
    self->has_locked = true;
    self->locks_future = self->locks_future || value == LOCK_ALL_FUTURE;
    return (struct call){.kind = CALL_SETTING, .setting = {value, SETTING_LOCK_ALL}};
}

static bool allows(const struct listing *mappings, uint64_t address, vmsim_prot_t access)
{
    const struct listed *mapping = listing_next(mappings, address);
    return mapping && (mapping->prot & access);
}

static struct call draw_touch(struct generator *self, vmsim_prot_t access)
{
    vmsim_range_t range = range_in_mapping(self);
    for (int tries = 0; tries < 3 && !allows(self->mappings, range.start, access); tries++) {
        range = range_in_mapping(self);
    }
    uint64_t address = chance(self, 50) ? range.start : range.end - PAGE;
    if (may_draw(self, STEP_GROWSDOWN) && chance(self, 25)) {
        address = range.start - few_pages(self);
    }
    return (struct call){
        .kind = CALL_TOUCH, .address = address, .length = PAGE, .content.prot = access};
}

static struct call draw(struct generator *self, enum step_kind kind)
{
    struct call call;
    switch (kind) {
    case STEP_MAP_SHARED:
        return draw_map(self, VMSIM_KIND_SHARED, occasional_map_flags(self));
    case STEP_MAP_FILE:
        return draw_file_map(self);
    case STEP_MAP_FLAGS:
        return draw_map(self, VMSIM_KIND_ANONYMOUS, any_map_flags(self));
    case STEP_MAP_LOCKED:
        self->has_locked = true;
        return draw_map(self, VMSIM_KIND_ANONYMOUS, CONTENT_LOCKED | occasional_map_flags(self));
    case STEP_GROWSDOWN:
        return draw_map(self, VMSIM_KIND_ANONYMOUS, CONTENT_GROWSDOWN | occasional_map_flags(self));
    case STEP_DROPPABLE:
        return draw_map(self, VMSIM_KIND_ANONYMOUS, CONTENT_DROPPABLE | occasional_map_flags(self));
    case STEP_HUGETLB:
        return draw_hugetlb_map(self);
    case STEP_UNMAP:
        return call_on_mapped(self, CALL_MUNMAP);
    case STEP_PROTECT:
        call = call_on_mapped(self, CALL_MPROTECT);
        call.content.prot = any_protection(self);
        return call;
    case STEP_RESIZE:
        return draw_resize(self);
    case STEP_MOVE:
        return draw_move(self, range_in_mapping(self), true);
    case STEP_MOVE_MANY:
        return draw_move(self, any_range(self), false);
    case STEP_DONTUNMAP:
        return draw_dontunmap(self);
    case STEP_DISCARD:
        return draw_advice(self, ADVICE_DONTNEED,
                           chance(self, 60) ? ADVICE_DONTNEED : ADVICE_REMOVE);
    case STEP_ADVISE:
        return draw_advice(self, chance(self, 30) ? ADVICE_NORMAL : ADVICE_DONTFORK,
                           ADVICE_NOHUGEPAGE);
    case STEP_POPULATE:
        return shortened(draw_advice(self, ADVICE_POPULATE_READ, ADVICE_POPULATE_WRITE));
    case STEP_GUARD:
        return shortened(draw_advice(self, ADVICE_GUARD_INSTALL, ADVICE_GUARD_REMOVE));
    case STEP_LOCK:
        return draw_lock(self);
    case STEP_LOCK_ALL:
        return draw_lock_all(self);
    case STEP_SEAL:
        return shortened(draw_advice(self, ADVICE_SEAL, ADVICE_SEAL));
    case STEP_NAME:
        call = draw_advice(self, ADVICE_NAME, ADVICE_NAME);
        call.content.merge_key = (uint32_t)below(self, 3);
        return call;
    case STEP_BRK:
        return (struct call){.kind = CALL_BRK, .address = HEAP_START + below(self, 24) * PAGE / 2};
    case STEP_READ:
        return draw_touch(self, VMSIM_PROT_READ);
    case STEP_WRITE:
        return draw_touch(self, VMSIM_PROT_WRITE);
    case STEP_FORK:
        return (struct call){.kind = CALL_CLONE, .flags = chance(self, 65) ? CALL_IS_LAST : 0};
    default:
        return draw_map(self, VMSIM_KIND_ANONYMOUS, 0);
    }
}

static uint32_t weight_of(const struct generator *self, enum step_kind kind)
{
    return may_draw(self, kind) ? kinds[kind].weight : 0;
}

struct call generator_next(struct generator *generator, const struct listing *mappings)
{
    generator->mappings = mappings;
    uint64_t total = 0;
    for (enum step_kind kind = 0; kind < STEP_KIND_COUNT; kind++) {
        total += weight_of(generator, kind);
    }
    enum step_kind kind = 0;
    for (uint64_t left = below(generator, total); left >= weight_of(generator, kind); kind++) {
        left -= weight_of(generator, kind);
    }
    return draw(generator, kind);
}
