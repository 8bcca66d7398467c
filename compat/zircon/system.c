/* What a program can ask about the machine, which is an x86-64 with coherent caches. */
#include "compat/zircon/shim.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zircon/features.h>

enum { CACHE_LINE_SIZE = 64, DEBUG_REGISTERS = 4 };

uint32_t zx_system_get_page_size(void)
{
    return ZIRCON_PAGE;
}

uint32_t zx_system_get_dcache_line_size(void)
{
    return CACHE_LINE_SIZE;
}

/* A program's threads are the host's, and so are its processors. */
uint32_t zx_system_get_num_cpus(void)
{
    const long count = sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? (uint32_t)count : 1;
}

uint64_t zx_system_get_physmem(void)
{
    vmsim_machine_info_t info = {0};
    vmsim_machine_info(vmsim_default_machine(), &info);
    return info.total_frames * info.page_size;
}

/* ZX_FEATURE_KIND_CPU is among those that are not supported: on x86-64, programs use CPUID. */
zx_status_t zx_system_get_features(uint32_t kind, uint32_t *features)
{
    switch (kind) {
    case ZX_FEATURE_KIND_HW_BREAKPOINT_COUNT:
    case ZX_FEATURE_KIND_HW_WATCHPOINT_COUNT:
        return copy_checked(features, &(uint32_t){DEBUG_REGISTERS}, sizeof *features);
    case ZX_FEATURE_KIND_ADDRESS_TAGGING:
    case ZX_FEATURE_KIND_VM:
        return copy_checked(features, &(uint32_t){0}, sizeof *features);
    default:
        return ZX_ERR_NOT_SUPPORTED;
    }
}

/* There is nothing to flush. But Zircon does this in user space, where a bad address faults. */
zx_status_t zx_cache_flush(const void *addr, size_t size, uint32_t options)
{
    const uint32_t for_data = options & ~ZX_CACHE_FLUSH_INSN;
    if (options != ZX_CACHE_FLUSH_INSN && for_data != ZX_CACHE_FLUSH_DATA &&
        for_data != (ZX_CACHE_FLUSH_DATA | ZX_CACHE_FLUSH_INVALIDATE)) {
        return ZX_ERR_INVALID_ARGS;
    }
    const volatile uint8_t *bytes = addr;
    for (size_t done = 0; done < size;
         done += ZIRCON_PAGE - ((uintptr_t)addr + done) % ZIRCON_PAGE) {
        (void)bytes[done];
    }
    return ZX_OK;
}

/*
 * The bytes may become keys, so they are the host's and do not follow the seed. The call has no way
 * to fail, and Zircon too ends a program that it cannot serve.
 */
void zx_cprng_draw(void *buffer, size_t buffer_size)
{
    uint8_t chunk[ZX_CPRNG_DRAW_MAX_LEN];
    uint8_t *target = buffer;
    for (size_t done = 0, count = 0; done < buffer_size; done += count) {
        count = min_u64(buffer_size - done, sizeof chunk);
        if (getentropy(chunk, count) != 0) {
            abort();
        }
        memcpy(target + done, chunk, count);
    }
}

ALIAS(zx_system_get_page_size);
ALIAS(zx_system_get_dcache_line_size);
ALIAS(zx_system_get_num_cpus);
ALIAS(zx_system_get_physmem);
ALIAS(zx_system_get_features);
ALIAS(zx_cache_flush);
ALIAS(zx_cprng_draw);
