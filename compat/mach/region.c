/* The vm_region calls that fill a structure. */
#include "compat/mach/ports.h"
#include "compat/mach/reply.h"

#include <mach/vm_map.h>
#include <string.h>

/* vm_region_recurse takes no flavour. This one is in no header, so callers cannot ask for it. */
enum { SUBMAP_INFO = 0 };

static const struct revisions flavors[] = {
    [SUBMAP_INFO] = {{VM_REGION_SUBMAP_SHORT_INFO_COUNT_64, VM_REGION_SUBMAP_INFO_V0_COUNT_64,
                      VM_REGION_SUBMAP_INFO_V1_COUNT_64, VM_REGION_SUBMAP_INFO_V2_COUNT_64}},
    [VM_REGION_BASIC_INFO_64] = {{VM_REGION_BASIC_INFO_COUNT_64}},
    [VM_REGION_BASIC_INFO] = {{VM_REGION_BASIC_INFO_COUNT}},
    [VM_REGION_TOP_INFO] = {{VM_REGION_TOP_INFO_COUNT}},
    [VM_REGION_EXTENDED_INFO] = {{VM_REGION_EXTENDED_INFO_COUNT}},
};

/* A report is zeroed and then filled field by field, so that its padding stays zero. */
union report {
    vm_region_basic_info_data_64_t basic_64;
    vm_region_basic_info_data_t basic;
    vm_region_top_info_data_t top;
    vm_region_extended_info_data_t extended;
    vm_region_submap_info_data_64_t submap;
    vm_region_submap_short_info_data_64_t brief;
};

/* The caller's pointers. */
struct outputs {
    uint64_t *address;
    uint64_t *size;
    natural_t *zero; /* the object's name, which is null, or the depth */
    struct reply reply;
};

/* What an entry's pages add to its attributes. */
struct usage {
    unsigned int resident;
    unsigned int private_resident;
    unsigned int swapped;
    unsigned int references;
    unsigned char share_mode;
};

static uint64_t offset_of_whole(const struct map_entry *entry)
{
    return entry->offset - (entry->range.start - entry->whole.start);
}

/* The two basic structures agree up to the offset. */
static void describe_basics(const struct map_entry *entry, vm_region_flavor_t flavor,
                            union report *report)
{
    report->basic.protection = entry->traits.protection;
    report->basic.max_protection = entry->traits.maximum;
    report->basic.inheritance = entry->traits.inheritance;
    report->basic.shared = is_shared(entry);
    if (flavor == VM_REGION_BASIC_INFO) {
        report->basic.offset = (uint32_t)offset_of_whole(entry);
        report->basic.user_wired_count = entry->traits.wirings;
    } else {
        report->basic_64.offset = offset_of_whole(entry);
        report->basic_64.user_wired_count = entry->traits.wirings;
    }
}

static unsigned char share_mode_of(const struct map_entry *entry,
                                   const vmsim_page_counts_t *populated)
{
    if (entry->traits.is_superpage) {
        return SM_LARGE_PAGE;
    }
    if (is_shared(entry)) {
        return SM_SHARED;
    }
    if (populated->bytes == 0) {
        return SM_EMPTY;
    }
    return populated->private_bytes < populated->bytes ? SM_COW : SM_PRIVATE;
}

static struct usage usage_of(const struct map_entry *entry, const vmsim_map_entry_t *measured)
{
    const vmsim_page_counts_t *resident = &measured->usage.committed;
    const unsigned char mode = share_mode_of(entry, &measured->usage.populated);
    return (struct usage){
        .resident = pages_in(resident->bytes),
        .private_resident = is_shared(entry) ? 0 : pages_in(resident->private_bytes),
        .swapped = pages_in(measured->usage.populated.bytes - resident->bytes),
        .references = mode == SM_EMPTY ? 0 : (unsigned int)measured->vmo_spaces,
        .share_mode = mode,
    };
}

static void describe_top(const struct map_entry *entry, const struct usage *usage,
                         vm_region_top_info_t info)
{
    info->obj_id = (unsigned int)entry->object;
    info->ref_count = usage->references;
    info->private_pages_resident = usage->private_resident;
    info->shared_pages_resident = usage->resident - usage->private_resident;
    info->share_mode = usage->share_mode;
}

static void describe_extended(const struct map_entry *entry, const struct usage *usage,
                              vm_region_extended_info_t info)
{
    info->protection = entry->traits.protection;
    info->user_tag = entry->traits.user_tag;
    info->pages_resident = usage->resident;
    info->pages_swapped_out = usage->swapped;
    info->pages_dirtied = usage->resident;
    info->ref_count = usage->references;
    info->share_mode = usage->share_mode;
}

