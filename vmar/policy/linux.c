/*
 * Linux's placement: top-down from a random base, with large mappings moved up to a huge-page
 * boundary. When nothing fits below the base it goes bottom-up. In a replay, the model of Linux
 * gives it the base. Otherwise it draws one for each region, as x86 would.
 */
#include "base/arith.h"
#include "vmar/policy/builtin.h"

enum linux_param { LINUX_THP, LINUX_BITS, LINUX_COMPAT_BITS, LINUX_BASE };
enum thp_rule { THP_MULTIPLES, THP_ALL, THP_OFF };

/* With five-level tables, Linux still starts below the four-level limit. */
enum { FOUR_LEVEL_BITS = 48 };
#define FOUR_LEVEL_TOP (UINT64_C(1) << 47)

enum { X86_BITS = 28, X86_COMPAT_BITS = 8 };

struct linux_state {
    uint64_t drawn_base; /* 0 until one is needed */
    uint64_t base_doubt; /* the bytes within which earlier answers locate the base; 0 at first */
};

static bool is_32_bit(const vmsim_view_t *view)
{
    return view->address_bits <= 32;
}

/* The model has already taken the parameters into account. */
static uint64_t random_bits(const vmsim_view_t *view)
{
    if (view->kernel->random_bits != 0) {
        return view->kernel->random_bits;
    }
    const uint64_t bits = view->params[is_32_bit(view) ? LINUX_COMPAT_BITS : LINUX_BITS];
    if (bits != VMSIM_POLICY_AUTO) {
        return bits;
    }
    return is_32_bit(view) ? X86_COMPAT_BITS : X86_BITS;
}

static uint64_t huge_page_size(const vmsim_view_t *view)
{
    return view->kernel->huge_page_size != 0 ? view->kernel->huge_page_size : view->huge_page_size;
}

/*
 * The stack's reserve and the random offset both come off the top. In a narrow space they are held
 * to a thirty-second and an eighth of it, rounded to a power of two.
 */
static void draw_base(struct linux_state *state, const vmsim_view_t *view)
{
    const bool stay_low = view->address_bits > FOUR_LEVEL_BITS && view->low < FOUR_LEVEL_TOP;
    const uint64_t top = stay_low ? min_u64(view->high, FOUR_LEVEL_TOP) : view->high;
    const uint64_t extent = bit_u64(highest_bit(top - view->low - 1) + 1);
    const uint64_t stack_reserve = min_u64(is_32_bit(view) ? 128 * MIB : 16 * GIB, extent / 32);
    const uint64_t choices =
        min_u64(UINT64_C(1) << random_bits(view), extent / 8 / view->page_size);
    state->base_doubt = choices * view->page_size;
    state->drawn_base = top - align_down(stack_reserve, view->page_size) -
                        vmsim_random_below(view, choices) * view->page_size;
}

static bool wants_huge_alignment(const vmsim_view_t *view, const vmsim_request_t *request)
{
    const uint64_t huge = huge_page_size(view);
    const uint64_t size = request->query.size;
    if (view->params[LINUX_THP] == THP_ALL) {
        return size >= huge;
    }
    if (view->params[LINUX_THP] == THP_OFF || is_32_bit(view)) {
        return false;
    }
    if (request->kind == VMSIM_KIND_FILE) {
        const uint64_t to_boundary = (0 - request->offset) & (huge - 1);
        return size >= to_boundary + huge;
    }
    return request->kind == VMSIM_KIND_ANONYMOUS && request->hint == 0 && is_aligned(size, huge);
}

static bool search_down(const vmsim_view_t *view, vmsim_query_t query, uint64_t *address)
{
    for (vmsim_fit_t fit; vmsim_highest_fit(view, &query, &fit);) {
        query.high = vmsim_stack_gap_start(view, fit.address);
        if (fit.address + query.size <= query.high) {
            *address = fit.address;
            return true;
        }
    }
    return false;
}

static bool search_up(const vmsim_view_t *view, vmsim_query_t query, uint64_t *address)
{
    for (vmsim_fit_t fit; vmsim_lowest_fit(view, &query, &fit); query.low = fit.gap.end) {
        if (fit.address + query.size <= vmsim_stack_gap_start(view, fit.address)) {
            *address = fit.address;
            return true;
        }
    }
    return false;
}

