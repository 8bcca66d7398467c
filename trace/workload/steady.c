/* The workloads that keep a steady number of blocks alive. They differ in the blocks' shape. */
#include "trace/workload/builtin.h"
#include "trace/workload/distribution.h"

typedef struct shape shape_maker(struct generator *generator);

/*
 * Returns the time at which a block that is mapped `now` is due for release. Time is counted in
 * blocks mapped. For fifo and lifo only the order of these times matters, and random ignores them.
 */
static uint64_t due_time(struct generator *generator, uint64_t now)
{
    const uint64_t live = generator->setting[PARAM_LIVE];
    switch (generator->setting[PARAM_RELEASE]) {
    case RELEASE_LIFO:
        return UINT64_MAX - now;
    case RELEASE_EXPONENTIAL:
        /*
         * The first `live` blocks start to age together. An exponential lifetime has no memory, so
         * that is already the steady state.
         */
        return saturating_add(max_u64(now, live - 1), draw_exponential(&generator->rng, live));
    default:
        return now;
    }
}

static bool release_burst(struct generator *generator, uint64_t most)
{
    const struct population *live = &generator->live;
    const bool at_random = generator->setting[PARAM_RELEASE] == RELEASE_RANDOM;
    bool ok = true;
    for (uint64_t left = draw_uniform(&generator->rng, 1, most); ok && left > 0; left--) {
        ok = generator_release(generator, at_random ? rng_below(&generator->rng, live->count)
                                                    : population_next_due(live));
    }
    return ok;
}

/*
 * Releases blocks before the next is mapped. A burst is never longer than the steps that are left,
 * so the run ends with `live` blocks.
 */
static bool make_room(struct generator *generator, uint64_t now, uint64_t steps_left)
{
    const uint64_t *setting = generator->setting;
    if (setting[PARAM_RELEASE] == RELEASE_EXPONENTIAL) {
        return generator_release_due(generator, now);
    }
    return generator->live.count < setting[PARAM_LIVE] ||
           release_burst(generator, min_u64(setting[PARAM_BURST], steps_left));
}

static bool run_steadily(struct generator *generator, shape_maker *make_shape)
{
    const uint64_t end = generator->setting[PARAM_LIVE] + generator->setting[PARAM_STEPS];
    for (uint64_t now = 0; now < end; now++) {
        if (!make_room(generator, now, end - now)) {
            return false;
        }
        /*
         * The shape and the due time both draw random numbers. They are separate statements because
         * C leaves the order of arguments to the compiler.
         */
        const struct shape shape = make_shape(generator);
        if (!generator_map(generator, shape, due_time(generator, now))) {
            return false;
        }
    }
    return true;
}

static struct shape churn_shape(struct generator *generator)
{
    const uint64_t *setting = generator->setting;
    struct rng *rng = &generator->rng;
    switch (setting[PARAM_SIZES]) {
    case SIZES_UNIFORM:
        return plain_shape(draw_uniform(rng, setting[PARAM_MIN], setting[PARAM_MAX]));
    case SIZES_LOG_UNIFORM:
        return plain_shape(draw_log_uniform(rng, setting[PARAM_MIN], setting[PARAM_MAX]));
    case SIZES_EXPONENTIAL:
        return plain_shape(draw_exponential(rng, setting[PARAM_SIZE]));
    default:
        return plain_shape(setting[PARAM_SIZE]);
    }
}

static struct shape stack_shape(struct generator *generator)
{
    const uint64_t *setting = generator->setting;
    const uint64_t top = setting[PARAM_GUARD] + setting[PARAM_SIZE];
    return (struct shape){.pages = top,
                          .is_stack = setting[PARAM_FLAG] == FLAG_STACK,
                          .accessible = {setting[PARAM_GUARD], top},
                          .used = {top - setting[PARAM_DEPTH], top}};
}

static struct shape reservation_shape(struct generator *generator)
{
    const uint64_t *setting = generator->setting;
    return (struct shape){.pages = setting[PARAM_SIZE],
                          .align_log2 = highest_bit(setting[PARAM_ALIGN] * TRACE_PAGE),
                          .accessible = {0, setting[PARAM_COMMIT]},
                          .used = {0, setting[PARAM_COMMIT]}};
}

static bool run_churn(struct generator *generator)
{
    return run_steadily(generator, churn_shape);
}

static bool run_stacks(struct generator *generator)
{
    return run_steadily(generator, stack_shape);
}

static bool run_reservations(struct generator *generator)
{
    if (!is_power_of_two(generator->setting[PARAM_ALIGN])) {
        return note_error(generator->sink->notes, "align must be a power of two");
    }
    return run_steadily(generator, reservation_shape);
}

const struct workload workload_churn = {
    .name = "churn",
    .defaults =
        ":live=1000:steps=10000:release=random:burst=1:sizes=log-uniform:min=4K:max=1M:size=64K",
    .summary = "A steady number of blocks, released and replaced",
    .run = run_churn,
};

const struct workload workload_stacks = {
    .name = "stacks",
    .defaults = ":live=100:steps=1000:release=random:burst=1:size=8M:guard=4K:depth=64K:flag=none",
    .summary = "Thread stacks, each with a guard below it",
    .run = run_stacks,
};

const struct workload workload_reservations = {
    .name = "reservations",
    .defaults = ":live=16:steps=100:release=random:burst=1:size=8G:align=4G:commit=1M",
    .summary = "Large aligned reservations, of which little is accessible",
    .run = run_reservations,
};
