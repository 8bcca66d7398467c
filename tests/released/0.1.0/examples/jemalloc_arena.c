/*
 * Runs a malloc workload on a real jemalloc arena whose memory is simulated, and records it.
 *
 *     cc jemalloc_arena.c $(pkg-config --cflags --libs vmsim-runtime jemalloc)
 *     VMSIM_TRACE=arena.trace ./a.out && vmsim compare arena.trace
 */
#include <stdio.h>
#include <stdlib.h>
#include <vmsim/jemalloc.h>

enum { SLOTS = 200, STEPS = 3000 };

int main(void)
{
    static vmsim_extent_source_t source;
    static unsigned char *blocks[SLOTS];
    unsigned arena;
    if (vmsim_jemalloc_arena(&source, vmsim_default_root(), &arena) != VMSIM_OK) {
        fputs("jemalloc_arena: cannot create the arena\n", stderr);
        return EXIT_FAILURE;
    }
    const int flags = MALLOCX_ARENA(arena) | MALLOCX_TCACHE_NONE;
    int simulated = 0;
    for (size_t step = 0; step < STEPS; step++) {
        const size_t slot = step * 7919 % SLOTS;
        const size_t size = (size_t)16 << step * step % 19;
        if (blocks[slot]) {
            dallocx(blocks[slot], flags);
        }
        blocks[slot] = (unsigned char *)mallocx(size, flags);
        if (!blocks[slot]) {
            return EXIT_FAILURE;
        }
        blocks[slot][size - 1] = 1;
        simulated += vmsim_probe(blocks[slot], VMSIM_PROT_READ) == VMSIM_OK;
    }
    printf("%d of %d allocations were in simulated memory\n", simulated, STEPS);
    return EXIT_SUCCESS;
}
