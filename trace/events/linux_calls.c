#include "trace/events/linux_calls.h"

enum { DEFAULT_HUGE_PAGE_SHIFT = 21, LARGEST_HUGE_PAGE_SHIFT = 34 };

void apply_map_flags(struct call *call, uint64_t bits, bool has_file)
{
    call->content.shared = (bits & LINUX_MAP_SHARED) != 0;
    if (has_file && !(bits & LINUX_MAP_ANONYMOUS)) {
        call->content.kind = VMSIM_KIND_FILE;
    } else {
        call->content.kind = call->content.shared ? VMSIM_KIND_SHARED : VMSIM_KIND_ANONYMOUS;
        call->content.offset = 0;
    }
    call->flags |= bits & (LINUX_MAP_FIXED | LINUX_MAP_FIXED_NOREPLACE) ? CALL_FIXED : 0;
    call->flags |= bits & LINUX_MAP_32BIT ? CALL_BELOW_2G : 0;
    if (bits & LINUX_MAP_HUGETLB) {
        const uint32_t shift = (bits >> LINUX_MAP_HUGE_SHIFT) & LINUX_MAP_HUGE_MASK;
        const bool named = shift > 0 && shift <= LARGEST_HUGE_PAGE_SHIFT;
        call->align_log2 = named ? shift : DEFAULT_HUGE_PAGE_SHIFT;
        call->length = align_up(call->length, bit_u64(call->align_log2));
    }
}

void apply_remap_flags(struct call *call, uint64_t bits)
{
    call->flags |= bits & LINUX_MREMAP_MAYMOVE ? CALL_MAY_MOVE : 0;
    call->flags |= bits & LINUX_MREMAP_FIXED ? CALL_FIXED : 0;
    call->flags |= bits & LINUX_MREMAP_DONTUNMAP ? CALL_KEEP_SOURCE : 0;
}

void apply_advice(struct call *call, uint64_t advice)
{
    if (advice == LINUX_MADV_DONTNEED || advice == LINUX_MADV_REMOVE ||
        advice == LINUX_MADV_DONTNEED_LOCKED) {
        call->content.advice = ADVICE_DONTNEED;
    }
}

void apply_attach_flags(struct call *call, uint64_t bits)
{
    call->flags |= call->address != 0 ? CALL_FIXED : 0;
    call->content.kind = VMSIM_KIND_SHARED;
    call->content.prot = VMSIM_PROT_READ | (bits & LINUX_SHM_RDONLY ? 0 : VMSIM_PROT_WRITE) |
                         (bits & LINUX_SHM_EXEC ? VMSIM_PROT_EXECUTE : 0);
}

void apply_clone_flags(struct call *call, uint64_t bits)
{
    call->flags |= bits & LINUX_CLONE_VM ? CALL_SHARES_SPACE : 0;
    call->flags |= bits & LINUX_CLONE_THREAD ? CALL_MAKES_THREAD : 0;
}

const char *call_result_problem(const struct call *call)
{
    if (call->result > (call->kind == CALL_CLONE ? INT32_MAX : TRACE_LIMIT)) {
        return "the result is too large";
    }
    if (returns_mapping(call->kind) && (!is_aligned(call->result, TRACE_PAGE) ||
                                        (call->result == 0 && !(call->flags & CALL_FIXED)))) {
        return "the result is not a page address";
    }
    const bool returns_zero =
        is_memory_call(call->kind) && !returns_mapping(call->kind) && call->kind != CALL_BRK;
    return returns_zero && call->result != 0 ? "the result is neither 0 nor an error" : NULL;
}
