/*
 * Placement churn: free a random range, and place a new one at the lowest address that fits.
 *
 * An untimed index writes each round's script with its answers, so that choosing the victims costs
 * the contenders nothing. Each of them must give every one of those answers.
 */
#include "bench/bench.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { STEPS = 200000, MAX_CONTENDERS = 7 };

struct block {
    uint64_t address;
    uint64_t size;
    void *item;
};

struct step {
    struct block freed; /* empty while the index is filling */
    struct block placed;
};

struct script {
    struct rng rng;
    void *author; /* the untimed index that gives the answers */
    struct block *live;
    uint64_t live_count;
    uint64_t filled;
    struct step steps[STEPS];
    struct block probes[STEPS];
};

struct contender {
    const char *name;
    const struct index_peer *calls;
    void *index;
    struct rounds pair_ns;
    struct rounds find_ns;
};

static void write_script(struct script *script)
{
    for (struct step *step = script->steps; step < script->steps + STEPS; step++) {
        const bool filling = script->filled < script->live_count;
        struct block *block =
            &script->live[filling ? script->filled++ : rng_below(&script->rng, script->live_count)];
        step->freed = *block;
        if (!filling) {
            index_portable.release(script->author, block->address, block->size);
        }
        block->size = random_size(&script->rng);
        block->item = block;
        block->address = index_portable.place(script->author, block->size, block);
        step->placed = *block;
    }
    for (struct block *probe = script->probes; probe < script->probes + STEPS; probe++) {
        *probe = script->live[rng_below(&script->rng, script->filled)];
        probe->address += rng_below(&script->rng, probe->size);
    }
}

static double time_pairs(const struct contender *contender, const struct step *steps)
{
    const struct index_peer calls = *contender->calls;
    uint64_t wrong = 0;
    const uint64_t start = now_ns();
    for (const struct step *step = steps; step < steps + STEPS; step++) {
        if (step->freed.size > 0) {
            calls.release(contender->index, step->freed.address, step->freed.size);
        }
        wrong |= calls.place(contender->index, step->placed.size, step->placed.item) ^
                 step->placed.address;
    }
    const uint64_t elapsed = now_ns() - start;
    require(wrong == 0, "the contenders disagree on an address");
    return (double)elapsed / STEPS;
}

static double time_finds(const struct contender *contender, const struct block *probes)
{
    const struct index_peer calls = *contender->calls;
    uint64_t wrong = 0;
    const uint64_t start = now_ns();
    for (const struct block *probe = probes; probe < probes + STEPS; probe++) {
        wrong += calls.find(contender->index, probe->address) != probe->item;
    }
    const uint64_t elapsed = now_ns() - start;
    require(wrong == 0, "the contenders disagree on a look-up");
    return (double)elapsed / STEPS;
}

static void play_round(struct script *script, struct contender *contenders, size_t round)
{
    write_script(script);
    for (struct contender *c = contenders; c < contenders + MAX_CONTENDERS; c++) {
        if (c->index) {
            c->pair_ns.of[round] = time_pairs(c, script->steps);
            c->find_ns.of[round] = c->calls->find ? time_finds(c, script->probes) : 0;
        }
    }
}

/* A time, and how many times as fast as the maple tree's it is. 0 means not measured. */
static void print_cell(double value, double maple)
{
    if (value == 0) {
        printf(" %9s %7s", "-", "-");
    } else if (maple == 0) {
        printf(" %9.1f %7s", value, "-");
    } else {
        printf(" %9.1f %6.2fx", value, maple / value);
    }
}

static void report(const struct contender *contenders, uint64_t live)
{
    const struct contender *maple = &contenders[0];
    printf("\n%-22" PRIu64 "   pair ns   maple   find ns   maple  bytes each\n", live);
    for (const struct contender *c = contenders; c < contenders + MAX_CONTENDERS; c++) {
        if (!c->index) {
            printf("%-22s is skipped\n", c->name);
            continue;
        }
        printf("%-22s", c->name);
        print_cell(median(c->pair_ns), median(maple->pair_ns));
        print_cell(median(c->find_ns), median(maple->find_ns));
        printf(" %11.1f\n", (double)c->calls->bytes(c->index) / (double)live);
    }
}

static void contest(const struct index_peer *maple, const struct index_peer *rbtree, uint64_t live)
{
    struct contender contenders[MAX_CONTENDERS] = {
        {.name = "maple tree", .calls = maple},
        {.name = "red-black tree", .calls = rbtree},
        {.name = "vmsim index, AVX-512", .calls = &index_avx512},
        {.name = "vmsim index, AVX2", .calls = &index_avx2},
        {.name = "vmsim index, NEON", .calls = &index_neon},
        {.name = "vmsim index, portable", .calls = &index_portable},
        {.name = "vmsim public calls", .calls = &public_calls},
    };
    for (struct contender *c = contenders; c < contenders + MAX_CONTENDERS; c++) {
        c->index = c->calls ? c->calls->create() : NULL;
    }
    struct script *script = allocate(1, sizeof *script);
    script->author = index_portable.create();
    script->live = allocate(live, sizeof *script->live);
    script->live_count = live;
    for (uint64_t done = 0; done < live + max_u64(3 * live, 300000); done += STEPS) {
        play_round(script, contenders, 0);
    }
    for (size_t round = 0; round < ROUNDS; round++) {
        play_round(script, contenders, round);
    }
    report(contenders, live);
    for (struct contender *c = contenders; c < contenders + MAX_CONTENDERS; c++) {
        if (c->index) {
            c->calls->destroy(c->index);
        }
    }
    index_portable.destroy(script->author);
    free(script->live);
    free(script);
}

void bench_index(char *const *arguments)
{
    static const uint64_t sizes[] = {1000, 60000, 1000000};
    (void)arguments;
    puts("\nFree and place, and look up, by the number of live ranges");
    const struct index_peer *maple = load_peer("maple", "index_peer");
    const struct index_peer *rbtree = load_peer("rbtree", "index_peer");
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        contest(maple, rbtree, sizes[i]);
    }
}
