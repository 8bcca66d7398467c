/* The calls that make objects and their children, and that describe them. */
#include "tests/model/calls.h"

uint64_t choose_object_size(void)
{
    const bool too_large = rarely(32);
    refuse_if(too_large, VMSIM_OUT_OF_RANGE);
    if (too_large) {
        return VMSIM_VMO_MAX_SIZE + 1 + choose(UINT64_MAX - VMSIM_VMO_MAX_SIZE);
    }
    const uint64_t size = (OBJECT_PAGES - choose(rarely(2) ? OBJECT_PAGES + 1 : 4)) * world.page;
    return size > 0 && rarely(3) ? size - choose(world.page) : size;
}

static void create_contiguous(void)
{
    const uint64_t size = (1 + choose(4)) * world.page;
    vmsim_handle_t handle = UNTOUCHED;
    /* Each frame that cannot move may spoil a run. */
    needs_frames(world.frames - world.frames / (size / world.page) + 1);
    if (succeeded_with(vmsim_vmo_create_contiguous(world.caller->real, size, 0, 0, &handle),
                       &handle)) {
        struct naive_object *object = new_object(size, VMSIM_VMO_CONTIGUOUS);
        object->stream_size = 0;
        add_handle(world.caller, handle, &object->thing, DATA_RIGHTS | VMSIM_RIGHT_MAP);
    }
}

void call_create_object(void)
{
    if (world.frames >= OBJECT_PAGES && rarely(16)) {
        create_contiguous();
        return;
    }
    const uint64_t size = choose_object_size();
    const uint32_t resizable = rarely(2) ? VMSIM_VMO_RESIZABLE : 0;
    const uint32_t executable = rarely(2) ? VMSIM_VMO_EXECUTABLE : 0;
    vmsim_handle_t handle = UNTOUCHED;
    if (succeeded_with(vmsim_vmo_create(world.caller->real, size, resizable | executable, &handle),
                       &handle)) {
        add_handle(world.caller, handle, &new_object(size, resizable)->thing,
                   DATA_RIGHTS | VMSIM_RIGHT_MAP | (resizable ? VMSIM_RIGHT_RESIZE : 0) |
                       (executable ? VMSIM_RIGHT_EXECUTE : 0));
    }
}

struct child {
    vmsim_child_kind_t kind;
    uint32_t flags;
    struct naive_handle parent;
    vmsim_handle_t handle;
};

static struct child plan_child(vmsim_child_kind_t kind)
{
    static const uint32_t flags[] = {0,
                                     0,
                                     0,
                                     0,
                                     VMSIM_CHILD_RESIZABLE,
                                     VMSIM_CHILD_RESIZABLE,
                                     VMSIM_CHILD_NO_WRITE,
                                     VMSIM_CHILD_IMMUTABLE};
    struct child child = {kind, flags[choose(COUNT_OF(flags))], {0}, UNTOUCHED};
    const bool resizes = kind == VMSIM_CHILD_REFERENCE && child.flags == VMSIM_CHILD_RESIZABLE;
    child.parent = pick_handle(VMSIM_OBJECT_VMO, VMSIM_RIGHT_DUPLICATE | VMSIM_RIGHT_READ |
                                                     (resizes ? VMSIM_RIGHT_RESIZE : 0));
    return child;
}

static bool created(struct child *child, uint64_t offset, uint64_t size)
{
    return succeeded_with(vmsim_vmo_create_child(world.caller->real, child->parent.value,
                                                 child->kind, child->flags, offset, size,
                                                 &child->handle),
                          &child->handle);
}

static void add_child(const struct child *child, struct naive_object *object)
{
    vmsim_rights_t rights = child->parent.rights & ~VMSIM_RIGHT_RESIZE;
    rights |= VMSIM_RIGHT_GET_PROPERTY | VMSIM_RIGHT_SET_PROPERTY;
    if (child->flags == VMSIM_CHILD_RESIZABLE) {
        rights |= VMSIM_RIGHT_RESIZE;
        object->flags |= VMSIM_VMO_RESIZABLE;
    }
    if (child->flags & VMSIM_CHILD_NO_WRITE) {
        rights &= ~VMSIM_RIGHT_WRITE;
    } else if (child->kind == VMSIM_CHILD_SNAPSHOT) {
        rights = (rights | VMSIM_RIGHT_WRITE) & ~VMSIM_RIGHT_EXECUTE;
    }
    add_handle(world.caller, child->handle, &object->thing, rights);
}

