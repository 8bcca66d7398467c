/* The model's handles, and the calls on handles of any type. */
#include "tests/model/calls.h"

uint64_t handles_to(const struct thing *thing)
{
    uint64_t count = 0;
    for (EACH(handle, world.handles)) {
        count += handle->thing == thing;
    }
    return count;
}

static bool has_type(const struct thing *thing, vmsim_object_type_t type)
{
    return type == VMSIM_OBJECT_ANY || thing->type == type;
}

static struct naive_handle *any_handle(vmsim_object_type_t type, const struct naive_process *holder)
{
    const size_t start = choose(HANDLES);
    for (size_t i = 0; i < HANDLES; i++) {
        struct naive_handle *handle = &world.handles[(start + i) % HANDLES];
        if (handle->thing && has_type(handle->thing, type) &&
            (!holder || handle->holder == holder)) {
            return handle;
        }
    }
    return NULL;
}

static uint64_t usefulness(const struct naive_handle *handle)
{
    const struct naive_region *region = region_of(*handle);
    return handle->thing->type == VMSIM_OBJECT_VMAR && region->process ? range_size(region->range)
                                                                       : 0;
}

struct naive_handle *useful_handle(vmsim_object_type_t type, const struct naive_process *holder)
{
    struct naive_handle *best = any_handle(type, holder);
    for (uint64_t tries = type == VMSIM_OBJECT_VMAR ? choose(4) : 0; best && tries > 0; tries--) {
        struct naive_handle *other = any_handle(type, holder);
        best = usefulness(other) > usefulness(best) ? other : best;
    }
    return best;
}

static struct naive_handle *callers_handle(vmsim_handle_t value)
{
    for (EACH(handle, world.handles)) {
        if (handle->value == value && handle->thing && handle->holder == world.caller) {
            return handle;
        }
    }
    return NULL;
}

static vmsim_handle_t choose_value(vmsim_object_type_t type)
{
    const struct naive_handle *good = rarely(24) ? NULL : useful_handle(type, world.caller);
    if (good) {
        return good->value;
    }
    const vmsim_handle_t value = world.handles[choose(HANDLES)].value;
    return rarely(3) ? value ^ 1u << choose(32) : value;
}

static struct thing *blank(vmsim_object_type_t type)
{
    static uint8_t no_bytes[1];
    static struct naive_object object = {.owner = &object, .bytes = no_bytes};
    static struct naive_region region;
    static struct naive_process process;
    region.range = world.fixture.range;
    if (type == VMSIM_OBJECT_VMAR) {
        return &region.thing;
    }
    return type == VMSIM_OBJECT_PROCESS ? &process.thing : &object.thing;
}

struct naive_handle pick_handle(vmsim_object_type_t type, vmsim_rights_t needed)
{
    const vmsim_handle_t value = choose_value(type);
    const struct naive_handle *handle = callers_handle(value);
    if (!handle || !has_type(handle->thing, type)) {
        refuse_at_once_if(true, handle ? VMSIM_WRONG_TYPE : VMSIM_BAD_HANDLE);
        return (struct naive_handle){.thing = blank(type), .value = value};
    }
    refuse_at_once_if((needed & ~handle->rights) != 0, VMSIM_ACCESS_DENIED);
    return *handle;
}

struct naive_handle *add_handle(struct naive_process *holder, vmsim_handle_t value,
                                struct thing *thing, vmsim_rights_t rights)
{
    size_t slot = choose(HANDLES);
    while (world.handles[slot].thing) {
        slot = (slot + 1) % HANDLES;
    }
    world.handles[slot] = (struct naive_handle){holder, thing, value, rights, false};
    vmsim_handle_info_t info;
    EXPECT_OK(vmsim_handle_info(holder->real, value, &info));
    thing->koid = thing->koid ? thing->koid : info.koid;
    EXPECT_EQ(info.koid, thing->koid);
    EXPECT_EQ(info.type, thing->type);
    EXPECT_EQ(info.rights, rights);
    EXPECT_EQ(info.handle_count, handles_to(thing));
    return &world.handles[slot];
}

void forget_handle(vmsim_handle_t value)
{
    callers_handle(value)->thing = NULL;
}

static bool is_spared(struct naive_handle handle)
{
    return handle.precious && !rarely(256);
}

/* Any process may close a handle, so that idle ones do not keep all the records. */
void call_close(void)
{
    struct naive_process *usual_caller = world.caller;
    const struct naive_handle *anybodys = any_handle(VMSIM_OBJECT_ANY, NULL);
    world.caller = anybodys ? anybodys->holder : world.caller;
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_ANY, 0);
    if (!is_spared(handle) && succeeded(vmsim_handle_close(world.caller->real, handle.value))) {
        forget_handle(handle.value);
        end_orphans();
    }
    world.caller = usual_caller;
}

/* Mostly the handle's rights less one. */
static vmsim_rights_t choose_rights(struct naive_handle handle)
{
    static const vmsim_rights_t telling[] = {
        VMSIM_RIGHT_READ,      VMSIM_RIGHT_WRITE,        VMSIM_RIGHT_EXECUTE, VMSIM_RIGHT_MAP,
        VMSIM_RIGHT_DUPLICATE, VMSIM_RIGHT_OP_CHILDREN,  VMSIM_RIGHT_RESIZE,  VMSIM_RIGHT_INSPECT,
        VMSIM_RIGHT_DESTROY,   VMSIM_RIGHT_GET_PROPERTY, VMSIM_RIGHT_SAME};
    const vmsim_rights_t rights =
        rarely(4) ? VMSIM_RIGHT_SAME : handle.rights ^ telling[choose(COUNT_OF(telling))];
    refuse_if(rights != VMSIM_RIGHT_SAME && (rights & ~handle.rights), VMSIM_INVALID_ARGS);
    return rights;
}

static void add_copy(struct naive_handle original, vmsim_handle_t value, vmsim_rights_t rights)
{
    add_handle(world.caller, value, original.thing,
               rights == VMSIM_RIGHT_SAME ? original.rights : rights);
}

void call_duplicate(void)
{
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_ANY, VMSIM_RIGHT_DUPLICATE);
    const vmsim_rights_t rights = choose_rights(handle);
    vmsim_handle_t copy = UNTOUCHED;
    if (succeeded_with(vmsim_handle_duplicate(world.caller->real, handle.value, rights, &copy),
                       &copy)) {
        add_copy(handle, copy, rights);
    }
}

void call_replace(void)
{
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_ANY, 0);
    const vmsim_rights_t rights = choose_rights(handle);
    vmsim_handle_t copy = UNTOUCHED;
    if (!is_spared(handle) &&
        succeeded_with(vmsim_handle_replace(world.caller->real, handle.value, rights, &copy),
                       &copy)) {
        forget_handle(handle.value);
        add_copy(handle, copy, rights);
    }
}

void call_make_executable(void)
{
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_VMO, 0);
    vmsim_handle_t copy = UNTOUCHED;
    if (succeeded_with(vmsim_vmo_make_executable(world.caller->real, handle.value, &copy), &copy)) {
        forget_handle(handle.value);
        add_copy(handle, copy, handle.rights | VMSIM_RIGHT_EXECUTE);
    }
}
