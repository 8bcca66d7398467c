/*
 * One process's handles.
 *
 * A handle's value is a slot number and that slot's generation, scrambled by a key of the table,
 * above two set bits (as in Zircon, so 0 is never a handle). Closing a handle moves the slot to its
 * next generation, and a slot that has used its last one is retired. No value is ever given out
 * twice, so a stale handle cannot reach a new object. The price is a bound: 2^20 handles at once,
 * and 2^30 over the table's life.
 */
#ifndef HANDLES_HANDLE_TABLE_H
#define HANDLES_HANDLE_TABLE_H

#include "handles/object.h"

struct handle_slot;

struct handle_table {
    struct pool *pool;
    struct handle_slot *slots;
    uint32_t capacity;
    uint32_t slots_used; /* the slots from here up have never been used */
    uint32_t free_list;  /* a slot number plus 1, or 0 */
    uint32_t count;
    uint32_t key;
};

/* An open handle's meaning. */
struct capability {
    struct object *object;
    vmsim_rights_t rights;
    vmsim_handle_t value;
};

/* Tables with different salts give different values for the same slot. */
void handle_table_init(struct handle_table *table, struct pool *pool, uint64_t salt);

void handle_close_all(struct handle_table *table);

/* Closes every handle, and frees the table. */
void handle_table_destroy(struct handle_table *table);

/* Makes sure that the next handle_open has a slot. */
vmsim_status_t handle_reserve(struct handle_table *table);

/* Takes a reference of its own to the object. Call handle_reserve first. */
vmsim_handle_t handle_open(struct handle_table *table, struct object *object,
                           vmsim_rights_t rights);

/* Checks the handle (BAD_HANDLE), then the type (WRONG_TYPE), then the rights (ACCESS_DENIED). */
vmsim_status_t handle_lookup(const struct handle_table *table, vmsim_handle_t handle,
                             vmsim_object_type_t type, vmsim_rights_t needed,
                             struct capability *found);

/* Visits the open handles. Start with a position of 0; false after the last. */
bool handle_next(const struct handle_table *table, uint32_t *position, struct capability *found);

vmsim_status_t handle_close(struct handle_table *table, vmsim_handle_t handle);

/* `rights` is a subset of the original's, or VMSIM_RIGHT_SAME. */
vmsim_status_t handle_duplicate(struct handle_table *table, vmsim_handle_t handle,
                                vmsim_rights_t rights, vmsim_handle_t *copy);

/* Like a duplicate and a close, but needs no right. On failure the original stays open. */
vmsim_status_t handle_replace(struct handle_table *table, vmsim_handle_t handle,
                              vmsim_rights_t rights, vmsim_handle_t *replacement);

/* Null if every slot is open, free or retired and the counts agree; otherwise what is wrong. */
const char *handle_table_check(const struct handle_table *table);

#endif
