/*
 * The ids of one class of objects. An id has no generation, so reuse is put off as long as it can
 * be: unused indexes go first, then freed ones, oldest first. Hold the scheduler's lock.
 */
#ifndef COMPAT_RTEMS_ID_TABLE_H
#define COMPAT_RTEMS_ID_TABLE_H

#include <rtems.h>

enum object_class { CLASS_TASK = 1, CLASS_REGION = 6 };

/* Start from zeros and a class. Indexes count from 1, and 0 is none. */
struct id_table {
    enum object_class class;
    struct id_slot *slots;
    uint32_t capacity;
    uint32_t issued; /* the highest index so far */
    uint32_t oldest_freed;
    uint32_t newest_freed;
};

/* Makes sure that one id can be added: RTEMS_TOO_MANY or RTEMS_NO_MEMORY if not. */
rtems_status_code id_table_reserve(struct id_table *table, uint32_t maximum);

/* Call id_table_reserve first, with the same maximum. */
rtems_id id_table_add(struct id_table *table, uint32_t maximum, rtems_name name, void *object);

/* The id must be in use. */
void id_table_remove(struct id_table *table, rtems_id id);

/* Null unless the id is in use. */
void *id_table_get(const struct id_table *table, rtems_id id);

/* The lowest id with this name, or RTEMS_ID_NONE. */
rtems_id id_table_search(const struct id_table *table, rtems_name name);

#endif
