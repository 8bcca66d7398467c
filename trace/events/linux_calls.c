#include "trace/events/linux_calls.h"

enum { LARGEST_HUGE_PAGE_SHIFT = 34 };

static uint32_t content_flags_of(uint64_t bits)
{
    const bool populates = (bits & (LINUX_MAP_POPULATE | LINUX_MAP_NONBLOCK)) == LINUX_MAP_POPULATE;
    return (bits & LINUX_MAP_STACK ? CONTENT_STACK : 0) |
           (bits & LINUX_MAP_NORESERVE ? CONTENT_NORESERVE : 0) |
           (bits & LINUX_MAP_LOCKED ? CONTENT_LOCKED : 0) | (populates ? CONTENT_POPULATE : 0) |
           (bits & LINUX_MAP_GROWSDOWN ? CONTENT_GROWSDOWN : 0) |
           (bits & LINUX_MAP_HUGETLB ? CONTENT_HUGETLB : 0) |
           ((bits & LINUX_MAP_TYPE) == LINUX_MAP_DROPPABLE ? CONTENT_DROPPABLE : 0);
}

void apply_map_flags(struct call *call, uint64_t bits, bool has_file)
{
    call->content.shared = (bits & LINUX_MAP_SHARED) != 0;
    if (has_file && !(bits & LINUX_MAP_ANONYMOUS)) {
        call->content.kind = VMSIM_KIND_FILE;
    } else {
        call->content.kind = call->content.shared ? VMSIM_KIND_SHARED : VMSIM_KIND_ANONYMOUS;
        call->content.offset = 0;
        call->content.flags = 0;
    }
    call->content.flags |= content_flags_of(bits);
    call->flags |= bits & LINUX_MAP_FIXED_NOREPLACE ? CALL_NO_REPLACE : 0;
    call->flags |= bits & (LINUX_MAP_FIXED | LINUX_MAP_FIXED_NOREPLACE) ? CALL_FIXED : 0;
    call->flags |= bits & LINUX_MAP_32BIT ? CALL_BELOW_2G : 0;
    if (bits & LINUX_MAP_HUGETLB) {
        const uint32_t shift = (bits >> LINUX_MAP_HUGE_SHIFT) & LINUX_MAP_HUGE_MASK;
        const bool named = shift > 0 && shift <= LARGEST_HUGE_PAGE_SHIFT;
        call->align_log2 = named ? shift : DEFAULT_HUGE_PAGE_SHIFT;
        call->length = align_up(call->length, bit_u64(call->align_log2));
    }
}

void apply_protection(struct call *call, uint64_t bits)
{
    call->content.prot = bits & VMSIM_PROT_ALL;
    call->content.flags |= bits & LINUX_PROT_GROWSDOWN ? CONTENT_GROWSDOWN : 0;
}

void apply_remap_flags(struct call *call, uint64_t bits)
{
    call->flags |= bits & LINUX_MREMAP_MAYMOVE ? CALL_MAY_MOVE : 0;
    call->flags |= bits & LINUX_MREMAP_FIXED ? CALL_FIXED : 0;
    call->flags |= bits & LINUX_MREMAP_DONTUNMAP ? CALL_KEEP_SOURCE : 0;
}

