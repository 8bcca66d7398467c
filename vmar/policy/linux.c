/*
 * Linux's placement: top-down from a base that is randomised once for each region, with
 * large mappings moved up to a huge-page boundary. When nothing fits below the base it goes
 * bottom-up.
 */
#include "base/arith.h"
#include "vmar/policy/builtin.h"

enum linux_param { LINUX_THP, LINUX_BITS, LINUX_COMPAT_BITS, LINUX_BASE };
enum thp_rule { THP_MULTIPLES, THP_ALL, THP_OFF };

/* With five-level tables, Linux still starts below the four-level limit. */
enum { FOUR_LEVEL_BITS = 48 };
#define FOUR_LEVEL_TOP (UINT64_C(1) << 47)

struct linux_state {
    uint64_t drawn_base; /* 0 until one is needed */
};

static bool is_32_bit(const vmsim_view_t *view)
{
    return view->address_bits <= 32;
}

/*
 * The stack's reserve and the random offset both come off the top. In a narrow space they are held
 * to a thirty-second and an eighth of it, rounded to a power of two.
 */
static uint64_t draw_base(const vmsim_view_t *view)
{
    const bool stay_low = view->address_bits > FOUR_LEVEL_BITS && view->low < FOUR_LEVEL_TOP;
    const uint64_t top = stay_low ? min_u64(view->high, FOUR_LEVEL_TOP) : view->high;
    const uint64_t extent = bit_u64(highest_bit(top - view->low - 1) + 1);
    const uint64_t stack_reserve = min_u64(is_32_bit(view) ? 128 * MIB : 16 * GIB, extent / 32);
    const uint64_t bits = view->params[is_32_bit(view) ? LINUX_COMPAT_BITS : LINUX_BITS];
    const uint64_t choices = min_u64(UINT64_C(1) << bits, extent / 8 / view->page_size);
    return top - align_down(stack_reserve, view->page_size) -
           vmsim_random_below(view, choices) * view->page_size;
}

static bool wants_huge_alignment(const vmsim_view_t *view, const vmsim_request_t *request)
{
    const uint64_t huge = view->huge_page_size;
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

static bool search(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t base,
                   uint64_t *address)
{
    vmsim_query_t below_base = *query;
    below_base.high = min_u64(query->high, base);
    vmsim_fit_t fit;
    if (!vmsim_highest_fit(view, &below_base, &fit) && !vmsim_lowest_fit(view, query, &fit)) {
        return false;
    }
    *address = fit.address;
    return true;
}

/* Finds room for an extra huge page, then moves up: by a whole one if already in step. */
static bool search_padded(const vmsim_view_t *view, const vmsim_request_t *request, uint64_t base,
                          uint64_t *address)
{
    const uint64_t huge = view->huge_page_size;
    vmsim_query_t padded = request->query;
    padded.size += huge;
    if (!search(view, &padded, base, address)) {
        return false;
    }
    const uint64_t phase = request->kind == VMSIM_KIND_FILE ? request->offset : 0;
    *address += huge - ((*address - phase) & (huge - 1));
    return is_aligned(*address, request->query.align);
}

/* The user's base comes first, then the process's own. With neither, one is drawn and kept. */
static uint64_t base_of(struct linux_state *state, const vmsim_view_t *view)
{
    if (view->params[LINUX_BASE] != 0) {
        return view->params[LINUX_BASE];
    }
    if (view->mmap_base != 0) {
        return view->mmap_base;
    }
    if (state->drawn_base == 0) {
        state->drawn_base = draw_base(view);
    }
    return state->drawn_base;
}

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    const uint64_t base = base_of(state, view);
    if (wants_huge_alignment(view, request) && search_padded(view, request, base, address)) {
        return VMSIM_OK;
    }
    return search(view, &request->query, base, address) ? VMSIM_OK : VMSIM_NO_SPACE;
}

static const char *const thp_words[] = {
    [THP_MULTIPLES] = "multiples", [THP_ALL] = "all", [THP_OFF] = "off"};

static const vmsim_policy_param_t params[] = {
    [LINUX_THP] = {"thp", "Which large mappings get huge-page alignment", THP_MULTIPLES, THP_OFF,
                   thp_words},
    [LINUX_BITS] = {"bits", "Random bits in the base (vm.mmap_rnd_bits)", 28, 32, NULL},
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
