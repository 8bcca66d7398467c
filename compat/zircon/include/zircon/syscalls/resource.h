/* The arguments of zx_resource_create. vmsim_resource_open gives a program its first resource. */
#ifndef VMSIM_ZIRCON_SYSCALLS_RESOURCE_H
#define VMSIM_ZIRCON_SYSCALLS_RESOURCE_H

#include <stdint.h>

typedef uint32_t zx_rsrc_kind_t;
typedef uint32_t zx_rsrc_flags_t;
typedef uint64_t zx_rsrc_system_base_t;

#define ZX_RSRC_KIND_MMIO 0u
#define ZX_RSRC_KIND_IRQ 1u
#define ZX_RSRC_KIND_IOPORT 2u
#define ZX_RSRC_KIND_SMC 4u
#define ZX_RSRC_KIND_SYSTEM 5u
#define ZX_RSRC_KIND_COUNT 6u
#define ZX_RSRC_FLAG_EXCLUSIVE 0x10000u

/* Only VMEX, INFO and IOMMU allow anything here. */
#define ZX_RSRC_SYSTEM_HYPERVISOR_BASE ((zx_rsrc_system_base_t)0)
#define ZX_RSRC_SYSTEM_VMEX_BASE ((zx_rsrc_system_base_t)1)
#define ZX_RSRC_SYSTEM_DEBUG_BASE ((zx_rsrc_system_base_t)2)
#define ZX_RSRC_SYSTEM_INFO_BASE ((zx_rsrc_system_base_t)3)
#define ZX_RSRC_SYSTEM_CPU_BASE ((zx_rsrc_system_base_t)4)
#define ZX_RSRC_SYSTEM_POWER_BASE ((zx_rsrc_system_base_t)5)
#define ZX_RSRC_SYSTEM_MEXEC_BASE ((zx_rsrc_system_base_t)6)
#define ZX_RSRC_SYSTEM_IOMMU_BASE ((zx_rsrc_system_base_t)8)
#define ZX_RSRC_SYSTEM_COUNT ((zx_rsrc_system_base_t)16)

#endif
