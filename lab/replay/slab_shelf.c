#include "lab/replay/slab_shelf.h"

struct pool_slab *slab_shelf_take(struct slab_shelf *shelf)
{
    struct pool_slab *slabs = NULL;
    for (size_t i = 0; !slabs && i < SHELF_PLACES; i++) {
        slabs = atomic_load(&shelf->places[i]) ? atomic_exchange(&shelf->places[i], NULL) : NULL;
    }
    return slabs;
}

void slab_shelf_put(struct slab_shelf *shelf, struct pool_slab *slabs)
{
    for (size_t i = 0; i < SHELF_PLACES; i++) {
        struct pool_slab *none = NULL;
        if (atomic_compare_exchange_strong(&shelf->places[i], &none, slabs)) {
            return;
        }
    }
    pool_free_slabs(slabs);
}

void slab_shelf_clear(struct slab_shelf *shelf)
{
    for (struct pool_slab *slabs; (slabs = slab_shelf_take(shelf));) {
        pool_free_slabs(slabs);
    }
}
