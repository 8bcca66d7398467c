/* An address space for a policy to work in, and a naive model of it. */
#ifndef TESTS_VMAR_POLICY_LAB_H
#define TESTS_VMAR_POLICY_LAB_H

#include "tests/support/logs.h"
#include "vmar/placer.h"
#include "vmar/space.h"

#include <math.h>
#include <string.h>

enum { SLOTS = 600 };

/* A space of SLOTS equal slots. The model is one flag for each. */
struct lab {
    struct core core;
    struct space *space;
    uint64_t base;
    uint64_t unit;
    bool used[SLOTS];
    uint64_t guard; /* in slots */
};

static const struct backing plain = {.prot = VMSIM_PROT_READ, .max_prot = VMSIM_PROT_READ};

static inline void open_space(struct lab *lab, const char *arch, const char *policy,
                              vmsim_range_t range, uint64_t seed)
{
    EXPECT_OK(core_init(&lab->core, arch_find(arch), MIB, seed));
    range = range.end ? range : arch_user_range(lab->core.arch);
    struct space_options options = {.range = range, .placement_range = range};
    EXPECT_OK(vmsim_policy_parse(policy, &options.policy, NULL, 0));
    EXPECT_OK(space_create(&lab->core, &options, &lab->space));
}

/* The slots end with the last page of user space. */
static inline void open_lab(struct lab *lab, const char *policy, uint64_t unit)
{
    *lab = (struct lab){.base = (UINT64_C(1) << 48) - SLOTS * unit, .unit = unit};
    open_space(lab, "arm64-4k", policy, (vmsim_range_t){lab->base, UINT64_C(1) << 48}, 1);
}

static inline void close_lab(struct lab *lab)
{
    EXPECT_SOUND(space_check(lab->space));
    space_destroy(lab->space);
    EXPECT_EQ(lab->core.objects_alive, 0);
    core_destroy(&lab->core);
}

static inline void occupy(struct lab *lab, uint64_t address, uint64_t size)
{
    EXPECT_OK(vmar_map(lab->space->root, (vmsim_range_t){address, address + size}, &plain,
                       OVERLAP_REFUSE));
}

static inline void set_slots(struct lab *lab, uint64_t first, uint64_t slots, bool used)
{
    const vmsim_range_t range = {lab->base + first * lab->unit,
                                 lab->base + (first + slots) * lab->unit};
    EXPECT_OK(used ? vmar_map(lab->space->root, range, &plain, OVERLAP_OVERWRITE)
                   : vmar_unmap(lab->space->root, range, REACH_OWN_MAPPINGS));
    memset(lab->used + first, used, slots);
}

/* The slot must be inside the limits, and free together with the guard on each side of it. */
static inline bool is_free_within(const struct lab *lab, const vmsim_query_t *query,
                                  uint64_t address)
{
    if (address < max_u64(query->low, lab->base) || address >= query->high) {
        return false;
    }
    const uint64_t slot = (address - lab->base) / lab->unit;
    return slot >= lab->guard && slot + lab->guard < SLOTS &&
           !memchr(lab->used + slot - lab->guard, true, 2 * lab->guard + 1);
}

/* Every address that satisfies the query, ascending. */
static inline size_t list_candidates(const struct lab *lab, const vmsim_query_t *query,
                                     uint64_t *list)
{
    size_t count = 0;
    for (uint64_t address = lab->base; address < lab->base + SLOTS * lab->unit;
         address += lab->unit) {
        uint64_t room = 0;
        while (room < query->size && is_free_within(lab, query, address + room)) {
            room += lab->unit;
        }
        if (room >= query->size && address % query->align == 0) {
            list[count++] = address;
        }
    }
    return count;
}

static inline uint64_t choose(struct lab *lab, vmsim_request_t request)
{
    uint64_t address;
    request.query.align = max_u64(request.query.align, PAGE);
    request.query.high = UINT64_MAX;
    EXPECT_OK(placer_choose(lab->space->root, NULL, &request, &address));
    return address;
}

/* Pearson's test, passing within five standard deviations. */
static inline void expect_uniform(const uint64_t *hits, size_t cells, double each)
{
    double chi_squared = 0;
    for (size_t i = 0; i < cells; i++) {
        EXPECT(hits[i] > 0);
        chi_squared += ((double)hits[i] - each) * ((double)hits[i] - each) / each;
    }
    EXPECT(chi_squared < (double)cells + 5 * sqrt(2.0 * (double)cells));
}

#endif