void judge_snapshot(struct naive_object *parent, uint64_t offset, uint64_t size)
{
    const uint64_t rounded = align_up(size, world.page);
    refuse_if((parent->flags & VMSIM_VMO_CONTIGUOUS) || offset % world.page, VMSIM_INVALID_ARGS);
    refuse_if(!fits(offset, rounded, UINT64_MAX), VMSIM_OUT_OF_RANGE);
    refuse_if(pinned_pages(parent, offset, rounded) > 0, VMSIM_BAD_STATE);
    refuse_if(!fits(offset, rounded, UINT64_MAX - parent->owner->root_offset - parent->base),
              VMSIM_INVALID_ARGS);
}

struct naive_object *take_snapshot(struct naive_object *parent, uint64_t offset, uint64_t size,
                                   uint32_t flags)
{
    struct naive_object *copy = new_object(size, flags | VMSIM_VMO_SNAPSHOT);
    copy->parent = parent->thing.koid;
    copy->root_offset = parent->owner->root_offset + parent->base + offset;
    copy->family = parent->owner->family;
    if (offset < sized(parent)->size) {
        memcpy(copy->bytes, bytes_of(parent, offset),
               min_u64(copy->size, sized(parent)->size - offset));
    }
    return copy;
}

void call_snapshot(void)
{
    struct child child = plan_child(VMSIM_CHILD_SNAPSHOT);
    const uint64_t offset = or_wild(rarely(3) ? choose(OBJECT_PAGES) * world.page : 0);
    const uint64_t size = choose_object_size();
    judge_snapshot(object_of(child.parent), offset, size);
    if (created(&child, offset, size)) {
        const uint32_t flags = child.flags == VMSIM_CHILD_IMMUTABLE ? VMSIM_VMO_IMMUTABLE : 0;
        add_child(&child, take_snapshot(object_of(child.parent), offset, size, flags));
    }
}

static struct naive_object *new_view(const struct naive_object *parent, uint64_t offset,
                                     uint64_t size, uint32_t flags)
{
    struct naive_object *view = new_object(size, flags);
    view->owner = parent->owner;
    view->base = parent->base + offset;
    view->parent = parent->thing.koid;
    view->stream_size = flags & VMSIM_VMO_CONTIGUOUS ? 0 : size;
    return view;
}

void call_slice(void)
{
    struct child child = plan_child(VMSIM_CHILD_SLICE);
    struct naive_object *parent = object_of(child.parent);
    const struct extent part = choose_pages(parent);
    refuse_if(part.size > VMSIM_VMO_MAX_SIZE, VMSIM_OUT_OF_RANGE);
    refuse_if(child.flags == VMSIM_CHILD_RESIZABLE || part.offset % world.page ||
                  !fits(part.offset, part.size, sized(parent)->size),
              VMSIM_INVALID_ARGS);
    refuse_if(parent->owner->flags & VMSIM_VMO_RESIZABLE, VMSIM_NOT_SUPPORTED);
    if (created(&child, part.offset, part.size)) {
        add_child(&child, new_view(parent, part.offset, part.size,
                                   VMSIM_VMO_SLICE | (parent->flags & VMSIM_VMO_CONTIGUOUS)));
    }
}

void call_reference(void)
{
    struct child child = plan_child(VMSIM_CHILD_REFERENCE);
    const struct naive_object *parent = object_of(child.parent);
    const uint64_t size = or_wild(0);
    refuse_if(size != 0, VMSIM_INVALID_ARGS);
    refuse_if(parent->flags & (VMSIM_VMO_SLICE | VMSIM_VMO_CONTIGUOUS), VMSIM_NOT_SUPPORTED);
    if (created(&child, 0, size)) {
        add_child(&child, new_view(parent, 0, 0, VMSIM_VMO_REFERENCE));
    }
}

void call_describe_object(void)
{
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_VMO, 0);
    struct naive_object *object = object_of(handle);
    vmsim_vmo_info_t info;
    if (!succeeded(vmsim_vmo_info(world.caller->real, handle.value, &info))) {
        return;
    }
    uint64_t children = 0;
    vmsim_koid_t parent = 0;
    find_the_living();
    for (EACH(other, world.objects)) {
        children += other->thing.alive && other->parent == object->thing.koid;
        parent =
            other->thing.alive && other->thing.koid == object->parent ? object->parent : parent;
    }
    EXPECT_EQ(info.parent_koid, parent);
    EXPECT_EQ(info.children, children);
    EXPECT_EQ(info.flags, object->flags);
    EXPECT_EQ(info.size, sized(object)->size);
    EXPECT_EQ(info.stream_size, sized(object)->stream_size);
    EXPECT_EQ(info.pinned_bytes / world.page,
              object->owner == object ? pinned_pages(object, 0, object->size) : 0);
}
