/* task_info. The sizes are those of the task's simulated memory, without the host's. */
#include "compat/mach/ports.h"
#include "compat/mach/reply.h"

#include <mach/task.h>
#include <sys/resource.h>

static const struct revisions vm_info_revisions = {
    {TASK_VM_INFO_REV0_COUNT, TASK_VM_INFO_REV1_COUNT, TASK_VM_INFO_REV2_COUNT,
     TASK_VM_INFO_REV3_COUNT, TASK_VM_INFO_REV4_COUNT, TASK_VM_INFO_REV5_COUNT,
     TASK_VM_INFO_REV6_COUNT}};

static struct revisions revisions_of(task_flavor_t flavor)
{
    switch (flavor) {
    case TASK_EVENTS_INFO:
        return (struct revisions){{TASK_EVENTS_INFO_COUNT}};
    case TASK_THREAD_TIMES_INFO:
        return (struct revisions){{TASK_THREAD_TIMES_INFO_COUNT}};
    case TASK_BASIC_INFO_32:
        return (struct revisions){{TASK_BASIC_INFO_32_COUNT}};
    case TASK_BASIC_INFO_64:
        return (struct revisions){{TASK_BASIC_INFO_64_COUNT}};
    case MACH_TASK_BASIC_INFO:
        return (struct revisions){{MACH_TASK_BASIC_INFO_COUNT}};
    case TASK_VM_INFO:
    case TASK_VM_INFO_PURGEABLE:
        return vm_info_revisions;
    default:
        return (struct revisions){{0}};
    }
}

/* None of these has padding. */
union report {
    task_events_info_data_t events;
    task_thread_times_info_data_t times;
    task_basic_info_32_data_t basic_32;
    task_basic_info_64_data_t basic_64;
    mach_task_basic_info_data_t basic;
    task_vm_info_data_t vm;
};

/* Gives the VMSIM_VMO_ flags of the entry's object, which are 0 for anonymous memory. */
static kern_return_t object_flags(const struct task *task, const struct map_entry *entry,
                                  uint32_t *flags)
{
    *flags = 0;
    if (entry->object == 0) {
        return KERN_SUCCESS;
    }
    struct extent extent;
    const kern_return_t status = extent_open(task, entry, &extent);
    if (status == KERN_SUCCESS) {
        *flags = extent_object(&extent).flags;
        extent_close(&extent);
    }
    return status;
}

/* The footprint is what the task could not give back: it leaves out volatile and paged memory. */
static void add_entry(task_vm_info_t sum, const vmsim_map_entry_t *measured, uint32_t flags)
{
    const uint64_t resident = measured->usage.committed.bytes;
    const uint64_t swapped = measured->usage.populated.bytes - resident;
    sum->region_count++;
    sum->virtual_size += range_size(measured->range);
    sum->resident_size += resident;
    if (flags & VMSIM_VMO_PAGER_BACKED) {
        sum->external += resident;
        return;
    }
    sum->internal += resident;
    sum->compressed += swapped;
    if (flags & (VMSIM_VMO_IS_VOLATILE | VMSIM_VMO_IS_PURGED)) {
        sum->purgeable_volatile_virtual += range_size(measured->range);
        sum->ledger_purgeable_volatile += (int64_t)resident;
        sum->ledger_purgeable_volatile_compressed += (int64_t)swapped;
        return;
    }
    sum->phys_footprint += resident + swapped;
    if (flags & VMSIM_VMO_PURGEABLE) {
        sum->ledger_purgeable_nonvolatile += (int64_t)resident;
        sum->ledger_purgeable_novolatile_compressed += (int64_t)swapped;
    }
}

static kern_return_t add_entries(const struct task *task, task_vm_info_t sum)
{
    vmsim_range_t rest = task->limits;
    for (struct map_entry entry; take_entry(task, &rest, &entry);) {
        vmsim_map_entry_t measured;
        uint32_t flags;
        kern_return_t status = measure_entry(task, &entry, &measured);
        status = status == KERN_SUCCESS ? object_flags(task, &entry, &flags) : status;
        if (status != KERN_SUCCESS) {
            return status;
        }
        add_entry(sum, &measured, flags);
    }
    return KERN_SUCCESS;
}

