/* Page tables against a naive list of pages, and the MMU's bits, TLB and faults. */
#include "tests/support/harness.h"
#include "vmcore/mmu.h"

/* From the architecture manuals: log2 of the bytes that each table below the root covers. */
static const struct shape {
    const char *arch;
    uint64_t page;
    uint32_t covers[5];
} shapes[] = {
    {"x86-64", 4096, {21, 30, 39}},
    {"x86-64-la57", 4096, {21, 30, 39, 48}},
    {"i386", 4096, {22}},
    {"arm64-4k", 4096, {21, 30, 39}},
    {"arm64-16k", 16384, {25, 36}},
    {"arm64-64k", 65536, {29, 42}},
    {"arm64-39bit", 4096, {21, 30}},
    {"riscv-sv39", 4096, {21, 30}},
    {"riscv-sv48", 4096, {21, 30, 39}},
};

enum { SPOTS = 60 };

static uint64_t spots[SPOTS];
static pte_t entries[SPOTS];

static uint64_t naive_tables(const struct shape *shape)
{
    uint64_t tables = 0;
    for (const uint32_t *shift = shape->covers; *shift; shift++) {
        for (size_t i = 0; i < SPOTS; i++) {
            bool first = entries[i] != 0;
            for (size_t j = 0; j < i; j++) {
                first &= !entries[j] || spots[j] >> *shift != spots[i] >> *shift;
            }
            tables += first;
        }
    }
    return tables;
}

/* Distinct pages at all distances from each other, with the first and last of the space. */
static void choose_spots(const struct arch *arch, uint64_t page, struct rng *rng)
{
    spots[0] = 0;
    spots[1] = arch->user_end - page;
    for (size_t i = 2; i < SPOTS;) {
        const uint64_t jump = rng_below(rng, UINT64_C(1) << rng_below(rng, 46)) * page;
        spots[i] = (spots[rng_below(rng, i)] + jump) % arch->user_end;
        bool fresh = true;
        for (size_t j = 0; j < i; j++) {
            fresh &= spots[j] != spots[i];
        }
        i += fresh;
    }
}

static void change_range(struct mmu *mmu, vmsim_range_t range, struct rng *rng)
{
    const bool unmap = one_in(rng, 2);
    const vmsim_prot_t prot = (vmsim_prot_t)rng_below(rng, 8);
    if (unmap) {
        mmu_unmap(mmu, range);
    } else {
        mmu_restrict(mmu, range, prot);
    }
    for (size_t i = 0; i < SPOTS; i++) {
        if (spots[i] >= range.start && spots[i] < range.end) {
            entries[i] &= unmap ? 0 : ~UINT64_C(7) | prot;
        }
    }
}

static vmsim_status_t refuse(struct mmu *mmu, uint64_t address, vmsim_prot_t access)
{
    (void)mmu, (void)address, (void)access;
    return VMSIM_NOT_FOUND;
}

static void access_spot(struct mmu *mmu, size_t spot, vmsim_prot_t access)
{
    frame_t frame = 0;
    const bool allowed = (entries[spot] & access) != 0;
    EXPECT_EQ(mmu_translate(mmu, spots[spot] + 5, access, &frame),
              allowed ? VMSIM_OK : VMSIM_NOT_FOUND);
    if (allowed) {
        EXPECT_EQ(frame, pte_frame(entries[spot]));
        entries[spot] |= PTE_ACCESSED | (access == VMSIM_PROT_WRITE ? PTE_DIRTY : 0);
    }
}

