/* Aligned placement among a million gaps that are large enough, but misaligned. */
#include "base/range/range_index.h"
#include "bench/bench.h"

#include <inttypes.h>
#include <stdio.h>

enum { GAPS = 1000000, STEPS = 200000 };

/*
 * An index with a one-page range, a wall, at each multiple of `align`. A block of half that size
 * fits in every gap, but at an aligned address only where a wall has been removed.
 */
struct field {
    struct pool pool;
    struct range_index index;
    uint64_t align;
    struct rng rng;
};

static void build_wall(struct field *field, uint64_t address, uint64_t size)
{
    require(range_index_add(&field->index, (vmsim_range_t){address, address + size}, field),
            "out of memory");
}

static void remove_at(struct field *field, uint64_t address)
{
    struct range_cursor cursor;
    range_index_seek(&field->index, address, &cursor);
    range_index_remove(&field->index, &cursor);
}

/*
 * A step removes a random wall, places a block, removes it and builds the wall again. So the index
 * keeps changing, and the one aligned place is somewhere new each time. Returns ns for each step.
 */
static double time_steps(struct field *field, uint64_t align, uint32_t steps)
{
    const vmsim_query_t query = {field->align / 2, align, PAGE, RANGE_LIMIT};
    const uint64_t start = now_ns();
    for (uint32_t step = 0; step < steps; step++) {
        const uint64_t wall = (1 + rng_below(&field->rng, GAPS)) * field->align;
        vmsim_fit_t fit = {0};
        remove_at(field, wall);
        require(range_index_lowest_fit(&field->index, &query, &fit) &&
                    fit.address == (align == PAGE ? PAGE : wall),
                "a block went to the wrong place");
        build_wall(field, fit.address, query.size);
        remove_at(field, fit.address);
        build_wall(field, wall, PAGE);
    }
    return (double)(now_ns() - start) / steps;
}

static void compare_at(uint64_t align)
{
    struct field field = {.align = align};
    range_index_init(&field.index, &field.pool, PAGE);
    for (uint64_t wall = 0; wall <= GAPS; wall++) {
        build_wall(&field, wall * align, PAGE);
    }
    const double first = time_steps(&field, align, 1);
    struct rounds aligned;
    struct rounds unaligned;
    for (size_t round = 0; round < ROUNDS; round++) {
        unaligned.of[round] = time_steps(&field, PAGE, STEPS);
        aligned.of[round] = time_steps(&field, align, STEPS);
    }
    printf("%5" PRIu64 " MiB %12.1f %14.1f %6.2fx %16.2f\n", align >> 20, median(aligned),
           median(unaligned), median(aligned) / median(unaligned), first / 1e6);
    pool_destroy(&field.pool);
}

void bench_aligned(char *const *arguments)
{
    (void)arguments;
    puts("\nAligned placement among 1,000,000 misaligned gaps\n"
         "alignment   aligned ns   unaligned ns   ratio   first search ms");
    compare_at(bit_u64(21));
    compare_at(bit_u64(30));
}
