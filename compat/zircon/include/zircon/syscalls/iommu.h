/* The descriptor of zx_iommu_create. The stub is the only kind of IOMMU here. */
#ifndef VMSIM_ZIRCON_SYSCALLS_IOMMU_H
#define VMSIM_ZIRCON_SYSCALLS_IOMMU_H

#include <stdint.h>

#define ZX_IOMMU_MAX_DESC_LEN 4096
#define ZX_IOMMU_TYPE_STUB 0

typedef struct zx_iommu_desc_stub {
    uint8_t reserved;
} zx_iommu_desc_stub_t;

/* Earlier names. */
#define ZX_IOMMU_TYPE_DUMMY ZX_IOMMU_TYPE_STUB
typedef zx_iommu_desc_stub_t zx_iommu_desc_dummy_t;

#endif
