/* The Zircon system calls that vmsim has. docs/zircon.md lists their limits. */
#ifndef VMSIM_ZIRCON_SYSCALLS_H
#define VMSIM_ZIRCON_SYSCALLS_H

#include <zircon/syscalls/object.h>
#include <zircon/syscalls/port.h>
#include <zircon/syscalls/resource.h>
#include <zircon/types.h>

__BEGIN_CDECLS

VMSIM_ZX_CALL(zx_status_t, zx_vmar_allocate,
              (zx_handle_t parent_vmar, zx_vm_option_t options, size_t offset, size_t size,
               zx_handle_t *child_vmar, zx_vaddr_t *child_addr));
VMSIM_ZX_CALL(zx_status_t, zx_vmar_map,
              (zx_handle_t handle, zx_vm_option_t options, size_t vmar_offset, zx_handle_t vmo,
               uint64_t vmo_offset, size_t len, zx_vaddr_t *mapped_addr));
VMSIM_ZX_CALL(zx_status_t, zx_vmar_unmap, (zx_handle_t handle, zx_vaddr_t addr, size_t len));
VMSIM_ZX_CALL(zx_status_t, zx_vmar_protect,
              (zx_handle_t handle, zx_vm_option_t options, zx_vaddr_t addr, size_t len));
VMSIM_ZX_CALL(zx_status_t, zx_vmar_destroy, (zx_handle_t handle));
VMSIM_ZX_CALL(zx_status_t, zx_vmar_op_range,
              (zx_handle_t handle, uint32_t op, zx_vaddr_t address, size_t size, void *buffer,
               size_t buffer_size));

VMSIM_ZX_CALL(zx_status_t, zx_vmo_create, (uint64_t size, uint32_t options, zx_handle_t *out));
VMSIM_ZX_CALL(zx_status_t, zx_vmo_create_child,
              (zx_handle_t handle, uint32_t options, uint64_t offset, uint64_t size,
               zx_handle_t *out));
VMSIM_ZX_CALL(zx_status_t, zx_vmo_create_contiguous,
              (zx_handle_t bti, size_t size, uint32_t alignment_log2, zx_handle_t *out));
VMSIM_ZX_CALL(zx_status_t, zx_vmo_read,
              (zx_handle_t handle, void *buffer, uint64_t offset, size_t buffer_size));
VMSIM_ZX_CALL(zx_status_t, zx_vmo_write,
              (zx_handle_t handle, const void *buffer, uint64_t offset, size_t buffer_size));
VMSIM_ZX_CALL(zx_status_t, zx_vmo_get_size, (zx_handle_t handle, uint64_t *size));
VMSIM_ZX_CALL(zx_status_t, zx_vmo_set_size, (zx_handle_t handle, uint64_t size));
VMSIM_ZX_CALL(zx_status_t, zx_vmo_get_stream_size, (zx_handle_t handle, uint64_t *size));
VMSIM_ZX_CALL(zx_status_t, zx_vmo_set_stream_size, (zx_handle_t handle, uint64_t size));
VMSIM_ZX_CALL(zx_status_t, zx_vmo_op_range,
              (zx_handle_t handle, uint32_t op, uint64_t offset, uint64_t size, void *buffer,
               size_t buffer_size));
VMSIM_ZX_CALL(zx_status_t, zx_vmo_set_cache_policy, (zx_handle_t handle, uint32_t cache_policy));
VMSIM_ZX_CALL(zx_status_t, zx_vmo_replace_as_executable,
              (zx_handle_t handle, zx_handle_t vmex, zx_handle_t *out));
VMSIM_ZX_CALL(zx_status_t, zx_vmo_transfer_data,
              (zx_handle_t dst_vmo, uint32_t options, uint64_t offset, uint64_t length,
               zx_handle_t src_vmo, uint64_t src_offset));

VMSIM_ZX_CALL(zx_status_t, zx_handle_close, (zx_handle_t handle));
VMSIM_ZX_CALL(zx_status_t, zx_handle_close_many, (const zx_handle_t *handles, size_t num_handles));
VMSIM_ZX_CALL(zx_status_t, zx_handle_duplicate,
              (zx_handle_t handle, zx_rights_t rights, zx_handle_t *out));
VMSIM_ZX_CALL(zx_status_t, zx_handle_replace,
              (zx_handle_t handle, zx_rights_t rights, zx_handle_t *out));
VMSIM_ZX_CALL(zx_status_t, zx_handle_check_valid, (zx_handle_t handle));

VMSIM_ZX_CALL(zx_status_t, zx_object_get_info,
              (zx_handle_t handle, uint32_t topic, void *buffer, size_t buffer_size, size_t *actual,
               size_t *avail));
VMSIM_ZX_CALL(zx_status_t, zx_object_get_property,
              (zx_handle_t handle, uint32_t property, void *value, size_t value_size));
VMSIM_ZX_CALL(zx_status_t, zx_object_set_property,
              (zx_handle_t handle, uint32_t property, const void *value, size_t value_size));

VMSIM_ZX_CALL(zx_status_t, zx_process_create,
              (zx_handle_t job, const char *name, size_t name_size, uint32_t options,
               zx_handle_t *proc_handle, zx_handle_t *vmar_handle));
VMSIM_ZX_CALL(zx_status_t, zx_process_read_memory,
              (zx_handle_t handle, zx_vaddr_t vaddr, void *buffer, size_t buffer_size,
               size_t *actual));
VMSIM_ZX_CALL(zx_status_t, zx_process_write_memory,
              (zx_handle_t handle, zx_vaddr_t vaddr, const void *buffer, size_t buffer_size,
               size_t *actual));
VMSIM_ZX_CALL(zx_status_t, zx_task_kill, (zx_handle_t handle));

