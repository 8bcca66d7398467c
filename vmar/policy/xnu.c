/*
 * XNU's placement: first fit upwards from the hint, or from the end of the page-zero segment.
 *
 * A replayed hint or limit comes from another system's layout, so a search that finds nothing is
 * repeated from lower down.
 */
#include "base/arith.h"
#include "vmar/policy/builtin.h"
#include "vmar/policy/candidates.h"

enum { PARAM_SLIDE, PARAM_RANDOM };
enum { MAX_DRAWS = 1000 };

#define PAGE_ZERO_END (4 * GIB)
#define SLIDE_STEP (128 * MIB)

struct xnu {
    uint64_t hintless_start;
    bool started;
    bool slide_is_out; /* an answer has given it away */
};

/* Every start with room is equally likely, and those since the candidate before lead to this one.
 */
static void report_random_start(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t low,
                                uint64_t address)
{
    vmsim_query_t starts = {query->size, view->page_size, low, query->high};
    vmsim_report_uniform(view, &starts, UINT64_MAX);
    if (query->align > view->page_size && vmsim_wants_chance(view)) {
        uint64_t before;
        if (candidate_below(view, query, address, &before)) {
            starts.low = max_u64(low, before + view->page_size);
        }
        starts.high = address + query->size;
        vmsim_report_chance(view, (double)vmsim_count_fits(view, &starts));
    }
}

/* VM_FLAGS_RANDOM_ADDR: a page with room after it serves as the hint. */
static bool search_at_random(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t minimum,
                             uint64_t *address)
{
    const uint64_t low = minimum < query->high ? max_u64(minimum, query->low) : query->low;
    const uint64_t pages = (query->high - low) / view->page_size;
    for (uint32_t i = 0; i < MAX_DRAWS; i++) {
        const uint64_t start = low + vmsim_random_below(view, pages) * view->page_size;
        if (start + query->size <= query->high && has_room_at(view, start, query->size)) {
            const bool found = candidate_from(view, query, start, address);
            if (found) {
                report_random_start(view, query, low, *address);
            }
            return found;
        }
    }
    return false;
}

static bool search_from(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t start,
                        uint64_t minimum, uint64_t *address)
{
    return candidate_from(view, query, start, address) ||
           candidate_from(view, query, minimum, address) ||
           candidate_from(view, query, query->low, address);
}

/* In a narrow or crowded space, several slides lead to one address. */
static void report_slide(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t minimum,
                         uint64_t address)
{
    const uint64_t slides = UINT64_C(1) << view->params[PARAM_SLIDE];
    uint64_t alike = 0;
    for (uint64_t steps = 0; steps < slides; steps++) {
        uint64_t other;
        alike += search_from(view, query, minimum + steps * SLIDE_STEP, minimum, &other) &&
                 other == address;
    }
    vmsim_report_chance(view, (double)alike / (double)slides);
}

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    struct xnu *self = state;
    const vmsim_query_t *query = &request->query;
    const uint64_t minimum =
        view->high > PAGE_ZERO_END ? max_u64(view->low, PAGE_ZERO_END) : view->low;
    if (view->params[PARAM_RANDOM]) {
        return search_at_random(view, query, minimum, address) ? VMSIM_OK : VMSIM_NO_SPACE;
    }
    if (!self->started) {
        const uint64_t steps = vmsim_random_below(view, UINT64_C(1) << view->params[PARAM_SLIDE]);
        *self = (struct xnu){.hintless_start = minimum + steps * SLIDE_STEP,
                             .started = true,
                             .slide_is_out = view->params[PARAM_SLIDE] == 0};
    }
    const uint64_t start = request->hint ? max_u64(request->hint, minimum) : self->hintless_start;
    if (!search_from(view, query, start, minimum, address)) {
        return VMSIM_NO_SPACE;
    }
    if (!self->slide_is_out) {
        self->slide_is_out = request->hint == 0;
        if (self->slide_is_out && vmsim_wants_chance(view)) {
            report_slide(view, query, minimum, *address);
        } else {
            vmsim_report_chance(view, 1);
        }
    }
    return VMSIM_OK;
}

static const char *const switch_words[] = {"off", "on"};

static const vmsim_policy_param_t params[] = {
    [PARAM_SLIDE] = {"slide", "Random bits in the start, in steps of 128 MiB", 0, 8, NULL},
    [PARAM_RANDOM] = {"random", "Place as with VM_FLAGS_RANDOM_ADDR", 0, 1, switch_words},
};

const vmsim_policy_t policy_xnu = {
    .version = VMSIM_POLICY_VERSION,
    .name = "xnu",
    .summary = "First fit from the hint or from 4 GiB, as in macOS",
    .params = params,
    .param_count = COUNT_OF(params),
    .state_size = sizeof(struct xnu),
    .choose = choose,
};
