/* The calls on an object's bytes, pages and sizes. */
#include "tests/model/calls.h"

struct extent choose_pages(struct naive_object *object)
{
    const uint64_t pages = sized(object)->size / world.page;
    const uint64_t first = choose(pages);
    const uint64_t offset = or_wild(first * world.page);
    return (struct extent){offset, or_wild((1 + choose(pages - first)) * world.page)};
}

static struct extent choose_bytes(struct naive_object *object)
{
    const uint64_t offset = or_wild(choose(sized(object)->size + 1));
    return (struct extent){offset, choose_transfer_size()};
}

static void judge_extent(struct naive_object *object, struct extent part)
{
    refuse_if(!fits(part.offset, part.size, sized(object)->size), VMSIM_OUT_OF_RANGE);
}

/* The owner's pages that hold some of the range. */
static vmsim_range_t pages_under(struct naive_object *object, uint64_t offset, uint64_t size)
{
    const vmsim_range_t inside =
        range_intersect((vmsim_range_t){offset, saturating_add(offset, size)},
                        (vmsim_range_t){0, sized(object)->size});
    return range_is_empty(inside)
               ? (vmsim_range_t){0, 0}
               : (vmsim_range_t){(object->base + inside.start) / world.page,
                                 (object->base + inside.end - 1) / world.page + 1};
}

uint64_t pinned_pages(struct naive_object *object, uint64_t offset, uint64_t size)
{
    const vmsim_range_t pages = pages_under(object, offset, size);
    uint64_t count = 0;
    for (uint64_t i = pages.start; i < pages.end; i++) {
        count += object->owner->pins[i] > 0;
    }
    return count;
}

void call_read_object(void)
{
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_VMO, VMSIM_RIGHT_READ);
    const struct extent part = choose_bytes(object_of(handle));
    uint8_t buffer[LONGEST_TRANSFER];
    memset(buffer, 0xff, part.size);
    judge_extent(object_of(handle), part);
    needs_no_new_page();
    if (succeeded(
            vmsim_vmo_read(world.caller->real, handle.value, part.offset, buffer, part.size))) {
        EXPECT(memcmp(buffer, bytes_of(object_of(handle), part.offset), part.size) == 0);
    }
}

void call_write_object(void)
{
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_VMO, VMSIM_RIGHT_WRITE);
    const struct extent part = choose_bytes(object_of(handle));
    const uint8_t *data = choose_data();
    judge_extent(object_of(handle), part);
    if (succeeded(
            vmsim_vmo_write(world.caller->real, handle.value, part.offset, data, part.size))) {
        memcpy(bytes_of(object_of(handle), part.offset), data, part.size);
    }
}

static bool has_relative(const struct naive_object *owner)
{
    bool found = false;
    find_the_living();
    for (EACH(other, world.objects)) {
        found |= other != owner && other->thing.alive && other->family == owner->family;
    }
    return found;
}

void judge_decommit(struct naive_object *object, uint64_t offset, uint64_t size)
{
    refuse_if(object->flags & VMSIM_VMO_CONTIGUOUS, VMSIM_NOT_SUPPORTED);
    judge_extent(object, (struct extent){offset, size});
    if (size > 0) {
        refuse_if(has_relative(object->owner), VMSIM_NOT_SUPPORTED);
        refuse_if((offset | size) % world.page, VMSIM_INVALID_ARGS);
        refuse_if(pinned_pages(object, offset, size) > 0, VMSIM_BAD_STATE);
    }
}

void call_clear_object(void)
{
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_VMO, VMSIM_RIGHT_WRITE);
    struct naive_object *object = object_of(handle);
    const bool decommit = rarely(2);
    const struct extent part = decommit || rarely(3) ? choose_pages(object) : choose_bytes(object);
    if (decommit) {
        judge_decommit(object, part.offset, part.size);
    } else if (part.size > 0) {
        judge_extent(object, part);
    }
    if (succeeded((decommit ? vmsim_vmo_decommit : vmsim_vmo_zero)(world.caller->real, handle.value,
                                                                   part.offset, part.size)) &&
        part.size > 0) {
        memset(bytes_of(object, part.offset), 0, part.size);
    }
}

