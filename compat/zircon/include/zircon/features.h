/* What zx_system_get_features can be asked, and the bits of its answers. */
#ifndef VMSIM_ZIRCON_FEATURES_H
#define VMSIM_ZIRCON_FEATURES_H

#define ZX_FEATURE_KIND_CPU 0u
#define ZX_FEATURE_KIND_HW_BREAKPOINT_COUNT 1u
#define ZX_FEATURE_KIND_HW_WATCHPOINT_COUNT 2u
#define ZX_FEATURE_KIND_ADDRESS_TAGGING 3u
#define ZX_FEATURE_KIND_VM 4u

#define ZX_HAS_CPU_FEATURES 1u
#define ZX_VM_FEATURE_CAN_MAP_XOM 1u

#endif
