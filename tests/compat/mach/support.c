#include "tests/compat/mach/support.h"

#include <mach/mach.h>

uint64_t new_pages(uint64_t count)
{
    static uint64_t next = 2 * SPARE;
    const uint64_t address = next;
    new_pages_at(SELF, address, count);
    next += (count + 1) * PAGE;
    return address;
}

void new_pages_at(task_t task, uint64_t address, uint64_t count)
{
    EXPECT_OK(mach_vm_map(task, &address, count * PAGE, 0, VM_FLAGS_FIXED, MACH_PORT_NULL, 0, FALSE,
                          VM_PROT_DEFAULT, VM_PROT_ALL, VM_INHERIT_DEFAULT));
}

void protect_pages(uint64_t address, uint64_t count, vm_prot_t protection)
{
    EXPECT_OK(vm_protect(SELF, address, count * PAGE, FALSE, protection));
}

void limit_pages(uint64_t address, uint64_t count, vm_prot_t maximum)
{
    EXPECT_OK(vm_protect(SELF, address, count * PAGE, TRUE, maximum));
}

void free_pages(uint64_t address, uint64_t count)
{
    EXPECT_OK(vm_deallocate(SELF, address, count * PAGE));
}

void wire_pages(task_t task, uint64_t address, uint64_t count, vm_prot_t access)
{
    EXPECT_OK(vm_wire(mach_host_self(), task, address, count * PAGE, access));
}

uint64_t alias_of(uint64_t address, uint64_t count)
{
    vm_address_t alias = 0;
    vm_prot_t protection;
    vm_prot_t maximum;
    EXPECT_OK(vm_remap(SELF, &alias, count * PAGE, 0, VM_FLAGS_ANYWHERE, SELF, address, FALSE,
                       &protection, &maximum, VM_INHERIT_NONE));
    return alias;
}

task_t new_child(task_t parent)
{
    task_t child;
    EXPECT_OK(task_create(parent, NULL, 0, TRUE, &child));
    return child;
}

task_t new_empty_task(void)
{
    task_t child;
    EXPECT_OK(task_create(SELF, NULL, 0, FALSE, &child));
    return child;
}

static bool find_region(task_t task, uint64_t address, struct region *region)
{
    mach_msg_type_number_t count = VM_REGION_BASIC_INFO_COUNT_64;
    mach_port_t name;
    region->start = address;
    const kern_return_t status =
        vm_region_64(task, &region->start, &region->size, VM_REGION_BASIC_INFO_64,
                     (vm_region_info_t)&region->info, &count, &name);
    EXPECT(status == KERN_SUCCESS || status == KERN_INVALID_ADDRESS);
    return status == KERN_SUCCESS && region->start <= address;
}

struct region region_at(task_t task, uint64_t address)
{
    struct region region = {0};
    EXPECT(find_region(task, address, &region));
    return region;
}

bool is_mapped(task_t task, uint64_t address)
{
    struct region region;
    return find_region(task, address, &region);
}

vm_region_extended_info_data_t usage_at(uint64_t address)
{
    vm_region_extended_info_data_t info;
    mach_msg_type_number_t count = VM_REGION_EXTENDED_INFO_COUNT;
    mach_vm_size_t size;
    mach_port_t name;
    EXPECT_OK(mach_vm_region(SELF, &address, &size, VM_REGION_EXTENDED_INFO,
                             (vm_region_info_t)&info, &count, &name));
    return info;
}

uint8_t peek(task_t task, uint64_t address)
{
    uint8_t value = 0;
    vm_size_t copied;
    EXPECT_OK(vm_read_overwrite(task, address, 1, (vm_address_t)&value, &copied));
    return value;
}

void poke(task_t task, uint64_t address, uint8_t value)
{
    EXPECT_OK(vm_write(task, address, (vm_offset_t)&value, 1));
}

static uint8_t pattern_at(uint64_t index)
{
    return (uint8_t)(index % 251 + 1);
}

void fill(uint64_t address, uint64_t size)
{
    for (uint64_t i = 0; i < size; i++) {
        bytes_at(address)[i] = pattern_at(i);
    }
}

bool holds_pattern(uint64_t address, uint64_t size, uint64_t from)
{
    uint64_t i = 0;
    while (i < size && bytes_at(address)[i] == pattern_at(from + i)) {
        i++;
    }
    return i == size;
}

uint64_t foreign_page(vmsim_prot_t access)
{
    vmsim_process_t *process = vmsim_default_process();
    vmsim_handle_t vmo;
    uint64_t address;
    EXPECT_OK(vmsim_vmo_create(process, PAGE, 0, &vmo));
    EXPECT_OK(vmsim_vmar_map(process, vmsim_default_root(), vmo, PAGE, access, NULL, &address));
    EXPECT_OK(vmsim_handle_close(process, vmo));
    return address;
}

uint64_t pinned_pages(uint64_t address)
{
    vmsim_process_t *process = vmsim_default_process();
    vmsim_handle_t handle;
    vmsim_memory_t memory;
    vmsim_vmo_info_t info;
    EXPECT_OK(vmsim_process_open_self(process, &handle));
    EXPECT_OK(vmsim_process_open_memory(process, handle, address, 1, VMSIM_MEMORY_READ, &memory));
    EXPECT_OK(vmsim_vmo_info(process, memory.vmo, &info));
    EXPECT_OK(vmsim_handle_close(process, memory.vmo));
    EXPECT_OK(vmsim_handle_close(process, handle));
    return info.pinned_bytes / PAGE;
}

vmsim_range_t own_limits(void)
{
    vmsim_vmar_info_t info;
    EXPECT_OK(vmsim_vmar_info(vmsim_default_process(), vmsim_default_root(), &info));
    return info.range;
}

void shrink_memory(uint64_t pages)
{
    use_memory(pages * PAGE, 0);
}
