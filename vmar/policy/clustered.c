/*
 * Random placement that shares page tables.
 *
 * A cluster is the range that one last-level table covers. A zone is a run of 2^spread such ranges
 * at a random address, so the clusters in it share their upper tables too. A small request goes to
 * a random place in a random one of the clusters opened so far, and another is opened when several
 * in a row have no room. Clusters are never retired, so freed space is used again.
 *
 * Larger requests would crowd the clusters and share little, so they go at random into an overflow
 * zone, and failing that anywhere.
 *
 * Positions are computed from a key and the request's limits instead of being stored. A forked
 * space therefore keeps its clusters, and requests with a limit get clusters that obey it.
 */
#include "base/rng.h"
#include "vmar/policy/builtin.h"
#include "vmar/policy/candidates.h"

enum { PARAM_CLUSTERS, PARAM_SPREAD, PARAM_TRIES };

/* A request is small if this many would fit in a cluster. */
enum { SMALL_PER_CLUSTER = 8 };

#define OVERFLOW_ZONE UINT64_MAX

/* It is remembered for this many of the first clusters, and zones, whether they have been used. */
enum { REMEMBERED = 1024, WORD_BITS = 64 };

struct clustered {
    uint64_t zone_key;
    uint64_t cluster_key;
    uint64_t opened; /* 0 until the keys are drawn */
    /* These serve only the report of a chance: an answer gives away its cluster and its zone. */
    uint64_t used_clusters[REMEMBERED / WORD_BITS];
    uint64_t used_zones[REMEMBERED / WORD_BITS];
    bool used_overflow;
};

/* A run of whole tables' ranges inside `outer`, or all of it if it is shorter. */
static vmsim_range_t keyed_part(const vmsim_view_t *view, vmsim_range_t outer, uint64_t tables,
                                uint64_t key, uint64_t index)
{
    const uint64_t table = view->huge_page_size;
    const uint64_t size = min_u64(tables * table, range_size(outer));
    const uint64_t places = (range_size(outer) - size) / table + 1;
    const uint64_t start = outer.start + rng_at(key, index) % places * table;
    return (vmsim_range_t){start, start + size};
}

static uint64_t tables_per_zone(const vmsim_view_t *view)
{
    return UINT64_C(1) << view->params[PARAM_SPREAD];
}

/* Clusters may coincide. Giving a zone a quarter of what it could hold keeps that uncommon. */
static uint64_t clusters_per_zone(const vmsim_view_t *view)
{
    return max_u64(tables_per_zone(view) / 4, 1);
}

static uint64_t first_clusters(const vmsim_view_t *view)
{
    return max_u64(view->params[PARAM_CLUSTERS], 1);
}

static vmsim_range_t table_limits(const vmsim_view_t *view, const vmsim_query_t *query)
{
    return (vmsim_range_t){align_down(query->low, view->huge_page_size),
                           align_up(query->high, view->huge_page_size)};
}

static vmsim_range_t zone_at(const struct clustered *self, const vmsim_view_t *view,
                             const vmsim_query_t *query, uint64_t index)
{
    return keyed_part(view, table_limits(view, query), tables_per_zone(view), self->zone_key,
                      index);
}

static vmsim_range_t cluster_at(const struct clustered *self, const vmsim_view_t *view,
                                const vmsim_query_t *query, uint64_t index)
{
    return keyed_part(view, zone_at(self, view, query, index / clusters_per_zone(view)), 1,
                      self->cluster_key, index);
}

static vmsim_query_t query_within(const vmsim_query_t *query, vmsim_range_t range)
{
    return (vmsim_query_t){query->size, query->align, max_u64(query->low, range.start),
                           min_u64(query->high, range.end)};
}

static bool is_marked(const uint64_t *bits, uint64_t index)
{
    return index >= REMEMBERED || (bits[index / WORD_BITS] & bit_u64(index % WORD_BITS)) != 0;
}

static void mark(uint64_t *bits, uint64_t index)
{
    if (index < REMEMBERED) {
        bits[index / WORD_BITS] |= bit_u64(index % WORD_BITS);
    }
}

/* The range in which a cluster must lie, for all that the earlier answers show. */
static vmsim_range_t known_whereabouts(const struct clustered *self, const vmsim_view_t *view,
                                       const vmsim_query_t *query, uint64_t index)
{
    const uint64_t zone = index / clusters_per_zone(view);
    if (index < self->opened && is_marked(self->used_clusters, index)) {
        return cluster_at(self, view, query, index);
    }
    return zone * clusters_per_zone(view) < self->opened && is_marked(self->used_zones, zone)
               ? zone_at(self, view, query, zone)
               : table_limits(view, query);
}

static double chance_to_lie_at(const vmsim_view_t *view, vmsim_range_t whereabouts,
                               vmsim_range_t table)
{
    return range_contains(whereabouts, table)
               ? (double)view->huge_page_size / (double)range_size(whereabouts)
               : 0;
}

/*
 * Reports an address in a cluster. Any open cluster may be its table, at any of the tries, and so
 * may the new one that is opened when all the tries have met full ones.
 */
