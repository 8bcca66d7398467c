#include "handles/object.h"

#include <assert.h>
#include <string.h>

/* Zircon keeps the koids below this for itself. */
enum { FIRST_KOID = 1024 };

void *object_create(struct core *core, const struct object_class *class)
{
    assert(class->size >= sizeof(struct object));
    struct object *object = pool_alloc(&core->pool, class->size);
    if (object) {
        *object = (struct object){
            .class = class,
            .core = core,
            .koid = FIRST_KOID + core->objects_created++,
            .references = 1,
        };
        list_init(&object->watches);
        core->objects_alive++;
    }
    return object;
}

void object_release(struct object *object)
{
    assert(object->references > 0);
    if (--object->references > 0) {
        return;
    }
    assert(object->handle_count == 0 && list_is_empty(&object->watches));
    if (object->class->finish) {
        object->class->finish(object);
    }
    object->core->objects_alive--;
    pool_free(&object->core->pool, object, object->class->size);
}

void object_set_name(struct object *object, const char *name)
{
    memset(object->name, 0, sizeof object->name);
    memcpy(object->name, name, strnlen(name, sizeof object->name - 1));
}
