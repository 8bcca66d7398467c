/* zx_object_get_info. */
#include "base/arith.h"
#include "compat/runtime/listing.h"
#include "compat/zircon/records.h"

#include <stdlib.h>
#include <string.h>
#include <vmsim/dma.h>
#include <zircon/syscalls/resource.h>

/* A call, and the records that it has produced so far. */
struct answer {
    zx_handle_t handle;
    vmsim_handle_info_t about;
    uint8_t *buffer;
    size_t buffer_size;
    size_t record_size;
    size_t actual;
    size_t available;
};

/* Stores the record if there is room, and counts it either way. */
static zx_status_t add(struct answer *answer, const void *record)
{
    if (answer->available++ >= answer->buffer_size / answer->record_size) {
        return ZX_OK;
    }
    return answer->buffer ? copy_checked(answer->buffer + answer->actual++ * answer->record_size,
                                         record, answer->record_size)
                          : ZX_ERR_INVALID_ARGS;
}

static zx_status_t answer_basic(struct answer *answer)
{
    const zx_info_handle_basic_t record = basic_record(&answer->about);
    return add(answer, &record);
}

static zx_status_t answer_count(struct answer *answer)
{
    return add(answer, &(zx_info_handle_count_t){(uint32_t)answer->about.handle_count});
}

static zx_status_t answer_vmar(struct answer *answer)
{
    vmsim_vmar_info_t info;
    const vmsim_status_t status = vmsim_vmar_info(self(), answer->handle, &info);
    return status == VMSIM_OK
               ? add(answer, &(zx_info_vmar_t){info.range.start, range_size(info.range)})
               : translate(status);
}

static zx_status_t answer_vmo(struct answer *answer)
{
    vmsim_vmo_details_t details;
    const vmsim_status_t status = vmsim_vmo_details(self(), answer->handle, &details);
    if (status != VMSIM_OK) {
        return translate(status);
    }
    const zx_info_vmo_t record = vmo_record(&details);
    return add(answer, &record);
}

static zx_status_t answer_bti(struct answer *answer)
{
    vmsim_bti_info_t info;
    const vmsim_status_t status = vmsim_bti_info(self(), answer->handle, &info);
    if (status != VMSIM_OK) {
        return translate(status);
    }
    const zx_info_bti_t record = {.minimum_contiguity = ZIRCON_PAGE,
                                  .aspace_size = UINT64_MAX,
                                  .pmo_count = info.pins,
                                  .quarantine_count = info.quarantined};
    return add(answer, &record);
}

/* Only the caller runs, and only a kill ends another. Zircon counts that one as started too. */
static zx_status_t answer_process(struct answer *answer)
{
    zx_info_process_t record = {0};
    size_t regions_and_mappings;
    if (answer->about.koid == own_koid()) {
        record.flags = ZX_INFO_PROCESS_FLAG_STARTED;
        record.start_time = start_time();
    } else if (vmsim_list_maps(self(), answer->handle, NULL, 0, &regions_and_mappings) ==
               VMSIM_BAD_STATE) {
        record.flags = ZX_INFO_PROCESS_FLAG_STARTED | ZX_INFO_PROCESS_FLAG_EXITED;
        record.return_code = ZX_TASK_RETCODE_SYSCALL_KILL;
    }
    return add(answer, &record);
}

/* Page tables and bookkeeping take no frames here, so every frame is free or an object's. */
static zx_status_t answer_memory(struct answer *answer)
{
    vmsim_machine_info_t machine;
    vmsim_status_t status = vmsim_resource_check(self(), answer->handle, ZX_RSRC_SYSTEM_INFO_BASE);
    if (status != VMSIM_OK ||
        (status = vmsim_machine_info(vmsim_default_machine(), &machine)) != VMSIM_OK) {
        return translate(status);
    }
    const uint64_t total = machine.total_frames * machine.page_size;
    const uint64_t used = machine.used_frames * machine.page_size;
    const zx_info_kmem_stats_t record = {
        .total_bytes = total, .free_bytes = total - used, .vmo_bytes = used};
    const zx_info_kmem_stats_v1_t earlier = {
        .total_bytes = total, .free_bytes = total - used, .vmo_bytes = used};
    return answer->record_size == sizeof record ? add(answer, &record) : add(answer, &earlier);
}

static vmsim_status_t list_handles(zx_handle_t handle, void *items, size_t capacity, size_t *count)
{
    return vmsim_list_handles(self(), handle, items, capacity, count);
}

