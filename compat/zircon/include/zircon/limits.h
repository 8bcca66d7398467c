/* Zircon's page sizes on x86-64. */
#ifndef VMSIM_ZIRCON_LIMITS_H
#define VMSIM_ZIRCON_LIMITS_H

#include <stdint.h>

#define ZX_MIN_PAGE_SHIFT 12u
#define ZX_MAX_PAGE_SHIFT 21u
#define ZX_MIN_PAGE_SIZE (1u << ZX_MIN_PAGE_SHIFT)
#define ZX_MAX_PAGE_SIZE (1u << ZX_MAX_PAGE_SHIFT)

/* Newer programs call zx_system_get_page_size in place of these. */
#define ZX_PAGE_SHIFT ZX_MIN_PAGE_SHIFT
#define ZX_PAGE_SIZE ((uintptr_t)ZX_MIN_PAGE_SIZE)
#define ZX_PAGE_MASK (ZX_PAGE_SIZE - 1)

#endif
