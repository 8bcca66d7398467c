/* The workload of phases, each of which maps blocks of its own size and then releases most. */
#include "trace/workload/builtin.h"
#include "trace/workload/distribution.h"

/* Draws the phase at whose end a block is released. It survives each with the same chance. */
static uint64_t draw_last_phase(struct generator *generator, uint64_t phase)
{
    while (rng_below(&generator->rng, 100) < generator->setting[PARAM_SURVIVE]) {
        phase++;
    }
    return phase;
}

/* Sizes within a phase are alike, so the holes that one leaves may not suit the next. */
static bool run_phase(struct generator *generator, uint64_t phase)
{
    const uint64_t *setting = generator->setting;
    const uint64_t most = draw_log_uniform(&generator->rng, setting[PARAM_MIN], setting[PARAM_MAX]);
    const uint64_t least = max_u64(most / 2, setting[PARAM_MIN]);
    bool ok = true;
    for (uint64_t i = 0; ok && i < setting[PARAM_LIVE]; i++) {
        const struct shape shape = plain_shape(draw_uniform(&generator->rng, least, most));
        ok = generator_map(generator, shape, draw_last_phase(generator, phase));
    }
    return ok && generator_release_due(generator, phase);
}

static bool run(struct generator *generator)
{
    bool ok = true;
    for (uint64_t phase = 0; ok && phase < generator->setting[PARAM_COUNT]; phase++) {
        ok = run_phase(generator, phase);
    }
    return ok;
}

const struct workload workload_phases = {
    .name = "phases",
    .defaults = ":count=10:live=1000:survive=10:min=4K:max=1M",
    .summary = "Phases that each map blocks of their own size, and release most at the end",
    .run = run,
};