/* Nothing follows the peaks between calls, so each is only a lower bound. */
static void set_peaks(task_t name, task_vm_info_t sum)
{
    sum->resident_size_peak = note_resident_size(name, sum->resident_size);
    sum->internal_peak = sum->internal;
    sum->external_peak = sum->external;
    sum->compressed_peak = sum->compressed;
    sum->compressed_lifetime = sum->compressed;
    sum->ledger_phys_footprint_peak = (int64_t)sum->phys_footprint;
}

static natural_t clamp_to_32_bits(uint64_t bytes)
{
    return (natural_t)min_u64(bytes, UINT32_MAX);
}

/* The basic flavours' times are those of threads that have ended, and stay 0. */
static union report present_sizes(task_flavor_t flavor, task_vm_info_data_t sum)
{
    switch (flavor) {
    case TASK_BASIC_INFO_32:
        return (union report){.basic_32 = {.virtual_size = clamp_to_32_bits(sum.virtual_size),
                                           .resident_size = clamp_to_32_bits(sum.resident_size),
                                           .policy = POLICY_TIMESHARE}};
    case TASK_BASIC_INFO_64:
        return (union report){.basic_64 = {.virtual_size = sum.virtual_size,
                                           .resident_size = sum.resident_size,
                                           .policy = POLICY_TIMESHARE}};
    case MACH_TASK_BASIC_INFO:
        return (union report){.basic = {sum.virtual_size, sum.resident_size, sum.resident_size_peak,
                                        .policy = POLICY_TIMESHARE}};
    case TASK_VM_INFO_PURGEABLE:
        sum.purgeable_volatile_resident = (uint64_t)sum.ledger_purgeable_volatile;
        sum.purgeable_volatile_pmap = sum.purgeable_volatile_resident;
        return (union report){.vm = sum};
    default:
        sum.purgeable_volatile_virtual = 0;
        return (union report){.vm = sum};
    }
}

static kern_return_t describe_memory(task_t name, task_flavor_t flavor, union report *report)
{
    const struct task *task = find_task(name);
    task_vm_info_data_t sum = {
        .page_size = PAGE_SIZE, .min_address = task->limits.start, .max_address = task->limits.end};
    const kern_return_t status = add_entries(task, &sum);
    if (status == KERN_SUCCESS) {
        set_peaks(name, &sum);
        *report = present_sizes(flavor, sum);
    }
    return status;
}

static kern_return_t describe_events(const struct task *task, union report *report)
{
    vmsim_process_info_t info = {0};
    const vmsim_status_t status = vmsim_process_info(task->process, &info);
    report->events =
        (task_events_info_data_t){.faults = (integer_t)min_u64(info.faults, INT32_MAX)};
    return kern_status(status);
}

static time_value_t time_value_of(struct timeval time)
{
    return (time_value_t){(integer_t)time.tv_sec, (integer_t)time.tv_usec};
}

/* Only the caller runs, and its times are the host process's. */
static kern_return_t describe_times(task_t name, union report *report)
{
    struct rusage usage = {0};
    if (name == OWN_TASK_PORT && getrusage(RUSAGE_SELF, &usage) != 0) {
        return KERN_FAILURE;
    }
    report->times = (task_thread_times_info_data_t){time_value_of(usage.ru_utime),
                                                    time_value_of(usage.ru_stime)};
    return KERN_SUCCESS;
}

static kern_return_t describe(task_t name, task_flavor_t flavor, union report *report)
{
    switch (flavor) {
    case TASK_EVENTS_INFO:
        return describe_events(find_task(name), report);
    case TASK_THREAD_TIMES_INFO:
        return describe_times(name, report);
    default:
        return describe_memory(name, flavor, report);
    }
}

static kern_return_t answer(task_t name, task_flavor_t flavor, struct reply *reply)
{
    const struct revisions revisions = revisions_of(flavor);
    union report report;
    const kern_return_t status =
        fit_reply(reply, &revisions) ? describe(name, flavor, &report) : KERN_INVALID_ARGUMENT;
    if (status == KERN_SUCCESS) {
        store_reply(reply, &report);
    }
    return status;
}

kern_return_t task_info(task_name_t task, task_flavor_t flavor, task_info_t info,
                        mach_msg_type_number_t *count)
{
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS
                          ? answer(task, flavor, &(struct reply){.info = info, .count = count})
                          : status);
}
