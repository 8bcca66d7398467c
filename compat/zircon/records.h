/* The library's descriptions, as zx_object_get_info's records. Earlier versions are prefixes. */
#ifndef COMPAT_ZIRCON_RECORDS_H
#define COMPAT_ZIRCON_RECORDS_H

#include "compat/zircon/shim.h"

zx_info_handle_basic_t basic_record(const vmsim_handle_info_t *handle);
zx_info_handle_extended_t extended_record(const vmsim_handle_info_t *handle);
zx_info_vmo_t vmo_record(const vmsim_vmo_details_t *details);

/* The first two versions count in pages. */
zx_info_maps_t maps_record(const vmsim_map_entry_t *entry, bool in_pages);
zx_info_task_stats_t stats_record(const vmsim_map_entry_t *entries, size_t count);

#endif
