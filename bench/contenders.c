/* vmsim's index and public calls, behind the interfaces of peer.h. */
#include "base/range/range_index.h"
#include "bench/bench.h"

#include <stdlib.h>

/* The index alone, with no machine around it. */
struct bare {
    struct range_index index;
    struct pool pool;
};

/* An index that searches with this instruction set, or null if the CPU lacks it. */
static void *create_for(enum range_isa isa)
{
    if (!range_search_for(isa)) {
        return NULL;
    }
    struct bare *bare = allocate(1, sizeof *bare);
    range_index_init(&bare->index, &bare->pool, PAGE);
    bare->index.search = range_search_for(isa);
    return bare;
}

static void *create_avx512(void)
{
    return create_for(RANGE_AVX512);
}

static void *create_avx2(void)
{
    return create_for(RANGE_AVX2);
}

static void *create_neon(void)
{
    return create_for(RANGE_NEON);
}

static void *create_portable(void)
{
    return create_for(RANGE_PORTABLE);
}

static uint64_t place(void *index, uint64_t size, void *item)
{
    struct bare *bare = index;
    vmsim_fit_t fit;
    if (!range_index_lowest_fit(&bare->index, &(vmsim_query_t){size, PAGE, SPACE_LOW, SPACE_HIGH},
                                &fit) ||
        !range_index_add(&bare->index, (vmsim_range_t){fit.address, fit.address + size}, item)) {
        abort();
    }
    return fit.address;
}

static void release(void *index, uint64_t address, uint64_t size)
{
    struct bare *bare = index;
    struct range_cursor cursor;
    (void)size;
    range_index_seek(&bare->index, address, &cursor);
    range_index_remove(&bare->index, &cursor);
}

static void *find(void *index, uint64_t address)
{
    const struct bare *bare = index;
    return range_index_find(&bare->index, address);
}

static uint64_t bytes(void *index)
{
    const struct bare *bare = index;
    return bare->pool.bytes_in_use;
}

static void destroy(void *index)
{
    struct bare *bare = index;
    pool_destroy(&bare->pool);
    free(bare);
}

const struct index_peer index_avx512 = {create_avx512, place, release, find, bytes, destroy};
const struct index_peer index_avx2 = {create_avx2, place, release, find, bytes, destroy};
const struct index_peer index_neon = {create_neon, place, release, find, bytes, destroy};
const struct index_peer index_portable = {create_portable, place, release, find, bytes, destroy};

static void *create_machine(void)
{
    struct simulated *simulated = allocate(1, sizeof *simulated);
    *simulated = simulated_create(NULL);
    return simulated;
}

static uint64_t map(void *simulated, uint64_t size, void *item)
{
    (void)item;
    return simulated_map(simulated, size);
}

static void unmap(void *index, uint64_t address, uint64_t size)
{
    const struct simulated *simulated = index;
    must(vmsim_vmar_unmap(simulated->process, simulated->root, address, size));
}

static uint64_t machine_bytes(void *index)
{
    const struct simulated *simulated = index;
    vmsim_machine_info_t info = {0};
    must(vmsim_machine_info(simulated->machine, &info));
    return info.bookkeeping_bytes;
}

static void destroy_machine(void *index)
{
    struct simulated *simulated = index;
    vmsim_machine_destroy(simulated->machine);
    free(simulated);
}

const struct index_peer public_calls = {create_machine, map,           unmap,
                                        NULL,           machine_bytes, destroy_machine};