static void report_cluster(const struct clustered *self, const vmsim_view_t *view,
                           const vmsim_query_t *query, vmsim_range_t table)
{
    double there = 0;
    double full = 0;
    for (uint64_t index = 0; index < self->opened; index++) {
        const vmsim_range_t whereabouts = known_whereabouts(self, view, query, index);
        const vmsim_query_t inside = query_within(query, whereabouts);
        vmsim_fit_t fit;
        there += chance_to_lie_at(view, whereabouts, table);
        full += !vmsim_lowest_fit(view, &inside, &fit);
    }
    double chance = 0;
    double still_trying = 1;
    for (uint64_t i = 0; i < view->params[PARAM_TRIES]; i++) {
        chance += still_trying * there / (double)self->opened;
        still_trying *= full / (double)self->opened;
    }
    chance += still_trying *
              chance_to_lie_at(view, known_whereabouts(self, view, query, self->opened), table);
    const vmsim_query_t inside = query_within(query, table);
    chance /= (double)vmsim_count_fits(view, &inside);
    (first_clusters(view) <= REMEMBERED ? vmsim_report_chance : vmsim_report_rough_chance)(view,
                                                                                           chance);
}

static bool draw_within(const vmsim_view_t *view, const vmsim_query_t *query, vmsim_range_t range,
                        uint64_t *address)
{
    const vmsim_query_t inside = query_within(query, range);
    vmsim_fit_t fit;
    return vmsim_lowest_fit(view, &inside, &fit) &&
           candidate_draw(view, &inside, address) == VMSIM_OK;
}

static bool draw_in_cluster(struct clustered *self, const vmsim_view_t *view,
                            const vmsim_query_t *query, uint64_t index, uint64_t *address)
{
    const vmsim_range_t table = cluster_at(self, view, query, index);
    if (!draw_within(view, query, table, address)) {
        return false;
    }
    if (vmsim_wants_chance(view)) {
        report_cluster(self, view, query, table);
    }
    mark(self->used_clusters, index);
    mark(self->used_zones, index / clusters_per_zone(view));
    return true;
}

static bool draw_in_open_cluster(struct clustered *self, const vmsim_view_t *view,
                                 const vmsim_query_t *query, uint64_t *address)
{
    for (uint64_t i = 0; i < view->params[PARAM_TRIES]; i++) {
        const uint64_t index = vmsim_random_below(view, self->opened);
        if (draw_in_cluster(self, view, query, index, address)) {
            return true;
        }
    }
    return false;
}

/*
 * A new cluster that is already full is passed over for good. That is not so if the request's own
 * limits may be to blame, or the space can hold no more: either would thin out the other clusters.
 */
static bool draw_in_new_cluster(struct clustered *self, const vmsim_view_t *view,
                                const vmsim_query_t *query, uint64_t *address)
{
    const bool found = draw_in_cluster(self, view, query, self->opened, address);
    const uint64_t space = view->high - view->low;
    if (found ||
        (query->high - query->low == space && self->opened < space / view->huge_page_size)) {
        self->opened++;
    }
    return found;
}

/* Until the overflow zone has been used, it may be anywhere. */
static vmsim_status_t draw_in_overflow(struct clustered *self, const vmsim_view_t *view,
                                       const vmsim_query_t *query, uint64_t *address)
{
    const vmsim_range_t zone = zone_at(self, view, query, OVERFLOW_ZONE);
    if (!draw_within(view, query, zone, address)) {
        return candidate_choose(view, query, address);
    }
    const vmsim_query_t known = self->used_overflow ? query_within(query, zone) : *query;
    vmsim_report_uniform(view, &known, UINT64_MAX);
    self->used_overflow = true;
    return VMSIM_OK;
}

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    struct clustered *self = state;
    const vmsim_query_t *query = &request->query;
    if (self->opened == 0) {
        self->zone_key = vmsim_random_below(view, UINT64_MAX);
        self->cluster_key = vmsim_random_below(view, UINT64_MAX);
        self->opened = first_clusters(view);
    }
    const bool small =
        max_u64(query->size, query->align) <= view->huge_page_size / SMALL_PER_CLUSTER;
    if (small && (draw_in_open_cluster(self, view, query, address) ||
                  draw_in_new_cluster(self, view, query, address))) {
        return VMSIM_OK;
    }
    if (small) {
        /* The chance that all those clusters were full is left out. */
        vmsim_report_rough_chance(view, 1);
    }
    return draw_in_overflow(self, view, query, address);
}

static const vmsim_policy_param_t params[] = {
    [PARAM_CLUSTERS] = {"clusters", "Clusters open at the start, each one page table wide", 32,
                        1 << 20, NULL},
    [PARAM_SPREAD] = {"spread", "Clusters lie in zones 2^spread page tables wide", 13, 32, NULL},
    [PARAM_TRIES] = {"tries", "Full clusters met in a row before another is opened", 4, 64, NULL},
};

const vmsim_policy_t policy_clustered = {
    .version = VMSIM_POLICY_VERSION,
    .name = "clustered",
    .summary = "A random place in one of a few random clusters, which share page tables",
    .params = params,
    .param_count = COUNT_OF(params),
    .state_size = sizeof(struct clustered),
    .choose = choose,
};