VMSIM_ZX_CALL(zx_status_t, zx_event_create, (uint32_t options, zx_handle_t *out));
VMSIM_ZX_CALL(zx_status_t, zx_eventpair_create,
              (uint32_t options, zx_handle_t *out0, zx_handle_t *out1));
VMSIM_ZX_CALL(zx_status_t, zx_object_signal,
              (zx_handle_t handle, uint32_t clear_mask, uint32_t set_mask));
VMSIM_ZX_CALL(zx_status_t, zx_object_signal_peer,
              (zx_handle_t handle, uint32_t clear_mask, uint32_t set_mask));
VMSIM_ZX_CALL(zx_status_t, zx_object_wait_one,
              (zx_handle_t handle, zx_signals_t signals, zx_time_t deadline,
               zx_signals_t *observed));
VMSIM_ZX_CALL(zx_status_t, zx_object_wait_many,
              (zx_wait_item_t * items, size_t num_items, zx_time_t deadline));
VMSIM_ZX_CALL(zx_status_t, zx_object_wait_async,
              (zx_handle_t handle, zx_handle_t port, uint64_t key, zx_signals_t signals,
               uint32_t options));

VMSIM_ZX_CALL(zx_status_t, zx_port_create, (uint32_t options, zx_handle_t *out));
VMSIM_ZX_CALL(zx_status_t, zx_port_queue, (zx_handle_t handle, const zx_port_packet_t *packet));
VMSIM_ZX_CALL(zx_status_t, zx_port_wait,
              (zx_handle_t handle, zx_time_t deadline, zx_port_packet_t *packet));
VMSIM_ZX_CALL(zx_status_t, zx_port_cancel, (zx_handle_t handle, zx_handle_t source, uint64_t key));
VMSIM_ZX_CALL(zx_status_t, zx_port_cancel_key,
              (zx_handle_t handle, uint32_t options, uint64_t key));

VMSIM_ZX_CALL(zx_status_t, zx_pager_create, (uint32_t options, zx_handle_t *out));
VMSIM_ZX_CALL(zx_status_t, zx_pager_create_vmo,
              (zx_handle_t pager, uint32_t options, zx_handle_t port, uint64_t key, uint64_t size,
               zx_handle_t *out));
VMSIM_ZX_CALL(zx_status_t, zx_pager_detach_vmo, (zx_handle_t pager, zx_handle_t vmo));
VMSIM_ZX_CALL(zx_status_t, zx_pager_supply_pages,
              (zx_handle_t pager, zx_handle_t pager_vmo, uint64_t offset, uint64_t length,
               zx_handle_t aux_vmo, uint64_t aux_offset));
VMSIM_ZX_CALL(zx_status_t, zx_pager_op_range,
              (zx_handle_t pager, uint32_t op, zx_handle_t pager_vmo, uint64_t offset,
               uint64_t length, uint64_t data));
VMSIM_ZX_CALL(zx_status_t, zx_pager_query_dirty_ranges,
              (zx_handle_t pager, zx_handle_t pager_vmo, uint64_t offset, uint64_t length,
               void *buffer, size_t buffer_size, size_t *actual, size_t *avail));
VMSIM_ZX_CALL(zx_status_t, zx_pager_query_vmo_stats,
              (zx_handle_t pager, zx_handle_t pager_vmo, uint32_t options, void *buffer,
               size_t buffer_size));

VMSIM_ZX_CALL(zx_status_t, zx_resource_create,
              (zx_handle_t parent_rsrc, uint32_t options, uint64_t base, size_t size,
               const char *name, size_t name_size, zx_handle_t *resource_out));
VMSIM_ZX_CALL(zx_status_t, zx_iommu_create,
              (zx_handle_t resource, uint32_t type, const void *desc, size_t desc_size,
               zx_handle_t *out));
VMSIM_ZX_CALL(zx_status_t, zx_bti_create,
              (zx_handle_t iommu, uint32_t options, uint64_t bti_id, zx_handle_t *out));
VMSIM_ZX_CALL(zx_status_t, zx_bti_pin,
              (zx_handle_t handle, uint32_t options, zx_handle_t vmo, uint64_t offset,
               uint64_t size, zx_paddr_t *addrs, size_t num_addrs, zx_handle_t *pmt));
VMSIM_ZX_CALL(zx_status_t, zx_bti_release_quarantine, (zx_handle_t handle));
VMSIM_ZX_CALL(zx_status_t, zx_pmt_unpin, (zx_handle_t handle));

VMSIM_ZX_CALL(zx_time_t, zx_clock_get_monotonic, (void));
VMSIM_ZX_CALL(zx_time_t, zx_clock_get_boot, (void));
VMSIM_ZX_CALL(zx_time_t, zx_deadline_after, (zx_duration_t nanoseconds));
VMSIM_ZX_CALL(zx_status_t, zx_nanosleep, (zx_time_t deadline));
VMSIM_ZX_CALL(zx_ticks_t, zx_ticks_get, (void));
VMSIM_ZX_CALL(zx_ticks_t, zx_ticks_per_second, (void));

VMSIM_ZX_CALL(uint32_t, zx_system_get_page_size, (void));
VMSIM_ZX_CALL(uint32_t, zx_system_get_dcache_line_size, (void));
VMSIM_ZX_CALL(uint32_t, zx_system_get_num_cpus, (void));
VMSIM_ZX_CALL(uint64_t, zx_system_get_physmem, (void));
VMSIM_ZX_CALL(zx_status_t, zx_system_get_features, (uint32_t kind, uint32_t *features));
VMSIM_ZX_CALL(zx_status_t, zx_cache_flush, (const void *addr, size_t size, uint32_t options));
VMSIM_ZX_CALL(void, zx_cprng_draw, (void *buffer, size_t buffer_size));

__END_CDECLS

#endif
