#include "trace/workload/generator.h"

#include <assert.h>

#define READ_WRITE (VMSIM_PROT_READ | VMSIM_PROT_WRITE)

enum { ACCESS_BYTES = 8 };

struct generator generator_open(const struct workload_parameters *parameters,
                                struct call_sink *sink)
{
    /*
     * The seed is not used directly. A policy may be given the same one, and its random choices
     * must not be correlated with the sizes.
     */
    struct rng seeds = {parameters->of[PARAM_SEED]};
    struct generator generator = {.setting = parameters->of, .sink = sink, .pid = FIRST_PID};
    generator.rng.state = rng_next(&seeds);
    generator.accesses.rng.state = rng_next(&seeds);
    return generator;
}

void generator_close(struct generator *generator)
{
    population_destroy(&generator->live);
}

bool generator_emit(struct generator *generator, struct call *call)
{
    call->pid = generator->pid;
    call->first_line = call->last_line = ++generator->calls;
    return sink_call(generator->sink, call);
}

static bool emit_on_range(struct generator *generator, enum call_kind kind, vmsim_range_t range,
                          vmsim_prot_t prot)
{
    return generator_emit(generator, &(struct call){.kind = kind,
                                                    .address = range.start,
                                                    .length = range_size(range),
                                                    .content.prot = prot});
}

static vmsim_range_t part_at(uint64_t address, vmsim_range_t pages)
{
    return (vmsim_range_t){address + pages.start * TRACE_PAGE, address + pages.end * TRACE_PAGE};
}

/* A block that is only partly accessible is mapped with no access first, as glibc maps a stack. */
static bool emit_map(struct generator *generator, struct shape shape, uint64_t address)
{
    const bool all_accessible = range_size(shape.accessible) == shape.pages;
    struct call map = {
        .kind = shape.region == ROOT_REGION ? CALL_MMAP : CALL_MAP_IN,
        .region.parent = shape.region,
        .flags = CALL_MADE_UP,
        .align_log2 = shape.align_log2,
        .length = shape.pages * TRACE_PAGE,
        .result = address,
        .content = {.kind = VMSIM_KIND_ANONYMOUS,
                    .prot = all_accessible ? READ_WRITE : 0,
                    .flags = shape.is_stack ? CONTENT_STACK : 0},
    };
    return generator_emit(generator, &map) &&
           (all_accessible || emit_on_range(generator, CALL_MPROTECT,
                                            part_at(address, shape.accessible), READ_WRITE));
}

static bool emit_accesses(struct generator *generator,
                          uint64_t (*next)(struct access_stream *, const struct population *))
{
    bool ok = true;
    for (uint64_t i = 0; ok && i < generator->setting[PARAM_ACCESSES]; i++) {
        ok = generator_emit(generator,
                            &(struct call){.kind = CALL_TOUCH,
                                           .flags = CALL_IS_ACCESS,
                                           .address = next(&generator->accesses, &generator->live),
                                           .length = ACCESS_BYTES,
                                           .content.prot = VMSIM_PROT_WRITE});
    }
    return ok;
}

bool generator_write(struct generator *generator, vmsim_range_t pages)
{
    return emit_on_range(generator, CALL_TOUCH, pages, VMSIM_PROT_WRITE);
}

static bool use_memory(struct generator *generator, vmsim_range_t newest)
{
    switch (generator->setting[PARAM_ACCESS]) {
    case PATTERN_TOUCH:
        return generator_write(generator, newest);
    case PATTERN_SEQUENTIAL:
        return emit_accesses(generator, access_sequential);
    case PATTERN_RANDOM:
        return emit_accesses(generator, access_random);
    case PATTERN_SKEWED:
        return emit_accesses(generator, access_skewed);
    default:
        return true;
    }
}

static bool make_up_block(struct generator *generator, uint64_t pages, vmsim_range_t *range)
{
    const uint64_t size = saturating_multiply(pages, TRACE_PAGE);
    if (size > TRACE_LIMIT || !make_up_address(&generator->made_up, size, &range->start)) {
        return note_error(
            generator->sink->notes,
            "the blocks add up to more than a trace can name; use fewer or smaller ones");
    }
    range->end = range->start + size;
    return true;
}

bool generator_map_lasting(struct generator *generator, uint64_t pages, vmsim_range_t *range)
{
    return make_up_block(generator, pages, range) &&
           emit_map(generator, plain_shape(pages), range->start);
}

bool generator_map(struct generator *generator, struct shape shape, uint64_t due)
{
    assert(!range_is_empty(shape.used) && range_contains(shape.accessible, shape.used));
    assert(shape.accessible.end <= shape.pages);
    vmsim_range_t range = {0, 0};
    if (!make_up_block(generator, shape.pages, &range)) {
        return false;
    }
    const struct member member = {
        .range = range, .used = part_at(range.start, shape.used), .due = due};
    if (!population_add(&generator->live, member)) {
        return sink_out_of_memory(generator->sink, 0);
    }
    return emit_map(generator, shape, range.start) && use_memory(generator, member.used);
}

bool generator_release(struct generator *generator, size_t slot)
{
    const vmsim_range_t range = generator->live.members[slot].range;
    population_remove(&generator->live, slot);
    return emit_on_range(generator, CALL_MUNMAP, range, 0);
}

bool generator_release_due(struct generator *generator, uint64_t now)
{
    const struct population *live = &generator->live;
    bool ok = true;
    while (ok && live->count > 0 && live->members[population_next_due(live)].due <= now) {
        ok = generator_release(generator, population_next_due(live));
    }
    return ok;
}

bool generator_fork(struct generator *generator, uint32_t child)
{
    return generator_emit(generator, &(struct call){.kind = CALL_CLONE, .result = child});
}

bool generator_exit(struct generator *generator)
{
    return generator_emit(generator, &(struct call){.kind = CALL_EXIT});
}
