/* The vm_region calls that take a flavour. */
#include "compat/mach/entries.h"
#include "compat/mach/ports.h"

#include <mach/vm_map.h>
#include <stdlib.h>
#include <string.h>

union report {
    vm_region_basic_info_data_64_t basic_64;
    vm_region_basic_info_data_t basic;
    vm_region_top_info_data_t top;
    vm_region_extended_info_data_t extended;
};

/* The caller's pointers. */
struct outputs {
    uint64_t *address;
    uint64_t *size;
    vm_region_info_t info;
    mach_msg_type_number_t *count;
    mach_port_t *object_name;
};

/* In ints, or 0 if there is no such flavour. */
static mach_msg_type_number_t length_of(vm_region_flavor_t flavor)
{
    static const mach_msg_type_number_t lengths[] = {
        [VM_REGION_BASIC_INFO_64] = VM_REGION_BASIC_INFO_COUNT_64,
        [VM_REGION_BASIC_INFO] = VM_REGION_BASIC_INFO_COUNT,
        [VM_REGION_TOP_INFO] = VM_REGION_TOP_INFO_COUNT,
        [VM_REGION_EXTENDED_INFO] = VM_REGION_EXTENDED_INFO_COUNT,
    };
    return flavor >= 0 && flavor <= VM_REGION_EXTENDED_INFO ? lengths[flavor] : 0;
}

/* The two basic structures agree up to the offset. */
static void describe_basics(const struct map_entry *entry, vm_region_flavor_t flavor,
                            union report *report)
{
    const uint64_t offset = entry->offset - (entry->range.start - entry->whole.start);
    report->basic.protection = entry->traits.protection;
    report->basic.max_protection = entry->traits.maximum;
    report->basic.inheritance = entry->traits.inheritance;
    report->basic.shared = is_shared(entry);
    if (flavor == VM_REGION_BASIC_INFO) {
        report->basic.offset = (uint32_t)offset;
        report->basic.user_wired_count = entry->traits.wirings;
    } else {
        report->basic_64.offset = offset;
        report->basic_64.user_wired_count = entry->traits.wirings;
    }
}

static kern_return_t measure(const struct task *task, const struct map_entry *entry,
                             vmsim_map_entry_t *measured)
{
    vmsim_map_entry_t *maps;
    size_t count;
    const kern_return_t status = list_maps(task, &maps, &count);
    if (status != KERN_SUCCESS) {
        return status;
    }
    for (size_t i = 0; i < count; i++) {
        if (maps[i].is_mapping && maps[i].range.start == entry->whole.start) {
            *measured = maps[i];
        }
    }
    free(maps);
    return KERN_SUCCESS;
}

static unsigned char share_mode_of(const struct map_entry *entry,
                                   const vmsim_page_counts_t *populated)
{
    if (is_shared(entry)) {
        return SM_SHARED;
    }
    if (populated->bytes == 0) {
        return SM_EMPTY;
    }
    return populated->private_bytes < populated->bytes ? SM_COW : SM_PRIVATE;
}

static unsigned int pages_in(uint64_t bytes)
{
    return (unsigned int)min_u64(bytes / MACH_PAGE, UINT32_MAX);
}

static void describe_usage(const struct map_entry *entry, const vmsim_map_entry_t *measured,
                           vm_region_flavor_t flavor, union report *report)
{
    const vmsim_page_counts_t *resident = &measured->usage.committed;
    const unsigned char mode = share_mode_of(entry, &measured->usage.populated);
    const unsigned int references = mode == SM_EMPTY ? 0 : (unsigned int)measured->vmo_spaces;
    if (flavor == VM_REGION_TOP_INFO) {
        const uint64_t private_bytes = mode == SM_SHARED ? 0 : resident->private_bytes;
        report->top.obj_id = (unsigned int)entry->object;
        report->top.ref_count = references;
        report->top.private_pages_resident = pages_in(private_bytes);
        report->top.shared_pages_resident = pages_in(resident->bytes - private_bytes);
        report->top.share_mode = mode;
        return;
    }
    report->extended.protection = entry->traits.protection;
    report->extended.user_tag = entry->traits.user_tag;
    report->extended.pages_resident = pages_in(resident->bytes);
    report->extended.pages_swapped_out =
        pages_in(measured->usage.populated.bytes - resident->bytes);
    report->extended.pages_dirtied = pages_in(resident->bytes);
    report->extended.ref_count = references;
    report->extended.share_mode = mode;
}

/* The report is filled field by field, so that its padding stays zero. */
static kern_return_t describe(const struct task *task, const struct map_entry *entry,
                              vm_region_flavor_t flavor, union report *report)
{
    memset(report, 0, sizeof *report);
    if (flavor == VM_REGION_BASIC_INFO || flavor == VM_REGION_BASIC_INFO_64) {
        describe_basics(entry, flavor, report);
        return KERN_SUCCESS;
    }
    vmsim_map_entry_t measured = {0};
    const kern_return_t status = measure(task, entry, &measured);
    describe_usage(entry, &measured, flavor, report);
    return status;
}

static kern_return_t answer(const struct task *task, vm_region_flavor_t flavor,
                            const struct outputs *out)
{
    const mach_msg_type_number_t length = length_of(flavor);
    mach_msg_type_number_t capacity;
    vmsim_range_t above = {0, UINT64_MAX};
    if (length == 0 || !load_output(&capacity, out->count, sizeof capacity) || capacity < length ||
        !load_output(&above.start, out->address, sizeof *out->address) ||
        !is_output(out->size, sizeof *out->size) || !is_output(out->info, length * sizeof(int)) ||
        !is_output(out->object_name, sizeof *out->object_name)) {
        return KERN_INVALID_ARGUMENT;
    }
    struct map_entry entry;
    if (!take_entry(task, &above, &entry)) {
        return KERN_INVALID_ADDRESS;
    }
    union report report;
    const kern_return_t status = describe(task, &entry, flavor, &report);
    if (status == KERN_SUCCESS) {
        store_output(out->address, &entry.whole.start, sizeof *out->address);
        store_output(out->size, &(uint64_t){range_size(entry.whole)}, sizeof *out->size);
        store_output(out->info, &report, length * sizeof(int));
        store_output(out->count, &length, sizeof length);
        store_output(out->object_name, &(mach_port_t){MACH_PORT_NULL}, sizeof *out->object_name);
    }
    return status;
}

kern_return_t vm_region(vm_map_t task, vm_address_t *address, vm_size_t *size,
                        vm_region_flavor_t flavor, vm_region_info_t info,
                        mach_msg_type_number_t *count, mach_port_t *object_name)
{
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(
        status == KERN_SUCCESS
            ? answer(target, flavor, &(struct outputs){address, size, info, count, object_name})
            : status);
}

kern_return_t mach_vm_region(vm_map_t task, mach_vm_address_t *address, mach_vm_size_t *size,
                             vm_region_flavor_t flavor, vm_region_info_t info,
                             mach_msg_type_number_t *count, mach_port_t *object_name)
{
    return vm_region(task, address, size,
                     flavor == VM_REGION_BASIC_INFO ? VM_REGION_BASIC_INFO_64 : flavor, info, count,
                     object_name);
}
