#include "compat/rtems/id_table.h"

#include <assert.h>
#include <stdlib.h>

enum { CLASSIC_API = 2, LOCAL_NODE = 1, LAST_INDEX = 0xffff, FIRST_CAPACITY = 16 };

struct id_slot {
    void *object; /* null once freed */
    rtems_name name;
    uint32_t next_freed;
};

static rtems_id id_at(const struct id_table *table, uint32_t index)
{
    return rtems_build_id(CLASSIC_API, table->class, LOCAL_NODE, index);
}

static uint32_t index_of(rtems_id id)
{
    return id & LAST_INDEX;
}

static struct id_slot *slot_at(const struct id_table *table, uint32_t index)
{
    return &table->slots[index - 1];
}

static bool has_unused_index(const struct id_table *table, uint32_t maximum)
{
    return table->issued < maximum && table->issued < LAST_INDEX;
}

rtems_status_code id_table_reserve(struct id_table *table, uint32_t maximum)
{
    if (!has_unused_index(table, maximum)) {
        return table->oldest_freed != 0 ? RTEMS_SUCCESSFUL : RTEMS_TOO_MANY;
    }
    if (table->issued == table->capacity) {
        const uint32_t capacity = table->capacity > 0 ? 2 * table->capacity : FIRST_CAPACITY;
        struct id_slot *slots = reallocarray(table->slots, capacity, sizeof *slots);
        if (!slots) {
            return RTEMS_NO_MEMORY;
        }
        table->slots = slots;
        table->capacity = capacity;
    }
    return RTEMS_SUCCESSFUL;
}

rtems_id id_table_add(struct id_table *table, uint32_t maximum, rtems_name name, void *object)
{
    uint32_t index = table->oldest_freed;
    if (has_unused_index(table, maximum)) {
        index = ++table->issued;
    } else {
        table->oldest_freed = slot_at(table, index)->next_freed;
    }
    *slot_at(table, index) = (struct id_slot){.object = object, .name = name};
    return id_at(table, index);
}

void id_table_remove(struct id_table *table, rtems_id id)
{
    assert(id_table_get(table, id));
    const uint32_t index = index_of(id);
    *slot_at(table, index) = (struct id_slot){0};
    if (table->oldest_freed == 0) {
        table->oldest_freed = index;
    } else {
        slot_at(table, table->newest_freed)->next_freed = index;
    }
    table->newest_freed = index;
}

void *id_table_get(const struct id_table *table, rtems_id id)
{
    const uint32_t index = index_of(id);
    const bool was_issued = index > 0 && index <= table->issued && id == id_at(table, index);
    return was_issued ? slot_at(table, index)->object : NULL;
}

rtems_id id_table_search(const struct id_table *table, rtems_name name)
{
    for (uint32_t index = 1; index <= table->issued; index++) {
        const struct id_slot *slot = slot_at(table, index);
        if (slot->object && slot->name == name) {
            return id_at(table, index);
        }
    }
    return RTEMS_ID_NONE;
}
