#include "tests/support/harness.h"
#include "vmcore/core.h"

/* More than two chunks, and not a whole number of them. */
enum { TOTAL = 9000 };

static uint32_t references[TOTAL];

static bool naive_run(const struct frame_run *run, frame_t *first)
{
    const uint64_t step = max_u64(run->align / PAGE, 1);
    for (uint64_t start = 0; start + run->count <= min_u64(TOTAL, run->limit / PAGE);
         start += step) {
        uint64_t length = 0;
        while (length < run->count && references[start + length] == 0) {
            length++;
        }
        if (length == run->count) {
            *first = (frame_t)start;
            return true;
        }
    }
    return false;
}

static void allocate_run(struct frames *frames, struct rng *rng)
{
    const struct frame_run run = {1 + rng_below(rng, one_in(rng, 20) ? 5000 : 40),
                                  UINT64_C(1) << rng_below(rng, 24),
                                  one_in(rng, 2) ? UINT64_MAX : rng_below(rng, TOTAL * PAGE)};
    frame_t expected = 0;
    frame_t first = 0;
    const bool fits = naive_run(&run, &expected);
    EXPECT_EQ(frames_alloc_run(frames, &run, &first), fits ? VMSIM_OK : VMSIM_NO_SPACE);
    for (uint64_t i = 0; fits && i < run.count; i++) {
        EXPECT_EQ(first, expected);
        references[first + i] = 1;
    }
}

static void allocate_one(struct frames *frames)
{
    frame_t highest_free = TOTAL;
    while (highest_free > 0 && references[highest_free - 1] != 0) {
        highest_free--;
    }
    frame_t frame = 0;
    EXPECT_EQ(frames_alloc(frames, &frame), highest_free > 0 ? VMSIM_OK : VMSIM_NO_MEMORY);
    if (highest_free > 0) {
        /* It comes from the highest 16 MiB that has any. */
        EXPECT_EQ(frame / 4096, (highest_free - 1) / 4096);
        EXPECT_EQ(references[frame]++, 0);
    }
}

TEST_EACH(frames_match_a_naive_array, 2)
{
    enum { STEPS = 6000 };
    struct core core;
    struct rng rng = model_rng(_i);
    EXPECT_OK(core_init(&core, arch_at(0), TOTAL * PAGE, 0));
    for (int step = 0; step < STEPS; step++) {
        const frame_t frame = (frame_t)rng_below(&rng, TOTAL);
        if (one_in(&rng, 3)) {
            allocate_run(&core.frames, &rng);
        } else if (one_in(&rng, 2)) {
            allocate_one(&core.frames);
        } else if (references[frame] > 0 && one_in(&rng, 3)) {
            frame_retain(&core.frames, frame);
            references[frame]++;
        } else {
            for (frame_t i = frame; i < frame + 60 && i < TOTAL && references[i] > 0; i++) {
                frame_release(&core.frames, i);
                references[i]--;
            }
        }
        EXPECT_EQ(frame_references(&core.frames, frame), references[frame]);
        EXPECT_SOUND(step % 50 ? NULL : frames_check(&core.frames));
    }
    core_destroy(&core);
    report_operations("frames", STEPS);
}

TEST(a_reused_frame_reads_as_zeros)
{
    struct core core;
    frame_t frame;
    EXPECT_OK(core_init(&core, arch_at(0), PAGE, 0));
    EXPECT_OK(frames_alloc(&core.frames, &frame));
    frame_writable_bytes(&core.frames, frame)[9] = 7;
    EXPECT_EQ(frame_bytes(&core.frames, frame)[9], 7);
    EXPECT_EQ(frames_alloc(&core.frames, &frame), VMSIM_NO_MEMORY);
    frame_release(&core.frames, frame);
    EXPECT_OK(frames_alloc(&core.frames, &frame));
    EXPECT_EQ(frame_bytes(&core.frames, frame)[9], 0);
    EXPECT_EQ(frame_writable_bytes(&core.frames, frame)[9], 0);
    core_destroy(&core);
}

TEST(impossible_sizes_and_runs_are_refused)
{
    struct core core;
    frame_t first;
    EXPECT_EQ(core_init(&core, arch_at(0), PAGE - 1, 0), VMSIM_INVALID_ARGS);
    EXPECT_EQ(core_init(&core, arch_at(0), UINT64_MAX, 0), VMSIM_INVALID_ARGS);
    EXPECT_OK(core_init(&core, arch_at(0), MIB, 0));
    struct frames *frames = &core.frames;
    EXPECT_EQ(frames_alloc_run(frames, &(struct frame_run){UINT64_MAX, PAGE, UINT64_MAX}, &first),
              VMSIM_NO_SPACE);
    const struct frame_run only_at_zero = {1, UINT64_C(1) << 63, UINT64_MAX};
    EXPECT_OK(frames_alloc_run(frames, &only_at_zero, &first));
    EXPECT_EQ(frames_alloc_run(frames, &only_at_zero, &first), VMSIM_NO_SPACE);
    core_destroy(&core);
}
