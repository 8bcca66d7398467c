/*
 * What the Zircon conformance tests share. A function named try_ returns the call's status; the
 * others fail the test on any error. Each test has a process of its own, so few close their
 * handles.
 */
#ifndef TESTS_COMPAT_ZIRCON_SUPPORT_H
#define TESTS_COMPAT_ZIRCON_SUPPORT_H

#include "base/arith.h"
#include "tests/support/default_machine.h"

#include <string.h>
#include <vmsim/runtime.h>
#include <zircon/process.h>
#include <zircon/syscalls.h>

#define ZX_TEST(name) DIALECT_TEST(name, VMSIM_DIALECT_MANUAL, 2)

/* The two statuses on which the dialects differ. */
zx_status_t no_space_status(void);
zx_status_t overlap_status(void);

#define PERM_RW (ZX_VM_PERM_READ | ZX_VM_PERM_WRITE)
#define PERM_RX (ZX_VM_PERM_READ | ZX_VM_PERM_EXECUTE)
#define CAN_MAP_RW (ZX_VM_CAN_MAP_READ | ZX_VM_CAN_MAP_WRITE)
#define CAN_MAP_RWX (CAN_MAP_RW | ZX_VM_CAN_MAP_EXECUTE)
#define CAN_MAP_ALL (CAN_MAP_RWX | ZX_VM_CAN_MAP_SPECIFIC)
#define RIGHTS_RWX (ZX_RIGHT_READ | ZX_RIGHT_WRITE | ZX_RIGHT_EXECUTE)
#define ALIGN_TO(log2) ((zx_vm_option_t)(log2) << ZX_VM_ALIGN_BASE)

#define USER_BASE UINT64_C(0x200000)
#define USER_SIZE UINT64_C(0x7FFFFFDFF000)
#define LARGEST_VMO UINT64_C(0xFFFFFFFFFFFF0000)

/* Handles. */

zx_info_handle_basic_t basic_info(zx_handle_t handle);
zx_handle_t copy_with(zx_handle_t handle, zx_rights_t rights);
zx_handle_t copy_without(zx_handle_t handle, zx_rights_t rights);
zx_handle_t closed_handle(void);
bool is_open(zx_handle_t handle);
void set_name(zx_handle_t handle, const char *name);

/* Regions and processes. */

struct region {
    zx_handle_t handle;
    zx_vaddr_t base;
    size_t size;
};

struct process {
    zx_handle_t handle;
    struct region root;
};

struct region region_of(zx_handle_t vmar);
struct process make_process(void);
zx_status_t try_allocate(zx_handle_t parent, zx_vm_option_t options, size_t offset, size_t size);
struct region make_region(zx_handle_t parent, zx_vm_option_t options, size_t offset, size_t size);

/* An empty region of the calling process in which everything is allowed. */
struct region make_arena(size_t pages);

/* A region with every permission, at a given page of its parent. */
struct region make_region_at(struct region parent, size_t page, size_t pages);
zx_handle_t destroyed_region(void);

/* Where a region would go. It is destroyed again, so each call is a fresh draw. */
zx_vaddr_t draw_address(zx_handle_t parent, zx_vm_option_t options, size_t offset, size_t size);

/* For the topics that list regions and mappings. The whole list must fit. */
struct maps {
    size_t count;
    zx_info_maps_t at[16];
};
struct maps list_maps(zx_handle_t handle, uint32_t topic);

/* The number of regions and mappings below a region, at any depth. */
size_t count_contents(zx_handle_t vmar);

/* VMOs. */

zx_handle_t make_vmo(uint64_t size, uint32_t options);
zx_handle_t make_executable_vmo(uint64_t size);
zx_handle_t make_contiguous_vmo(size_t size);
zx_handle_t make_uncached_vmo(uint64_t size);

/* Every byte of page n holds n + 1. */
zx_handle_t make_numbered_vmo(size_t pages, uint32_t options);

zx_status_t try_child(zx_handle_t parent, uint32_t options, uint64_t offset, uint64_t size);
zx_handle_t make_child(zx_handle_t parent, uint32_t options, uint64_t offset, uint64_t size);
zx_status_t try_vmo_op(zx_handle_t vmo, uint32_t op, uint64_t offset, uint64_t size);
zx_info_vmo_t info_of(zx_handle_t vmo);
uint64_t size_of(zx_handle_t vmo);
uint64_t stream_size_of(zx_handle_t vmo);
uint8_t read_byte(zx_handle_t vmo, uint64_t offset);
void write_byte(zx_handle_t vmo, uint64_t offset, uint8_t value);
void pin_page(zx_handle_t vmo, uint64_t offset);
void unpin_page(zx_handle_t vmo, uint64_t offset);

/* Mappings and accesses. */

zx_status_t try_map(zx_handle_t handle, zx_vm_option_t options, size_t vmar_offset, zx_handle_t vmo,
                    uint64_t vmo_offset, size_t size);

/* These two map the start of the VMO: in the caller's root, or at a given page of a region. */
zx_vaddr_t map_anywhere(zx_handle_t vmo, zx_vm_option_t options, size_t pages);
zx_vaddr_t map_at(struct region region, size_t page, zx_handle_t vmo, zx_vm_option_t options,
                  size_t pages);

uint8_t load(zx_vaddr_t address);
void store(zx_vaddr_t address, uint8_t value);
vmsim_status_t probe_read(zx_vaddr_t address);
vmsim_status_t probe_write(zx_vaddr_t address);
vmsim_status_t probe_execute(zx_vaddr_t address);

/* The machine. */

vmsim_process_info_t own_process_info(void);

/* SMALL_MEMORY and no swap. It must be the first call of its test. */
#define SMALL_MEMORY (16 * MIB)
void use_small_machine(void);

#endif