TEST_EACH(tables_match_a_naive_list_on_each_architecture, COUNT_OF(shapes))
{
    enum { STEPS = 2500 };
    const struct shape *shape = &shapes[_i];
    struct rng rng = model_rng(_i);
    struct core core;
    struct mmu mmu;
    EXPECT_OK(core_init(&core, arch_find(shape->arch), GIB, 0));
    EXPECT_EQ(core_page_size(&core), shape->page);
    const uint64_t idle_bytes = core.pool.bytes_in_use;
    mmu_init(&mmu, &core, refuse);
    choose_spots(core.arch, shape->page, &rng);
    for (frame_t step = 0; step < STEPS; step++) {
        const size_t spot = rng_below(&rng, SPOTS);
        if (one_in(&rng, 2)) {
            access_spot(&mmu, spot, 1u << rng_below(&rng, 3));
        } else if (one_in(&rng, 5)) {
            const uint64_t end =
                one_in(&rng, 8) ? UINT64_MAX : spots[rng_below(&rng, SPOTS)] + shape->page;
            change_range(&mmu, (vmsim_range_t){spots[spot], end}, &rng);
        } else {
            const vmsim_prot_t prot = (vmsim_prot_t)rng_below(&rng, 8);
            EXPECT_OK(mmu_map(&mmu, spots[spot], step, prot));
            entries[spot] = pte_make(step, prot);
        }
        for (size_t i = 0; i < SPOTS; i++) {
            const pte_t *pte = page_table_find(&mmu.tables, spots[i]);
            EXPECT_EQ(pte ? *pte : 0, entries[i]);
        }
        EXPECT_EQ(mmu.tables.tables, naive_tables(shape));
        EXPECT_SOUND(step % 25 ? NULL : mmu_check(&mmu));
    }
    mmu_unmap(&mmu, (vmsim_range_t){0, UINT64_MAX});
    EXPECT_EQ(core.pool.bytes_in_use, idle_bytes);
    core_destroy(&core);
    report_operations("page tables", STEPS);
}

static vmsim_status_t map_fresh_frame(struct mmu *mmu, uint64_t address, vmsim_prot_t access)
{
    (void)access;
    frame_t frame;
    EXPECT_OK(frames_alloc(&mmu->core->frames, &frame));
    return mmu_map(mmu, address, frame, VMSIM_PROT_ALL);
}

TEST(an_access_across_pages_faults_once_for_each_and_then_hits_the_tlb)
{
    struct core core;
    struct mmu mmu;
    char text[6];
    EXPECT_OK(core_init(&core, arch_at(0), MIB, 0));
    mmu_init(&mmu, &core, map_fresh_frame);
    EXPECT_OK(mmu_write(&mmu, 2 * MIB - 2, "hello", 6));
    EXPECT_OK(mmu_read(&mmu, 2 * MIB - 2, text, 6));
    ck_assert_str_eq(text, "hello");
    EXPECT_OK(mmu_fetch(&mmu, 2 * MIB, text, 4));
    ck_assert_str_eq(text, "llo");
    EXPECT_EQ(mmu.faults, 2);
    EXPECT_EQ(mmu.tlb_misses, 2);
    EXPECT_EQ(mmu.tables.tables, 4);
    core_destroy(&core);
}

TEST(addresses_beyond_the_tables_do_not_alias_low_ones)
{
    struct core core;
    struct mmu mmu;
    frame_t frame;
    EXPECT_OK(core_init(&core, arch_at(0), MIB, 0));
    mmu_init(&mmu, &core, refuse);
    EXPECT_OK(mmu_map(&mmu, PAGE, 1, VMSIM_PROT_READ));
    EXPECT_EQ(mmu_translate(&mmu, (UINT64_C(1) << 48) + PAGE, VMSIM_PROT_READ, &frame),
              VMSIM_NOT_FOUND);
    core_destroy(&core);
}

TEST(the_checker_notices_a_missed_shoot_down)
{
    struct core core;
    struct mmu mmu;
    frame_t frame;
    EXPECT_OK(core_init(&core, arch_at(0), MIB, 0));
    mmu_init(&mmu, &core, map_fresh_frame);
    EXPECT_OK(mmu_translate(&mmu, PAGE, VMSIM_PROT_WRITE, &frame));
    *page_table_find(&mmu.tables, PAGE) &= ~PTE_WRITE;
    EXPECT(mmu_check(&mmu) != NULL);
    core_destroy(&core);
}