static zx_status_t answer_handles(struct answer *answer)
{
    struct list list;
    zx_status_t status =
        translate(fetch_list(list_handles, answer->handle, sizeof(vmsim_handle_info_t), &list));
    const vmsim_handle_info_t *handles = list.items;
    for (size_t i = 0; status == ZX_OK && i < list.count; i++) {
        const zx_info_handle_extended_t record = extended_record(&handles[i]);
        status = add(answer, &record);
    }
    free(list.items);
    return status;
}

static zx_status_t answer_types(struct answer *answer)
{
    struct list list;
    const zx_status_t status =
        translate(fetch_list(list_handles, answer->handle, sizeof(vmsim_handle_info_t), &list));
    const vmsim_handle_info_t *handles = list.items;
    zx_info_process_handle_stats_t record = {0};
    for (size_t i = 0; status == ZX_OK && i < list.count; i++) {
        record.handle_count[basic_record(&handles[i]).type]++;
    }
    free(list.items);
    return status == ZX_OK ? add(answer, &record) : status;
}

static vmsim_status_t list_vmos(zx_handle_t handle, void *items, size_t capacity, size_t *count)
{
    return vmsim_list_vmos(self(), handle, items, capacity, count);
}

/* A process's list starts with its address space, which puts all else one level deeper. */
static zx_status_t answer_maps(struct answer *answer)
{
    const bool of_process = answer->about.type == VMSIM_OBJECT_PROCESS;
    struct list list;
    zx_status_t status =
        translate(fetch_list(list_own_maps, answer->handle, sizeof(vmsim_map_entry_t), &list));
    const vmsim_map_entry_t *entries = list.items;
    for (size_t i = 0; status == ZX_OK && i < list.count; i++) {
        zx_info_maps_t record = maps_record(&entries[i], answer->record_size < sizeof record);
        if (of_process && i == 0) {
            zx_info_maps_t space = record;
            space.type = ZX_INFO_MAPS_TYPE_ASPACE;
            memcpy(space.name, answer->about.name, sizeof space.name);
            status = add(answer, &space);
        }
        record.depth += of_process;
        status = status == ZX_OK ? add(answer, &record) : status;
    }
    free(list.items);
    return status;
}

static zx_status_t answer_stats(struct answer *answer)
{
    struct list list;
    zx_status_t status =
        translate(fetch_list(list_own_maps, answer->handle, sizeof(vmsim_map_entry_t), &list));
    if (status == ZX_OK) {
        const zx_info_task_stats_t record = stats_record(list.items, list.count);
        status = add(answer, &record);
    }
    free(list.items);
    return status;
}

static zx_status_t answer_vmos(struct answer *answer)
{
    struct list list;
    zx_status_t status =
        translate(fetch_list(list_vmos, answer->handle, sizeof(vmsim_vmo_details_t), &list));
    const vmsim_vmo_details_t *vmos = list.items;
    for (size_t i = 0; status == ZX_OK && i < list.count; i++) {
        const zx_info_vmo_t record = vmo_record(&vmos[i]);
        status = add(answer, &record);
    }
    free(list.items);
    return status;
}

#define DEBUGGER_RIGHTS (ZX_RIGHT_INSPECT | ZX_RIGHT_MANAGE_PROCESS | ZX_RIGHT_MANAGE_THREAD)

enum shape { ONE_RECORD, LIST };

