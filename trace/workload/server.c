/* The workload of a server that fills a heap, and then forks workers that write to parts of it. */
#include "trace/workload/builtin.h"
#include "trace/workload/distribution.h"

/*
 * Writes exactly that share of the heap's pages, rounded down. Each is taken with the chance that
 * the pages still wanted have among those left, which makes every such set equally likely.
 */
static bool write_share(struct generator *generator, vmsim_range_t heap, uint64_t percent)
{
    uint64_t wanted = range_size(heap) / TRACE_PAGE * percent / 100;
    vmsim_range_t run = {heap.start, heap.start};
    bool ok = true;
    for (uint64_t page = heap.start; ok && wanted > 0; page += TRACE_PAGE) {
        if (rng_below(&generator->rng, (heap.end - page) / TRACE_PAGE) >= wanted) {
            continue;
        }
        if (page != run.end) {
            ok = range_is_empty(run) || generator_write(generator, run);
            run.start = page;
        }
        run.end = page + TRACE_PAGE;
        wanted--;
    }
    return ok && (range_is_empty(run) || generator_write(generator, run));
}

/* The buffers stay mapped until the worker exits, but the next worker's patterns must not see them.
 */
static bool work(struct generator *generator, vmsim_range_t heap)
{
    const uint64_t *setting = generator->setting;
    bool ok = write_share(generator, heap, setting[PARAM_WRITES]);
    for (uint64_t i = 0; ok && i < setting[PARAM_LIVE]; i++) {
        const uint64_t pages =
            draw_log_uniform(&generator->rng, setting[PARAM_MIN], setting[PARAM_MAX]);
        ok = generator_map(generator, plain_shape(pages), 0);
    }
    while (generator->live.count > 0) {
        population_remove(&generator->live, generator->live.count - 1);
    }
    return ok;
}

static bool run_round(struct generator *generator, vmsim_range_t heap)
{
    const uint64_t last = FIRST_PID + generator->setting[PARAM_WORKERS];
    bool ok = true;
    generator->pid = FIRST_PID;
    for (uint32_t worker = FIRST_PID + 1; ok && worker <= last; worker++) {
        ok = generator_fork(generator, worker);
    }
    ok = ok && write_share(generator, heap, generator->setting[PARAM_UPDATES]);
    for (generator->pid = FIRST_PID + 1; ok && generator->pid <= last; generator->pid++) {
        ok = work(generator, heap);
    }
    for (generator->pid = FIRST_PID + 1; ok && generator->pid <= last; generator->pid++) {
        ok = generator_exit(generator);
    }
    return ok;
}

static bool run(struct generator *generator)
{
    vmsim_range_t heap = {0, 0};
    bool ok = generator_map_lasting(generator, generator->setting[PARAM_HEAP], &heap) &&
              generator_write(generator, heap);
    for (uint64_t round = 0; ok && round < generator->setting[PARAM_ROUNDS]; round++) {
        ok = run_round(generator, heap);
    }
    return ok;
}

const struct workload workload_server = {
    .name = "server",
    .defaults =
        ":heap=64M:workers=4:rounds=4:writes=10:updates=0:live=16:min=4K:max=1M:access=touch",
    .summary = "A server that fills a heap, then forks workers that write to it and map buffers",
    .run = run,
};
