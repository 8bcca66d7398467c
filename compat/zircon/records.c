#include "compat/zircon/records.h"

#include "base/arith.h"

#include <stdio.h>
#include <string.h>

zx_info_handle_basic_t basic_record(const vmsim_handle_info_t *handle)
{
    static const zx_obj_type_t types[] = {
        [VMSIM_OBJECT_VMO] = ZX_OBJ_TYPE_VMO,
        [VMSIM_OBJECT_VMAR] = ZX_OBJ_TYPE_VMAR,
        [VMSIM_OBJECT_PROCESS] = ZX_OBJ_TYPE_PROCESS,
        [VMSIM_OBJECT_JOB] = ZX_OBJ_TYPE_JOB,
        [VMSIM_OBJECT_PORT] = ZX_OBJ_TYPE_PORT,
        [VMSIM_OBJECT_EVENT] = ZX_OBJ_TYPE_EVENT,
        [VMSIM_OBJECT_EVENT_PAIR] = ZX_OBJ_TYPE_EVENTPAIR,
        [VMSIM_OBJECT_PAGER] = ZX_OBJ_TYPE_PAGER,
        [VMSIM_OBJECT_RESOURCE] = ZX_OBJ_TYPE_RESOURCE,
        [VMSIM_OBJECT_IOMMU] = ZX_OBJ_TYPE_IOMMU,
        [VMSIM_OBJECT_BTI] = ZX_OBJ_TYPE_BTI,
        [VMSIM_OBJECT_PMT] = ZX_OBJ_TYPE_PMT,
    };
    return (zx_info_handle_basic_t){
        .koid = handle->koid,
        .rights = handle->rights,
        .type = types[handle->type],
        .related_koid = handle->type == VMSIM_OBJECT_PROCESS ? job_koid() : handle->peer_koid,
    };
}

zx_info_handle_extended_t extended_record(const vmsim_handle_info_t *handle)
{
    const zx_info_handle_basic_t basic = basic_record(handle);
    return (zx_info_handle_extended_t){
        .type = basic.type,
        .handle_value = handle->value,
        .rights = basic.rights,
        .koid = basic.koid,
        .related_koid = basic.related_koid,
    };
}

static uint32_t vmo_flags(const vmsim_vmo_details_t *details)
{
    static const uint32_t pairs[][2] = {
        {VMSIM_VMO_RESIZABLE, ZX_INFO_VMO_RESIZABLE},
        {VMSIM_VMO_SNAPSHOT, ZX_INFO_VMO_IS_COW_CLONE},
        {VMSIM_VMO_CONTIGUOUS, ZX_INFO_VMO_CONTIGUOUS},
        {VMSIM_VMO_DISCARDABLE, ZX_INFO_VMO_DISCARDABLE},
        {VMSIM_VMO_IMMUTABLE, ZX_INFO_VMO_IMMUTABLE},
        {VMSIM_VMO_PAGER_BACKED, ZX_INFO_VMO_PAGER_BACKED},
    };
    uint32_t flags = ZX_INFO_VMO_TYPE_PAGED |
                     (details->via_mapping ? ZX_INFO_VMO_VIA_MAPPING : ZX_INFO_VMO_VIA_HANDLE);
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        flags |= details->info.flags & pairs[i][0] ? pairs[i][1] : 0;
    }
    return flags;
}

/* Both kinds of record have these fields. */
#define USAGE_FIELDS(usage) \
    .committed_bytes = (usage).committed.bytes, .populated_bytes = (usage).populated.bytes, \
    .committed_private_bytes = (usage).committed.private_bytes, \
    .populated_private_bytes = (usage).populated.private_bytes, \
    .committed_scaled_bytes = (usage).committed.scaled.bytes, \
    .populated_scaled_bytes = (usage).populated.scaled.bytes, \
    .committed_fractional_scaled_bytes = (usage).committed.scaled.fraction, \
    .populated_fractional_scaled_bytes = (usage).populated.scaled.fraction

zx_info_vmo_t vmo_record(const vmsim_vmo_details_t *details)
{
    const vmsim_vmo_info_t *info = &details->info;
    zx_info_vmo_t record = {
        .koid = info->koid,
        .size_bytes = info->size,
        .parent_koid = info->parent_koid,
        .num_children = info->children,
        .num_mappings = details->mappings,
        .share_count = max_u64(details->spaces, 1),
        .flags = vmo_flags(details),
        .handle_rights = details->rights,
        .cache_policy = info->cache_policy,
        .metadata_bytes = info->metadata_bytes,
        .committed_change_events = info->pages_out,
        USAGE_FIELDS(details->usage),
    };
    memcpy(record.name, info->name, sizeof record.name);
    return record;
}

zx_info_maps_t maps_record(const vmsim_map_entry_t *entry, bool in_pages)
{
    zx_info_maps_t record = {
        .base = entry->range.start,
        .size = range_size(entry->range),
        .depth = entry->depth,
        .type = entry->is_mapping ? ZX_INFO_MAPS_TYPE_MAPPING : ZX_INFO_MAPS_TYPE_VMAR,
    };
    const char *region_name = entry->is_host ? "host" : entry->is_root ? "root" : "useralloc";
    snprintf(record.name, sizeof record.name, "%s", entry->is_mapping ? entry->name : region_name);
    if (entry->is_mapping) {
        record.u.mapping = (zx_info_maps_mapping_t){.mmu_flags = entry->prot,
                                                    .vmo_koid = entry->koid,
                                                    .vmo_offset = entry->vmo_offset,
                                                    USAGE_FIELDS(entry->usage)};
    }
    if (in_pages) {
        record.u.mapping.committed_bytes /= ZIRCON_PAGE;
        record.u.mapping.populated_bytes /= ZIRCON_PAGE;
    }
    return record;
}

/* A page is private if it has one holder, and only one address space maps that. */
zx_info_task_stats_t stats_record(const vmsim_map_entry_t *entries, size_t count)
{
    zx_info_task_stats_t stats = {0};
    vmsim_share_t scaled = {0};
    for (size_t i = 0; i < count; i++) {
        if (!entries[i].is_mapping) {
            continue;
        }
        const vmsim_page_counts_t *pages = &entries[i].usage.committed;
        const uint64_t spaces = entries[i].vmo_spaces;
        const uint64_t private_bytes = spaces == 1 ? pages->private_bytes : 0;
        stats.mem_mapped_bytes += range_size(entries[i].range);
        stats.mem_private_bytes += private_bytes;
        stats.mem_shared_bytes += pages->bytes - private_bytes;
        share_add(&scaled, share_divide(pages->scaled.bytes - private_bytes, spaces));
        share_add(&scaled, (vmsim_share_t){0, pages->scaled.fraction / spaces});
    }
    stats.mem_scaled_shared_bytes = scaled.bytes;
    stats.mem_fractional_scaled_shared_bytes = scaled.fraction;
    return stats;
}