/* Pins get in the way of so much that most calls take one out. */
void call_pin(void)
{
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_VMO, VMSIM_RIGHT_WRITE);
    struct naive_object *object = object_of(handle);
    struct extent part = choose_bytes(object);
    const bool pin = world.frames > 1 && rarely(4);
    if (!pin && !rarely(4)) {
        for (part.offset = 0; part.offset < sized(object)->size; part.offset += world.page) {
            if (pinned_pages(object, part.offset, 1) > 0) {
                break;
            }
        }
    }
    const vmsim_range_t pages = pages_under(object, part.offset, part.size);
    judge_extent(object, part);
    refuse_if(!pin && pinned_pages(object, part.offset, part.size) < range_size(pages),
              VMSIM_BAD_STATE);
    needs_frames(range_size(pages));
    if (succeeded((pin ? vmsim_vmo_pin : vmsim_vmo_unpin)(world.caller->real, handle.value,
                                                          part.offset, part.size))) {
        for (uint64_t i = pages.start; i < pages.end; i++) {
            object->owner->pins[i] += pin ? 1 : UINT32_MAX;
        }
    }
}

static void judge_side(struct naive_object *object, uint64_t offset, uint64_t size)
{
    judge_extent(object, (struct extent){offset, size});
    refuse_if(object->flags & VMSIM_VMO_CONTIGUOUS, VMSIM_NOT_SUPPORTED);
    refuse_if(pinned_pages(object, offset, size) > 0, VMSIM_BAD_STATE);
}

void call_transfer(void)
{
    static uint8_t moving[OBJECT_PAGES * LARGEST_PAGE];
    const uint64_t size = or_wild(choose(OBJECT_PAGES / 2) * world.page);
    const uint64_t to = or_wild(choose(OBJECT_PAGES / 2) * world.page);
    const uint64_t from = or_wild(choose(OBJECT_PAGES / 2) * world.page);
    refuse_if((size | to | from) % world.page, VMSIM_INVALID_ARGS);
    const struct naive_handle target = pick_handle(VMSIM_OBJECT_VMO, VMSIM_RIGHT_WRITE);
    const struct naive_handle source =
        pick_handle(VMSIM_OBJECT_VMO, VMSIM_RIGHT_READ | VMSIM_RIGHT_WRITE);
    /* As in Zircon, a move onto itself is not looked at any further. */
    const bool moves = target.thing != source.thing || to != from;
    if (moves) {
        judge_side(object_of(target), to, size);
        judge_side(object_of(source), from, size);
    }
    if (succeeded(
            vmsim_vmo_transfer(world.caller->real, target.value, to, source.value, from, size)) &&
        moves) {
        memcpy(moving, bytes_of(object_of(source), from), size);
        memset(bytes_of(object_of(source), from), 0, size);
        memcpy(bytes_of(object_of(target), to), moving, size);
    }
}

void call_resize(void)
{
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_VMO, VMSIM_RIGHT_WRITE);
    struct naive_object *owner = object_of(handle)->owner;
    const bool resizable = owner->flags & VMSIM_VMO_RESIZABLE;
    const uint64_t size = choose_object_size();
    const uint64_t rounded = align_up(size, world.page);
    refuse_if(!resizable, VMSIM_UNAVAILABLE);
    refuse_if(resizable && !(handle.rights & VMSIM_RIGHT_RESIZE), VMSIM_ACCESS_DENIED);
    refuse_if(pinned_pages(owner, rounded, UINT64_MAX) > 0, VMSIM_BAD_STATE);
    refuse_if(!fits(owner->root_offset, rounded, UINT64_MAX), VMSIM_INVALID_ARGS);
    if (succeeded(vmsim_vmo_resize(world.caller->real, handle.value, size))) {
        const uint64_t kept = min_u64(size, owner->size);
        memset(owner->bytes + kept, 0, rounded - kept);
        owner->size = rounded;
        owner->stream_size = size;
    }
}

void call_set_stream_size(void)
{
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_VMO, VMSIM_RIGHT_WRITE);
    struct naive_object *object = sized(object_of(handle));
    const uint64_t size = or_wild(choose(object->size + 1));
    refuse_if(object->flags & VMSIM_VMO_CONTIGUOUS, VMSIM_NOT_SUPPORTED);
    refuse_if(size > object->size, VMSIM_OUT_OF_RANGE);
    if (succeeded(vmsim_vmo_set_stream_size(world.caller->real, handle.value, size)) &&
        size != object->stream_size) {
        const uint64_t kept = min_u64(size, object->stream_size);
        memset(bytes_of(object, kept), 0, object->size - kept);
        object->stream_size = size;
    }
}
