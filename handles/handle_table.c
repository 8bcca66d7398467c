#include "handles/handle_table.h"

#include "handles/signals.h"

#include <assert.h>

enum {
    FIXED_BITS = 2,
    FIXED_MASK = (1 << FIXED_BITS) - 1,
    SLOT_BITS = 20,
    MAX_SLOTS = 1 << SLOT_BITS,
    GENERATIONS = 1 << (32 - FIXED_BITS - SLOT_BITS),
    FIRST_CAPACITY = 16,
};

struct handle_slot {
    struct object *object; /* null unless open */
    union {
        vmsim_rights_t rights;
        uint32_t next_free;
    };
    uint32_t generation; /* GENERATIONS once retired */
};

void handle_table_init(struct handle_table *table, struct pool *pool, uint64_t salt)
{
    struct rng scrambler = {salt};
    *table = (struct handle_table){
        .pool = pool,
        .key = (uint32_t)(rng_next(&scrambler) >> (32 + FIXED_BITS)),
    };
}

static uint32_t slot_number(const struct handle_table *table, const struct handle_slot *slot)
{
    return (uint32_t)(slot - table->slots);
}

static vmsim_handle_t value_of(const struct handle_table *table, const struct handle_slot *slot)
{
    const uint32_t plain = slot->generation << SLOT_BITS | slot_number(table, slot);
    return (plain ^ table->key) << FIXED_BITS | FIXED_MASK;
}

static struct handle_slot *find_slot(const struct handle_table *table, vmsim_handle_t handle)
{
    const uint32_t plain = (handle >> FIXED_BITS) ^ table->key;
    const uint32_t number = plain % MAX_SLOTS;
    if ((handle & FIXED_MASK) != FIXED_MASK || number >= table->slots_used) {
        return NULL;
    }
    struct handle_slot *slot = &table->slots[number];
    return slot->object && slot->generation == plain >> SLOT_BITS ? slot : NULL;
}

vmsim_status_t handle_reserve(struct handle_table *table)
{
    if (table->free_list != 0 || table->slots_used < table->capacity) {
        return VMSIM_OK;
    }
    if (table->capacity == MAX_SLOTS) {
        return VMSIM_NO_MEMORY;
    }
    const uint32_t capacity = table->capacity ? table->capacity * 2 : FIRST_CAPACITY;
    struct handle_slot *slots = pool_grow(
        table->pool, table->slots, table->capacity * sizeof *slots, capacity * sizeof *slots);
    if (!slots) {
        return VMSIM_NO_MEMORY;
    }
    table->slots = slots;
    table->capacity = capacity;
    return VMSIM_OK;
}

vmsim_handle_t handle_open(struct handle_table *table, struct object *object, vmsim_rights_t rights)
{
    struct handle_slot *slot;
    if (table->free_list != 0) {
        slot = &table->slots[table->free_list - 1];
        table->free_list = slot->next_free;
    } else {
        assert(table->slots_used < table->capacity);
        slot = &table->slots[table->slots_used++];
    }
    slot->object = object;
    slot->rights = rights;
    object_retain(object);
    object->handle_count++;
    table->count++;
    return value_of(table, slot);
}

vmsim_status_t handle_lookup(const struct handle_table *table, vmsim_handle_t handle,
                             vmsim_object_type_t type, vmsim_rights_t needed,
                             struct capability *found)
{
    const struct handle_slot *slot = find_slot(table, handle);
    if (!slot) {
        return VMSIM_BAD_HANDLE;
    }
    if (type != VMSIM_OBJECT_ANY && type != slot->object->class->type) {
        return VMSIM_WRONG_TYPE;
    }
    if (needed & ~slot->rights) {
        return VMSIM_ACCESS_DENIED;
    }
    *found = (struct capability){slot->object, slot->rights, handle};
    return VMSIM_OK;
}

bool handle_next(const struct handle_table *table, uint32_t *position, struct capability *found)
{
    while (*position < table->slots_used) {
        const struct handle_slot *slot = &table->slots[(*position)++];
        if (slot->object) {
            *found = (struct capability){slot->object, slot->rights, value_of(table, slot)};
            return true;
        }
    }
    return false;
}