static const struct topic {
    uint32_t number;
    vmsim_object_type_t type;
    zx_rights_t rights;
    enum shape shape;
    size_t record_size;
    zx_status_t (*produce)(struct answer *answer);
} topics[] = {
// clang-format off
#define TOPIC(name, type, rights, shape, record, produce) \
    {ZX_INFO_##name, VMSIM_OBJECT_##type, rights, shape, sizeof(zx_info_##record##_t), produce}
    TOPIC(HANDLE_BASIC,    ANY,     0,                ONE_RECORD, handle_basic,  answer_basic),
    TOPIC(HANDLE_COUNT,    ANY,     ZX_RIGHT_INSPECT, ONE_RECORD, handle_count,  answer_count),
    TOPIC(HANDLE_TABLE,    PROCESS, DEBUGGER_RIGHTS,  LIST,     handle_extended, answer_handles),
    TOPIC(BTI,             BTI,     ZX_RIGHT_INSPECT, ONE_RECORD, bti,           answer_bti),
    TOPIC(VMAR,            VMAR,    ZX_RIGHT_INSPECT, ONE_RECORD, vmar,          answer_vmar),
    TOPIC(VMAR_MAPS,       VMAR,    ZX_RIGHT_INSPECT, LIST,       maps,          answer_maps),
    TOPIC(VMO,             VMO,     0,                ONE_RECORD, vmo,           answer_vmo),
    TOPIC(VMO_V1,          VMO,     0,                ONE_RECORD, vmo_v1,        answer_vmo),
    TOPIC(VMO_V2,          VMO,     0,                ONE_RECORD, vmo_v2,        answer_vmo),
    TOPIC(VMO_V3,          VMO,     0,                ONE_RECORD, vmo_v3,        answer_vmo),
    TOPIC(TASK_STATS,      PROCESS, ZX_RIGHT_INSPECT, ONE_RECORD, task_stats,    answer_stats),
    TOPIC(TASK_STATS_V1,   PROCESS, ZX_RIGHT_INSPECT, ONE_RECORD, task_stats_v1, answer_stats),
    TOPIC(PROCESS_MAPS,    PROCESS, ZX_RIGHT_INSPECT, LIST,       maps,          answer_maps),
    TOPIC(PROCESS_MAPS_V1, PROCESS, ZX_RIGHT_INSPECT, LIST,       maps_v1,       answer_maps),
    TOPIC(PROCESS_MAPS_V2, PROCESS, ZX_RIGHT_INSPECT, LIST,       maps_v2,       answer_maps),
    TOPIC(PROCESS_VMOS,    PROCESS, ZX_RIGHT_INSPECT, LIST,       vmo,           answer_vmos),
    TOPIC(PROCESS_VMOS_V1, PROCESS, ZX_RIGHT_INSPECT, LIST,       vmo_v1,        answer_vmos),
    TOPIC(PROCESS_VMOS_V2, PROCESS, ZX_RIGHT_INSPECT, LIST,       vmo_v2,        answer_vmos),
    TOPIC(PROCESS_VMOS_V3, PROCESS, ZX_RIGHT_INSPECT, LIST,       vmo_v3,        answer_vmos),
    TOPIC(PROCESS,         PROCESS, ZX_RIGHT_INSPECT, ONE_RECORD, process,       answer_process),
    TOPIC(KMEM_STATS,      RESOURCE, 0,               ONE_RECORD, kmem_stats,    answer_memory),
    TOPIC(KMEM_STATS_V1,   RESOURCE, 0,               ONE_RECORD, kmem_stats_v1, answer_memory),
    TOPIC(PROCESS_HANDLE_STATS,
                           PROCESS, ZX_RIGHT_INSPECT, ONE_RECORD, process_handle_stats,
                                                                                 answer_types),
    // clang-format on
};

/* Zircon counts the caller's own handles here, whichever process is named. */
static zx_status_t count_own_handles(size_t *actual)
{
    vmsim_process_info_t info;
    const vmsim_status_t status = vmsim_process_info(self(), &info);
    return status == VMSIM_OK ? copy_checked(actual, &info.handles, sizeof *actual)
                              : translate(status);
}

zx_status_t zx_object_get_info(zx_handle_t handle, uint32_t topic, void *buffer, size_t buffer_size,
                               size_t *actual, size_t *avail)
{
    if (topic == ZX_INFO_HANDLE_VALID) {
        return require(handle, VMSIM_OBJECT_ANY, 0, NULL);
    }
    const struct topic *asked = topics;
    while (asked->number != topic) {
        if (++asked == topics + COUNT_OF(topics)) {
            return ZX_ERR_NOT_SUPPORTED;
        }
    }
    struct answer answer = {.handle = handle,
                            .buffer = buffer,
                            .buffer_size = buffer_size,
                            .record_size = asked->record_size};
    zx_status_t status = require(handle, asked->type, asked->rights, &answer.about);
    if (status == ZX_OK && topic == ZX_INFO_HANDLE_TABLE && !buffer && !avail && actual) {
        return count_own_handles(actual);
    }
    if (status != ZX_OK || (status = asked->produce(&answer)) != ZX_OK) {
        return status;
    }
    if ((actual && copy_checked(actual, &answer.actual, sizeof *actual) != ZX_OK) ||
        (avail && copy_checked(avail, &answer.available, sizeof *avail) != ZX_OK)) {
        return ZX_ERR_INVALID_ARGS;
    }
    return asked->shape == ONE_RECORD && answer.actual == 0 ? ZX_ERR_BUFFER_TOO_SMALL : ZX_OK;
}

ALIAS(zx_object_get_info);
