#include "lab/replay/future.h"

#include "base/arith.h"
#include "lab/replay/cut_ends.h"
#include "vmar/study.h"

#include <stdlib.h>
#include <string.h>

/* A block number in one space. */
struct live_block {
    size_t entry;
    uint64_t bytes; /* still mapped; 0 if the number is not in use */
};

struct future_space {
    uint64_t number;
    struct live_block *blocks;
    size_t capacity;
};

static bool makes_block(const struct event *event)
{
    return event->kind == EVENT_MAP || event->kind == EVENT_REMAP;
}

/* Returns the array with room for `index`, and zeros in its new part; or null, and leaves it alone.
 */
static void *with_room(void *array, size_t *capacity, size_t index, size_t item_size)
{
    if (index < *capacity) {
        return array;
    }
    const size_t larger = 2 * index + 1;
    char *grown = reallocarray(array, larger, item_size);
    if (grown) {
        memset(grown + *capacity * item_size, 0, (larger - *capacity) * item_size);
        *capacity = larger;
    }
    return grown;
}

/* Null if the number is not in use. */
static struct live_block *live_block(const struct future_space *space, uint32_t block)
{
    return block < space->capacity && space->blocks[block].bytes > 0 ? &space->blocks[block] : NULL;
}

/* Null for a block that came with a fork, whose life is measured in the space that made it. */
static vmsim_foresight_t *own_entry(const struct future *future, const struct future_space *space,
                                    const struct live_block *block)
{
    vmsim_foresight_t *entry = block ? &future->blocks[block->entry] : NULL;
    return entry && entry->space == space->number ? entry : NULL;
}

static void end_space(struct future *future, struct future_space *space)
{
    for (uint32_t block = 0; block < space->capacity; block++) {
        vmsim_foresight_t *entry = own_entry(future, space, live_block(space, block));
        if (entry) {
            entry->lifetime = future->now - entry->born;
        }
    }
    free(space->blocks);
    *space = (struct future_space){0};
}

static bool start_space(struct future *future, const struct event *event)
{
    future->studies = future->studies ? future->studies : studies_create();
    if (!future->studies) {
        return false;
    }
    struct future_space *spaces =
        with_room(future->spaces, &future->space_capacity, event->space, sizeof *spaces);
    if (!spaces) {
        return false;
    }
    future->spaces = spaces;
    struct future_space *space = &spaces[event->space];
    space->number = ++future->spaces_made;
    if (event->kind != EVENT_FORK || spaces[event->parent].capacity == 0) {
        return true;
    }
    const struct future_space *parent = &spaces[event->parent];
    space->blocks = reallocarray(NULL, parent->capacity, sizeof *space->blocks);
    if (space->blocks) {
        space->capacity = parent->capacity;
        memcpy(space->blocks, parent->blocks, parent->capacity * sizeof *space->blocks);
    }
    return space->blocks != NULL;
}

/* Returns the block's entry if it is the space's own, and this has ended it. */
static vmsim_foresight_t *take_away(struct future *future, const struct future_space *space,
                                    const struct extent *extent)
{
    struct live_block *block = live_block(space, extent->block);
    if (!block) {
        return NULL;
    }
    vmsim_foresight_t *entry = own_entry(future, space, block);
    block->bytes -= min_u64(block->bytes, extent->length);
    if (!entry || block->bytes > 0) {
        return NULL;
    }
    entry->lifetime = future->now - entry->born;
    entry->freed = true;
    return entry;
}

/* A mremap that shrinks a block arrives as an unmap of its tail. */
static void unmap(struct future *future, const struct future_space *space,
                  const struct event *event)
{
    const struct extent *extent = &event->extent;
    vmsim_foresight_t *entry = own_entry(future, space, live_block(space, extent->block));
    if (entry && !event->by_munmap && extent->offset > 0 &&
        extent->offset + extent->length == entry->final_size) {
        entry->final_size = extent->offset;
    }
    if (!take_away(future, space, extent) && entry) {
        follow_cut(entry, extent, future->now);
    }
}

static void follow_remap(struct future *future, const struct future_space *space,
                         const struct event *event, vmsim_foresight_t *entry)
{
    const struct live_block *source = live_block(space, event->source.block);
    entry->ever_executable = source && future->blocks[source->entry].ever_executable;
    vmsim_foresight_t *ended =
        event->keeps_source ? NULL : take_away(future, space, &event->source);
    if (ended) {
        ended->next = entry->index;
    }
}

/* A run may ask for twice an arena's size, and trim it at once, though the recording did not. */
static vmsim_slack_t slack_of(const struct event *map)
{
    const struct trim *trim = &map->trim;
    const uint64_t length = map->extent.length;
    if (trim->align == 0) {
        return map->where.for_arena && is_power_of_two(length)
                   ? (vmsim_slack_t){length, 2 * length, 0, length, 1}
                   : (vmsim_slack_t){0};
    }
    if (trim->tries_exact_size) {
        return (vmsim_slack_t){trim->align, trim->keep, 0, trim->keep, 0};
    }
    return (vmsim_slack_t){trim->align, length, trim->always_cuts_head ? trim->align : 0,
                           trim->keep, UINT64_MAX};
}

