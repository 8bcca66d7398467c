/* host_info and host_statistics. The memory is the simulated machine's, and the CPUs the host's. */
#include "compat/mach/reply.h"

#include <mach/mach_host.h>
#include <unistd.h>

/* The old field for the size of memory stops here. */
#define MAX_MEMORY_SIZE (2 * GIB)

static vmsim_machine_info_t machine_info(void)
{
    vmsim_machine_info_t info = {0};
    vmsim_machine_info(vmsim_default_machine(), &info);
    return info;
}

/* Unlike task_info, these calls answer a lack of room with KERN_FAILURE. */
static kern_return_t answer(host_t host, bool is_known, struct reply *reply,
                            const struct revisions *revisions, const void *report)
{
    if (host != HOST_PORT) {
        return KERN_INVALID_HOST;
    }
    if (!is_known || !is_output(reply->count, sizeof *reply->count) ||
        !is_output(reply->info, sizeof *reply->info)) {
        return KERN_INVALID_ARGUMENT;
    }
    if (!fit_reply(reply, revisions)) {
        return KERN_FAILURE;
    }
    store_reply(reply, report);
    return KERN_SUCCESS;
}

kern_return_t host_info(host_t host, host_flavor_t flavor, host_info_t info,
                        mach_msg_type_number_t *count)
{
    static const struct revisions revisions = {{HOST_BASIC_INFO_COUNT}};
    const integer_t cpus = (integer_t)sysconf(_SC_NPROCESSORS_ONLN);
    const uint64_t memory = machine_info().total_frames * MACH_PAGE;
    const host_basic_info_data_t report = {
        .max_cpus = cpus,
        .avail_cpus = cpus,
        .memory_size = (natural_t)min_u64(memory, MAX_MEMORY_SIZE),
        .cpu_type = CPU_TYPE_X86,
        .cpu_subtype = CPU_SUBTYPE_X86_ALL,
        .physical_cpu = cpus,
        .physical_cpu_max = cpus,
        .logical_cpu = cpus,
        .logical_cpu_max = cpus,
        .max_mem = memory,
    };
    return answer(host, flavor == HOST_BASIC_INFO, &(struct reply){.info = info, .count = count},
                  &revisions, &report);
}

/* Every frame that is in use counts as active, and swap stands for the compressor. */
static vm_statistics64_data_t count_pages(void)
{
    const vmsim_machine_info_t machine = machine_info();
    return (vm_statistics64_data_t){
        .free_count = pages_in((machine.total_frames - machine.used_frames) * MACH_PAGE),
        .active_count = pages_in(machine.used_frames * MACH_PAGE),
        .internal_page_count = pages_in(machine.used_frames * MACH_PAGE),
        .total_uncompressed_pages_in_compressor = machine.used_swap_slots,
    };
}

kern_return_t host_statistics(host_t host, host_flavor_t flavor, host_info_t info,
                              mach_msg_type_number_t *count)
{
    static const struct revisions revisions = {
        {HOST_VM_INFO_REV0_COUNT, HOST_VM_INFO_REV1_COUNT, HOST_VM_INFO_REV2_COUNT}};
    const vm_statistics64_data_t pages = count_pages();
    const vm_statistics_data_t report = {.free_count = pages.free_count,
                                         .active_count = pages.active_count};
    return answer(host, flavor == HOST_VM_INFO, &(struct reply){.info = info, .count = count},
                  &revisions, &report);
}

kern_return_t host_statistics64(host_t host, host_flavor_t flavor, host_info64_t info,
                                mach_msg_type_number_t *count)
{
    static const struct revisions revisions = {
        {HOST_VM_INFO64_REV0_COUNT, HOST_VM_INFO64_REV1_COUNT}};
    if (flavor != HOST_VM_INFO64) {
        return host_statistics(host, flavor, info, count);
    }
    const vm_statistics64_data_t report = count_pages();
    return answer(host, true, &(struct reply){.info = info, .count = count}, &revisions, &report);
}