void apply_advice(struct call *call, uint64_t advice)
{
    static const enum advice meanings[] = {
        [LINUX_MADV_NORMAL] = ADVICE_NORMAL,
        [LINUX_MADV_RANDOM] = ADVICE_RANDOM,
        [LINUX_MADV_SEQUENTIAL] = ADVICE_SEQUENTIAL,
        [LINUX_MADV_DONTNEED] = ADVICE_DONTNEED,
        [LINUX_MADV_REMOVE] = ADVICE_REMOVE,
        [LINUX_MADV_DONTFORK] = ADVICE_DONTFORK,
        [LINUX_MADV_DOFORK] = ADVICE_DOFORK,
        [LINUX_MADV_MERGEABLE] = ADVICE_MERGEABLE,
        [LINUX_MADV_UNMERGEABLE] = ADVICE_UNMERGEABLE,
        [LINUX_MADV_HUGEPAGE] = ADVICE_HUGEPAGE,
        [LINUX_MADV_NOHUGEPAGE] = ADVICE_NOHUGEPAGE,
        [LINUX_MADV_DONTDUMP] = ADVICE_DONTDUMP,
        [LINUX_MADV_DODUMP] = ADVICE_DODUMP,
        [LINUX_MADV_WIPEONFORK] = ADVICE_WIPEONFORK,
        [LINUX_MADV_KEEPONFORK] = ADVICE_KEEPONFORK,
        [LINUX_MADV_POPULATE_READ] = ADVICE_POPULATE_READ,
        [LINUX_MADV_POPULATE_WRITE] = ADVICE_POPULATE_WRITE,
        [LINUX_MADV_DONTNEED_LOCKED] = ADVICE_DONTNEED_LOCKED,
        [LINUX_MADV_GUARD_INSTALL] = ADVICE_GUARD_INSTALL,
        [LINUX_MADV_GUARD_REMOVE] = ADVICE_GUARD_REMOVE,
    };
    call->content.advice = advice < COUNT_OF(meanings) ? meanings[advice] : ADVICE_NONE;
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

void apply_lock_flags(struct call *call, uint64_t bits)
{
    call->content.advice = bits & LINUX_MLOCK_ONFAULT ? ADVICE_LOCK_ON_FAULT : ADVICE_LOCK;
}

void apply_lock_all_flags(struct call *call, uint64_t bits)
{
    call->setting = (struct setting_change){
        .kind = SETTING_LOCK_ALL,
        .value = bits & (LOCK_ALL_CURRENT | LOCK_ALL_FUTURE | LOCK_ALL_ON_FAULT)};
}

void apply_lock_range(struct call *call, uint64_t address, uint64_t length)
{
    const uint64_t bytes = min_u64(length, TRACE_LIMIT) + address % TRACE_PAGE;
    call->address = align_down(address, TRACE_PAGE);
    call->length = align_up(min_u64(bytes, TRACE_LIMIT), TRACE_PAGE);
}

/* The key is the name's FNV-1a hash. Two names share one about once in two thousand million. */
void apply_name(struct call *call, const char *name, size_t length)
{
    uint32_t hash = UINT32_C(2166136261);
    for (size_t i = 0; i < length; i++) {
        hash = (hash ^ (uint8_t)name[i]) * UINT32_C(16777619);
    }
    call->content.merge_key = hash % INT32_MAX + 1;
}

bool apply_resource(struct call *call, uint64_t resource)
{
    call->setting.kind = resource == LINUX_RLIMIT_AS ? SETTING_ADDRESS_LIMIT : SETTING_STACK_LIMIT;
    return resource == LINUX_RLIMIT_AS || resource == LINUX_RLIMIT_STACK;
}

bool apply_personality(struct call *call, uint64_t persona)
{
    call->setting = (struct setting_change){.kind = SETTING_LEGACY_LAYOUT,
                                            .value = (persona & LINUX_ADDR_COMPAT_LAYOUT) != 0};
    return (persona & UINT32_MAX) != UINT32_MAX;
}

static enum call_error meaning_of_error(const struct call *call, uint64_t error)
{
    switch (error) {
    case LINUX_ENOMEM:
    case LINUX_EAGAIN:
        return CALL_NO_MEMORY;
    case LINUX_EEXIST:
        return call->flags & CALL_NO_REPLACE ? CALL_TAKEN : CALL_SUCCEEDED;
    case LINUX_EINVAL:
    case LINUX_EPERM:
    case LINUX_EACCES:
        return call->kind == CALL_MPROTECT || call->kind == CALL_MADVISE ? CALL_DENIED
                                                                         : CALL_SUCCEEDED;
    default:
        return CALL_SUCCEEDED;
    }
}

/* Whether the kernel can have got past its first look at the arguments. */
static bool has_usable_arguments(const struct call *call)
{
    const bool aligned = is_aligned(call->address, TRACE_PAGE);
    switch (call->kind) {
    case CALL_MMAP:
        return call->length > 0 && (aligned || !(call->flags & CALL_FIXED));
    case CALL_MREMAP:
        return aligned && call->new_length > 0;
    case CALL_MADVISE:
        return aligned && call->content.advice != ADVICE_NONE;
    case CALL_SHMDT:
        return false;
    default:
        return aligned || call->kind == CALL_BRK;
    }
}

bool apply_failure(struct call *call, uint64_t error)
{
    call->result = 0;
    call->error = has_usable_arguments(call) ? meaning_of_error(call, error) : CALL_SUCCEEDED;
    return call->error != CALL_SUCCEEDED;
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