static void close_slot(struct handle_table *table, struct handle_slot *slot)
{
    struct object *object = slot->object;
    signals_cancel(object, (struct handle_id){table, value_of(table, slot)});
    slot->object = NULL;
    if (++slot->generation < GENERATIONS) {
        slot->next_free = table->free_list;
        table->free_list = slot_number(table, slot) + 1;
    }
    table->count--;
    if (--object->handle_count == 0 && object->class->last_handle_closed) {
        object->class->last_handle_closed(object);
    }
    object_release(object);
}

vmsim_status_t handle_close(struct handle_table *table, vmsim_handle_t handle)
{
    struct handle_slot *slot = find_slot(table, handle);
    if (!slot) {
        return VMSIM_BAD_HANDLE;
    }
    close_slot(table, slot);
    return VMSIM_OK;
}

void handle_close_all(struct handle_table *table)
{
    for (uint32_t i = 0; i < table->slots_used; i++) {
        if (table->slots[i].object) {
            close_slot(table, &table->slots[i]);
        }
    }
}

void handle_table_destroy(struct handle_table *table)
{
    handle_close_all(table);
    pool_free(table->pool, table->slots, table->capacity * sizeof *table->slots);
    *table = (struct handle_table){.pool = table->pool};
}

static vmsim_status_t derive(struct handle_table *table, vmsim_handle_t handle,
                             vmsim_rights_t needed, vmsim_rights_t rights, vmsim_handle_t *derived)
{
    struct capability original;
    vmsim_status_t status = handle_lookup(table, handle, VMSIM_OBJECT_ANY, needed, &original);
    if (status != VMSIM_OK) {
        return status;
    }
    const vmsim_rights_t granted = rights == VMSIM_RIGHT_SAME ? original.rights : rights;
    if (granted & ~original.rights) {
        return VMSIM_INVALID_ARGS;
    }
    status = handle_reserve(table);
    if (status == VMSIM_OK) {
        *derived = handle_open(table, original.object, granted);
    }
    return status;
}

vmsim_status_t handle_duplicate(struct handle_table *table, vmsim_handle_t handle,
                                vmsim_rights_t rights, vmsim_handle_t *copy)
{
    return derive(table, handle, VMSIM_RIGHT_DUPLICATE, rights, copy);
}

vmsim_status_t handle_replace(struct handle_table *table, vmsim_handle_t handle,
                              vmsim_rights_t rights, vmsim_handle_t *replacement)
{
    const vmsim_status_t status = derive(table, handle, 0, rights, replacement);
    return status == VMSIM_OK ? handle_close(table, handle) : status;
}

/* A watch holds no reference, so it must end with the handle that it was made through. */
static bool watches_have_handles(const struct object *object)
{
    for (struct link *link = object->watches.next; link != &object->watches; link = link->next) {
        const struct handle_id handle = CONTAINER_OF(link, struct signal_watch, link)->handle;
        const struct handle_slot *slot = find_slot(handle.table, handle.value);
        if (!slot || slot->object != object) {
            return false;
        }
    }
    return true;
}

const char *handle_table_check(const struct handle_table *table)
{
    uint32_t open = 0;
    uint32_t reusable = 0;
    for (uint32_t i = 0; i < table->slots_used; i++) {
        const struct handle_slot *slot = &table->slots[i];
        if (slot->object && (slot->object->handle_count == 0 ||
                             slot->object->references < slot->object->handle_count)) {
            return "an object has fewer references than handles";
        }
        if (slot->object && !watches_have_handles(slot->object)) {
            return "a watch on an object's signals has outlived its handle";
        }
        open += slot->object != NULL;
        reusable += !slot->object && slot->generation < GENERATIONS;
    }
    for (uint32_t next = table->free_list; next != 0; next = table->slots[next - 1].next_free) {
        if (table->slots[next - 1].object || reusable-- == 0) {
            return "the free list holds a slot that is not free";
        }
    }
    return open == table->count && reusable == 0 ? NULL : "a handle slot is unaccounted for";
}
