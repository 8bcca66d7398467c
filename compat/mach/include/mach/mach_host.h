/* The calls on the host, which is the simulated machine. Pass them mach_host_self(). */
#ifndef VMSIM_MACH_MACH_HOST_H
#define VMSIM_MACH_MACH_HOST_H

#include <mach/mach_init.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* `*count` gives the room at `info`, in ints, and receives how much was filled. */
kern_return_t host_info(host_t host, host_flavor_t flavor, host_info_t info,
                        mach_msg_type_number_t *count);
kern_return_t host_statistics(host_t host, host_flavor_t flavor, host_info_t info,
                              mach_msg_type_number_t *count);
kern_return_t host_statistics64(host_t host, host_flavor_t flavor, host_info64_t info,
                                mach_msg_type_number_t *count);

/* An entry for new zeros. There are no pagers, so `internal` must be true and `pager` null. */
kern_return_t mach_memory_object_memory_entry_64(host_t host, boolean_t internal,
                                                 memory_object_size_t size, vm_prot_t permission,
                                                 memory_object_t pager, mach_port_t *entry);
kern_return_t mach_memory_object_memory_entry(host_t host, boolean_t internal, vm_size_t size,
                                              vm_prot_t permission, memory_object_t pager,
                                              mach_port_t *entry);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
