/*
 * Robson's construction, as a fixed sequence. Each round fills up to the peak with blocks twice as
 * large as the last, and then every second live block goes. Where blocks were placed side by side,
 * each hole is just too small for the next round:
 *
 *     aaaaaaaa                a round of size 1
 *     a.a.a.abbBB             2
 *     a...a..bbcccc           4
 *
 * So every round but the first adds half the peak, less the hole at the top that it can start in.
 * If the last of each two stays instead, those holes gather below the lowest block, and are lost.
 */
#include "trace/workload/builtin.h"

static const char *mistake_in(const uint64_t *setting)
{
    const uint64_t min = setting[PARAM_MIN];
    const uint64_t max = setting[PARAM_MAX];
    if (max % min != 0 || !is_power_of_two(max / min)) {
        return "max must be min times a power of two";
    }
    if (setting[PARAM_PEAK] % (2 * max) != 0) {
        return "peak must be a multiple of twice max";
    }
    return setting[PARAM_PEAK] / min > MAX_MAPPINGS ? "peak must be at most 16M times min" : NULL;
}

/*
 * Releases every second live block, and fills up to the peak again. The nth block of a round
 * survives one such halving for each factor of two in n, or in n - 1 if the first of two stays.
 */
static bool run_round(struct generator *generator, uint32_t round)
{
    const uint64_t pages = generator->setting[PARAM_MIN] << round;
    const uint64_t room = generator->setting[PARAM_PEAK] / (round == 0 ? 1 : 2);
    bool ok = round == 0 || generator_release_due(generator, round - 1);
    for (uint64_t n = 1; ok && n <= room / pages; n++) {
        const uint64_t rank = generator->setting[PARAM_KEEP] == KEEP_FIRST ? n - 1 : n;
        ok = generator_map(generator, plain_shape(pages),
                           rank == 0 ? UINT64_MAX : round + lowest_bit(rank));
    }
    return ok;
}

static bool run(struct generator *generator)
{
    const uint64_t *setting = generator->setting;
    const char *mistake = mistake_in(setting);
    if (mistake) {
        return note_error(generator->sink->notes, "%s", mistake);
    }
    bool ok = true;
    for (uint32_t round = 0; ok && setting[PARAM_MIN] << round <= setting[PARAM_MAX]; round++) {
        ok = run_round(generator, round);
    }
    return ok;
}

const struct workload workload_robson = {
    .name = "robson",
    .defaults = ":peak=16M:min=4K:max=1M:keep=first",
    .summary = "A worst case for fragmentation: each hole is just too small for what follows",
    .run = run,
};
