/*
 * The workload of a tree of regions. Blocks come and go in its leaves, and now and then a leaf is
 * destroyed with all that it holds, and made anew.
 */
#include "trace/workload/builtin.h"
#include "trace/workload/distribution.h"

#include <inttypes.h>
#include <stdlib.h>

/*
 * A region is so many times as large as its children together. However a policy scatters them, the
 * last then finds a gap of three times its size.
 */
enum { SPARSENESS = 4, MAX_LEAVES = 65536 };

struct tree {
    struct generator *generator;
    uint32_t *leaves; /* the number that each has now */
    uint64_t leaf_count;
    uint64_t first_parent; /* the number of the first leaves' parent. The others' follow it */
    uint32_t last_number;
};

static uint64_t region_bytes(const uint64_t *setting, uint64_t level)
{
    uint64_t bytes = setting[PARAM_LEAF] * TRACE_PAGE;
    for (; level < setting[PARAM_LEVELS]; level++) {
        bytes = saturating_multiply(bytes, SPARSENESS * setting[PARAM_FANOUT]);
    }
    return bytes;
}

/* `level` counts from 1. The new region has the tree's `last_number`. */
static bool make_region(struct tree *tree, uint64_t level, uint64_t parent)
{
    const uint64_t *setting = tree->generator->setting;
    if (tree->last_number == MAX_REGION_NUMBER) {
        return note_error(tree->generator->sink->notes, "there are too many regions to number");
    }
    const bool is_leaf = level == setting[PARAM_LEVELS];
    const uint64_t compact = setting[PARAM_COMPACT];
    struct call call = {
        .kind = CALL_REGION,
        .length = region_bytes(setting, level),
        .result = ++tree->last_number,
        .region = {.parent = parent & UINT32_MAX,
                   .compact = compact == COMPACT_ALL || (compact == COMPACT_LEAVES && is_leaf)},
    };
    snprintf(call.label, sizeof call.label, "level-%" PRIu64, level);
    return generator_emit(tree->generator, &call);
}

static bool make_leaf(struct tree *tree, uint64_t leaf)
{
    const uint64_t *setting = tree->generator->setting;
    assert(setting[PARAM_FANOUT] > 0);
    const bool ok =
        make_region(tree, setting[PARAM_LEVELS], tree->first_parent + leaf / setting[PARAM_FANOUT]);
    tree->leaves[leaf] = tree->last_number;
    return ok;
}

/* The regions are made level by level, so those of one level have consecutive numbers. */
static bool make_tree(struct tree *tree)
{
    const uint64_t *setting = tree->generator->setting;
    const uint64_t fanout = setting[PARAM_FANOUT];
    bool ok = true;
    tree->first_parent = ROOT_REGION;
    for (uint64_t level = 1, count = fanout; level < setting[PARAM_LEVELS]; level++) {
        const uint64_t first = tree->last_number + 1;
        for (uint64_t i = 0; ok && i < count; i++) {
            ok = make_region(tree, level, tree->first_parent + i / fanout);
        }
        tree->first_parent = first;
        count *= fanout;
    }
    for (uint64_t leaf = 0; ok && leaf < tree->leaf_count; leaf++) {
        ok = make_leaf(tree, leaf);
    }
    return ok;
}

/* Blocks are released at random, which leaves their `due` free to hold their leaf. */
static bool map_block(const struct tree *tree)
{
    struct generator *generator = tree->generator;
    const uint64_t leaf = rng_below(&generator->rng, tree->leaf_count);
    struct shape shape = plain_shape(draw_log_uniform(
        &generator->rng, generator->setting[PARAM_MIN], generator->setting[PARAM_MAX]));
    shape.region = tree->leaves[leaf];
    return generator_map(generator, shape, leaf);
}

static bool rebuild_leaf(struct tree *tree)
{
    struct generator *generator = tree->generator;
    const uint64_t leaf = rng_below(&generator->rng, tree->leaf_count);
    for (size_t slot = generator->live.count; slot-- > 0;) {
        if (generator->live.members[slot].due == leaf) {
            population_remove(&generator->live, slot);
        }
    }
    return generator_emit(generator,
                          &(struct call){.kind = CALL_DESTROY, .result = tree->leaves[leaf]}) &&
           make_leaf(tree, leaf);
}

static bool churn(struct tree *tree)
{
    struct generator *generator = tree->generator;
    const uint64_t *setting = generator->setting;
    bool ok = true;
    for (uint64_t i = 0; ok && i < setting[PARAM_LIVE]; i++) {
        ok = map_block(tree);
    }
    for (uint64_t step = 1; ok && step <= setting[PARAM_STEPS]; step++) {
        if (setting[PARAM_REBUILD] != 0 && step % setting[PARAM_REBUILD] == 0) {
            ok = rebuild_leaf(tree);
        }
        if (ok && generator->live.count == setting[PARAM_LIVE]) {
            ok = generator_release(generator, rng_below(&generator->rng, generator->live.count));
        }
        ok = ok && map_block(tree);
    }
    return ok;
}

static bool run(struct generator *generator)
{
    const uint64_t *setting = generator->setting;
    struct tree tree = {.generator = generator, .leaf_count = 1};
    for (uint64_t level = 0; level < setting[PARAM_LEVELS]; level++) {
        tree.leaf_count = saturating_multiply(tree.leaf_count, setting[PARAM_FANOUT]);
    }
    if (tree.leaf_count > MAX_LEAVES || region_bytes(setting, 1) > TRACE_LIMIT) {
        return note_error(generator->sink->notes,
                          "the tree is too large; lower its levels, fanout or leaf");
    }
    tree.leaves = calloc(tree.leaf_count, sizeof *tree.leaves);
    if (!tree.leaves) {
        return sink_out_of_memory(generator->sink, 0);
    }
    sink_expect_regions(generator->sink);
    const bool ok = make_tree(&tree) && churn(&tree);
    free(tree.leaves);
    return ok;
}

const struct workload workload_tree = {
    .name = "tree",
    .defaults = ":levels=2:fanout=4:leaf=1G:compact=leaves:live=1000:steps=10000:rebuild=1000"
                ":min=4K:max=1M",
    .summary = "A tree of regions, with blocks that come and go in its leaves",
    .run = run,
    .has_regions = true,
};
