#include "compat/runtime/runtime.h"

#include <dlfcn.h>
#include <stdatomic.h>

/* A cache holds this function's address once the look-up has found no definition. */
static void absent(void)
{
}

any_function *next_definition(const char *name, _Atomic(any_function *) *cache)
{
    /* C has no conversion from an object pointer to a function pointer, but POSIX promises one. */
    union {
        void *object;
        any_function *function;
    } found = {.function = atomic_load_explicit(cache, memory_order_relaxed)};
    if (!found.function) {
        found.object = dlsym(RTLD_NEXT, name);
        found.function = found.function ? found.function : absent;
        atomic_store_explicit(cache, found.function, memory_order_relaxed);
    }
    return found.function == absent ? NULL : found.function;
}