static void cut_slack(struct future *future, const struct future_space *space,
                      const struct event *event)
{
    vmsim_foresight_t *entry = own_entry(future, space, live_block(space, event->extent.block));
    if (entry) {
        entry->slack.lifetime = future->now - entry->born;
    }
}

static bool add_block(struct future *future, struct future_space *space, const struct event *event)
{
    vmsim_foresight_t *entries =
        with_room(future->blocks, &future->capacity, future->count, sizeof *entries);
    future->blocks = entries ? entries : future->blocks;
    struct live_block *blocks =
        with_room(space->blocks, &space->capacity, event->extent.block, sizeof *blocks);
    space->blocks = blocks ? blocks : space->blocks;
    if (!entries || !blocks) {
        return false;
    }
    const bool in_region = event->where.kind == ADDRESS_IN_REGION;
    const bool is_trimmed = event->kind == EVENT_MAP && !in_region && event->trim.align != 0;
    vmsim_foresight_t *entry = &entries[future->count];
    *entry = (vmsim_foresight_t){
        .space = space->number,
        .born = future->now,
        .size = event->extent.length,
        .align = bit_u64(event->where.align_log2),
        .final_size = is_trimmed ? event->trim.keep : event->extent.length,
        .index = future->count++,
        .ever_executable = (event->content.prot & VMSIM_PROT_EXECUTE) != 0,
        .fixed = event->where.kind == ADDRESS_FIXED || event->where.kind == ADDRESS_ANCHORED ||
                 (in_region &&
                  (event->region.rule == REGION_AT || event->region.rule == REGION_ANCHORED)),
    };
    if (event->kind == EVENT_REMAP) {
        follow_remap(future, space, event, entry);
    } else if (event->where.kind == ADDRESS_IN_REGION) {
        entry->in_region = event->region.parent != ROOT_REGION;
    } else {
        entry->slack = slack_of(event);
    }
    blocks[event->extent.block] = (struct live_block){entry->index, entry->final_size};
    return true;
}

static void change_protection(struct future *future, const struct future_space *space,
                              const struct event *event)
{
    const struct live_block *block = live_block(space, event->extent.block);
    if (block && (event->content.prot & VMSIM_PROT_EXECUTE)) {
        future->blocks[block->entry].ever_executable = true;
    }
}

bool future_accept(struct future *future, const struct event *event)
{
    if (event->kind == EVENT_START || event->kind == EVENT_FORK) {
        return start_space(future, event);
    }
    if (event->kind == EVENT_OBJECT) {
        return true;
    }
    struct future_space *space = &future->spaces[event->space];
    future->now += event->begins_call && !event->failed;
    if (makes_block(event)) {
        return add_block(future, space, event);
    }
    if (event->denied) {
        return true;
    }
    if (event->kind == EVENT_EXIT || event->kind == EVENT_EXEC) {
        end_space(future, space);
    } else if (event->kind == EVENT_UNMAP) {
        unmap(future, space, event);
    } else if (event->kind == EVENT_TRIM) {
        cut_slack(future, space, event);
    } else if (event->kind == EVENT_JOIN && !event->keeps_source) {
        take_away(future, space, &event->extent);
    } else if (event->kind == EVENT_PROTECT || event->kind == EVENT_OVERLAY) {
        change_protection(future, space, event);
    }
    return true;
}

static void end_all_spaces(struct future *future)
{
    for (size_t i = 0; i < future->space_capacity; i++) {
        end_space(future, &future->spaces[i]);
    }
}

/* A remap's entry comes after its source's, so going backwards settles a chain in one pass. */
void future_finish(struct future *future)
{
    end_all_spaces(future);
    for (size_t i = future->count; i-- > 0;) {
        vmsim_foresight_t *entry = &future->blocks[i];
        if (entry->next != 0) {
            const vmsim_foresight_t *next = &future->blocks[entry->next];
            entry->lifetime += next->lifetime;
            entry->final_size = next->final_size;
            entry->ever_executable |= next->ever_executable;
            entry->freed = next->freed;
        }
    }
}

const vmsim_foresight_t *future_entry(const struct future *future, const struct event *event,
                                      size_t *blocks_made)
{
    static const vmsim_foresight_t never_mapped = {.align = 1, .index = SIZE_MAX};
    return makes_block(event) ? &future->blocks[(*blocks_made)++] : &never_mapped;
}

void future_destroy(struct future *future)
{
    end_all_spaces(future);
    studies_destroy(future->studies);
    free(future->spaces);
    free(future->blocks);
    *future = (struct future){0};
}
