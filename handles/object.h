/*
 * The reference-counted base of everything that a handle can name.
 *
 * Each handle is a reference, and so is each use inside the machine: a mapping holds its VM object,
 * and a region its child regions. An object goes with its last reference, not its last handle. Its
 * koid is never used again. The counts need no atomics, since a machine has one user at a time.
 */
#ifndef HANDLES_OBJECT_H
#define HANDLES_OBJECT_H

#include "vmcore/core.h"

#include <assert.h>

struct object;

struct object_class {
    vmsim_object_type_t type;
    size_t size; /* of the struct, which starts with its struct object */
    /* Releases what the object holds, just before its memory goes. May be null. */
    void (*finish)(struct object *object);
    /* Called as the last handle closes, while that is still a reference. May be null. */
    void (*last_handle_closed)(struct object *object);
};

struct object {
    const struct object_class *class;
    struct core *core;
    vmsim_koid_t koid;
    uint64_t references;
    uint32_t handle_count;
    vmsim_signals_t signals;    /* handles/signals.h changes them */
    struct link watches;        /* of those signals */
    char name[VMSIM_NAME_SIZE]; /* padded with zeros */
};

/* A zeroed object of the class, with a new koid and one reference. Null if memory is short. */
void *object_create(struct core *core, const struct object_class *class);

static inline void object_retain(struct object *object)
{
    assert(object->references > 0);
    object->references++;
}

void object_release(struct object *object);

/* A longer name is cut to fit. */
void object_set_name(struct object *object, const char *name);

#endif