static bool search(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t base,
                   uint64_t *address)
{
    if (view->kernel->map_32bit) {
        return search_up(view, *query, address);
    }
    vmsim_query_t down = *query;
    down.high = min_u64(query->high, base);
    if (!view->kernel->bottom_up && search_down(view, down, address)) {
        return true;
    }
    vmsim_query_t up = *query;
    up.low = max_u64(query->low, view->kernel->upward_base);
    return search_up(view, up, address);
}

/*
 * Finds room for an extra huge page, then moves up to a boundary. In a top-down layout it moves by
 * a whole huge page if it is on one already, even when this search went upwards.
 */
static bool search_padded(const vmsim_view_t *view, const vmsim_request_t *request, uint64_t base,
                          uint64_t *address)
{
    const uint64_t huge = huge_page_size(view);
    vmsim_query_t padded = request->query;
    padded.size += huge;
    if (!search(view, &padded, base, address)) {
        return false;
    }
    const uint64_t phase = request->kind == VMSIM_KIND_FILE ? request->offset : 0;
    const uint64_t step = (phase - *address) & (huge - 1);
    *address += step == 0 && !view->kernel->bottom_up ? huge : step;
    return is_aligned(*address, request->query.align);
}

/* The user's base comes first, then the process's own. With neither, one is drawn and kept. */
static uint64_t base_of(struct linux_state *state, const vmsim_view_t *view)
{
    if (view->params[LINUX_BASE] != 0) {
        return view->params[LINUX_BASE];
    }
    if (view->mmap_base != 0) {
        if (state->base_doubt == 0) {
            state->base_doubt = view->page_size << random_bits(view);
        }
        return view->mmap_base;
    }
    if (state->drawn_base == 0) {
        draw_base(state, view);
    }
    return state->drawn_base;
}

/*
 * The base is the only secret. An answer that is aligned to `grain` gives away its bits above that,
 * unless the request's own limit is where the search started.
 */
static void report_base(struct linux_state *state, const vmsim_view_t *view,
                        const vmsim_query_t *query, uint64_t base, uint64_t grain)
{
    const bool starts_at_base =
        !view->kernel->map_32bit &&
        (view->kernel->bottom_up ? base >= query->low : base <= query->high);
    if (starts_at_base && grain < state->base_doubt) {
        vmsim_report_chance(view, (double)grain / (double)state->base_doubt);
        state->base_doubt = grain;
    } else {
        vmsim_report_chance(view, 1);
    }
}

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    const uint64_t window_end = view->kernel->window_end;
    uint64_t base = base_of(state, view);
    /* A hint above the default window moves the base up by all that lies above the window. */
    if (window_end != 0 && request->hint > window_end && view->high > window_end) {
        base = saturating_add(base, view->high - window_end);
    }
    uint64_t grain = request->query.align;
    if (wants_huge_alignment(view, request) && search_padded(view, request, base, address)) {
        grain = max_u64(grain, huge_page_size(view));
    } else if (!search(view, &request->query, base, address)) {
        return VMSIM_NO_SPACE;
    }
    report_base(state, view, &request->query, base, grain);
    return VMSIM_OK;
}

static const char *const thp_words[] = {
    [THP_MULTIPLES] = "multiples", [THP_ALL] = "all", [THP_OFF] = "off"};

static const vmsim_policy_param_t params[] = {
    [LINUX_THP] = {"thp", "Which large mappings get huge-page alignment", THP_MULTIPLES, THP_OFF,
                   thp_words},
    [LINUX_BITS] = {"bits", "Random bits in the base (vm.mmap_rnd_bits); auto goes by --arch",
                    VMSIM_POLICY_AUTO, 33, NULL},
    [LINUX_COMPAT_BITS] = {"compat_bits", "The same in a 32-bit space", 8, 16, NULL},
    [LINUX_BASE] = {"base", "An address to use as the base; 0 draws one", 0, UINT64_MAX, NULL},
};

const vmsim_policy_t policy_linux = {
    .version = VMSIM_POLICY_VERSION,
    .name = "linux",
    .summary = "Top-down from a random base, with Linux's huge-page alignment",
    .params = params,
    .param_count = COUNT_OF(params),
    .state_size = sizeof(struct linux_state),
    .choose = choose,
};
