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

struct clustered {
    uint64_t zone_key;
    uint64_t cluster_key;
    uint64_t opened; /* 0 until the keys are drawn */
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

static vmsim_range_t zone_at(const struct clustered *self, const vmsim_view_t *view,
                             const vmsim_query_t *query, uint64_t index)
{
    const vmsim_range_t limits = {align_down(query->low, view->huge_page_size),
                                  align_up(query->high, view->huge_page_size)};
    return keyed_part(view, limits, tables_per_zone(view), self->zone_key, index);
}

/* Clusters may coincide. Giving a zone a quarter of what it could hold keeps that uncommon. */
static vmsim_range_t cluster_at(const struct clustered *self, const vmsim_view_t *view,
                                const vmsim_query_t *query, uint64_t index)
{
    const uint64_t per_zone = max_u64(tables_per_zone(view) / 4, 1);
    return keyed_part(view, zone_at(self, view, query, index / per_zone), 1, self->cluster_key,
                      index);
}

static bool draw_within(const vmsim_view_t *view, const vmsim_query_t *query, vmsim_range_t range,
                        uint64_t *address)
{
    const vmsim_query_t inside = {query->size, query->align, max_u64(query->low, range.start),
                                  min_u64(query->high, range.end)};
    vmsim_fit_t fit;
    return vmsim_lowest_fit(view, &inside, &fit) &&
           candidate_draw(view, &inside, address) == VMSIM_OK;
}

static bool draw_in_open_cluster(const struct clustered *self, const vmsim_view_t *view,
                                 const vmsim_query_t *query, uint64_t *address)
{
    for (uint64_t i = 0; i < view->params[PARAM_TRIES]; i++) {
        const uint64_t index = vmsim_random_below(view, self->opened);
        if (draw_within(view, query, cluster_at(self, view, query, index), address)) {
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
    const bool found =
        draw_within(view, query, cluster_at(self, view, query, self->opened), address);
    const uint64_t space = view->high - view->low;
    if (found ||
        (query->high - query->low == space && self->opened < space / view->huge_page_size)) {
        self->opened++;
    }
    return found;
}

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    struct clustered *self = state;
    const vmsim_query_t *query = &request->query;
    if (self->opened == 0) {
        self->zone_key = vmsim_random_below(view, UINT64_MAX);
        self->cluster_key = vmsim_random_below(view, UINT64_MAX);
        self->opened = max_u64(view->params[PARAM_CLUSTERS], 1);
    }
    const bool small =
        max_u64(query->size, query->align) <= view->huge_page_size / SMALL_PER_CLUSTER;
    if (small && (draw_in_open_cluster(self, view, query, address) ||
                  draw_in_new_cluster(self, view, query, address))) {
        return VMSIM_OK;
    }
    return draw_within(view, query, zone_at(self, view, query, OVERFLOW_ZONE), address)
               ? VMSIM_OK
               : candidate_draw(view, query, address);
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