/* The two submap structures agree up to the user tag. */
static void describe_submap(const struct map_entry *entry, const struct usage *usage, bool is_short,
                            union report *report)
{
    report->submap.protection = entry->traits.protection;
    report->submap.max_protection = entry->traits.maximum;
    report->submap.inheritance = entry->traits.inheritance;
    report->submap.offset = offset_of_whole(entry);
    report->submap.user_tag = entry->traits.user_tag;
    if (is_short) {
        report->brief.ref_count = usage->references;
        report->brief.share_mode = usage->share_mode;
        report->brief.object_id = (vm32_object_id_t)entry->object;
        report->brief.user_wired_count = entry->traits.wirings;
        return;
    }
    report->submap.pages_resident = usage->resident;
    report->submap.pages_swapped_out = usage->swapped;
    report->submap.pages_dirtied = usage->resident;
    report->submap.ref_count = usage->references;
    report->submap.share_mode = usage->share_mode;
    report->submap.object_id = (vm32_object_id_t)entry->object;
    report->submap.user_wired_count = entry->traits.wirings;
    report->submap.object_id_full = entry->object;
}

static kern_return_t describe(const struct task *task, const struct map_entry *entry,
                              vm_region_flavor_t flavor, mach_msg_type_number_t length,
                              union report *report)
{
    memset(report, 0, sizeof *report);
    if (flavor == VM_REGION_BASIC_INFO || flavor == VM_REGION_BASIC_INFO_64) {
        describe_basics(entry, flavor, report);
        return KERN_SUCCESS;
    }
    vmsim_map_entry_t measured = {0};
    const kern_return_t status = measure_entry(task, entry, &measured);
    const struct usage usage = usage_of(entry, &measured);
    if (flavor == VM_REGION_TOP_INFO) {
        describe_top(entry, &usage, &report->top);
    } else if (flavor == VM_REGION_EXTENDED_INFO) {
        describe_extended(entry, &usage, &report->extended);
    } else {
        describe_submap(entry, &usage, length == VM_REGION_SUBMAP_SHORT_INFO_COUNT_64, report);
    }
    return status;
}

static kern_return_t answer(const struct task *task, vm_region_flavor_t flavor, struct outputs *out)
{
    vmsim_range_t above = {0, UINT64_MAX};
    if (!fit_reply(&out->reply, &flavors[flavor]) ||
        !load_output(&above.start, out->address, sizeof *out->address) ||
        !is_output(out->size, sizeof *out->size) || !is_output(out->zero, sizeof *out->zero)) {
        return KERN_INVALID_ARGUMENT;
    }
    struct map_entry entry;
    if (!take_entry(task, &above, &entry)) {
        return KERN_INVALID_ADDRESS;
    }
    union report report;
    const kern_return_t status = describe(task, &entry, flavor, out->reply.length, &report);
    if (status == KERN_SUCCESS) {
        store_output(out->address, &entry.whole.start, sizeof *out->address);
        store_output(out->size, &(uint64_t){range_size(entry.whole)}, sizeof *out->size);
        store_output(out->zero, &(natural_t){0}, sizeof *out->zero);
        store_reply(&out->reply, &report);
    }
    return status;
}

kern_return_t vm_region(vm_map_t task, vm_address_t *address, vm_size_t *size,
                        vm_region_flavor_t flavor, vm_region_info_t info,
                        mach_msg_type_number_t *count, mach_port_t *object_name)
{
    const struct task *target;
    kern_return_t status = enter_task(task, &target);
    if (status == KERN_SUCCESS &&
        (flavor < VM_REGION_BASIC_INFO_64 || flavor > VM_REGION_EXTENDED_INFO)) {
        status = KERN_INVALID_ARGUMENT;
    }
    return leave_task(
        status == KERN_SUCCESS
            ? answer(target, flavor,
                     &(struct outputs){address, size, object_name, {.info = info, .count = count}})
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

kern_return_t mach_vm_region_recurse(vm_map_t task, mach_vm_address_t *address,
                                     mach_vm_size_t *size, natural_t *depth,
                                     vm_region_recurse_info_t info, mach_msg_type_number_t *count)
{
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(
        status == KERN_SUCCESS
            ? answer(target, SUBMAP_INFO,
                     &(struct outputs){address, size, depth, {.info = info, .count = count}})
            : status);
}
