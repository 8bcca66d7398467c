/* Purgeable memory. */
#include "tests/compat/mach/support.h"

#include <mach/mach.h>

static uint64_t new_purgeable(uint64_t pages)
{
    vm_address_t address = 0;
    EXPECT_OK(vm_allocate(SELF, &address, pages * PAGE, VM_FLAGS_ANYWHERE | VM_FLAGS_PURGABLE));
    fill(address, pages * PAGE);
    return address;
}

/* Returns the previous state. */
static int set_state(uint64_t address, int state)
{
    EXPECT_OK(vm_purgable_control(SELF, address, VM_PURGABLE_SET_STATE, &state));
    return state;
}

static int state_of(uint64_t address)
{
    int state = -1;
    EXPECT_OK(mach_vm_purgable_control(SELF, address, VM_PURGABLE_GET_STATE, &state));
    return state;
}

static kern_return_t control(uint64_t address, vm_purgable_t control, int state)
{
    return vm_purgable_control(SELF, address, control, &state);
}

MACH_TEST(volatile_memory_keeps_its_data_while_memory_is_plentiful)
{
    const uint64_t base = new_purgeable(2);
    EXPECT_EQ(set_state(base + PAGE + 1, VM_PURGABLE_VOLATILE | VM_VOLATILE_GROUP_4),
              VM_PURGABLE_NONVOLATILE);
    EXPECT_EQ(set_state(base, VM_PURGABLE_VOLATILE), VM_PURGABLE_VOLATILE);
    EXPECT_EQ(set_state(base, VM_PURGABLE_NONVOLATILE), VM_PURGABLE_VOLATILE);
    EXPECT_EQ(state_of(base), VM_PURGABLE_NONVOLATILE);
    EXPECT(holds_pattern(base, 2 * PAGE, 0));
}

MACH_TEST(pressure_empties_the_oldest_volatile_memory_and_no_other)
{
    shrink_memory(32);
    const uint64_t kept = new_purgeable(8);
    const uint64_t newer = new_purgeable(8);
    const uint64_t older = new_purgeable(8);
    set_state(kept, VM_PURGABLE_VOLATILE);
    set_state(older, VM_PURGABLE_VOLATILE);
    set_state(newer, VM_PURGABLE_VOLATILE);
    set_state(kept, VM_PURGABLE_NONVOLATILE);
    fill(new_pages(12), 12 * PAGE);
    EXPECT(state_of(older) == VM_PURGABLE_EMPTY && *bytes_at(older) == 0);
    EXPECT(state_of(newer) == VM_PURGABLE_VOLATILE && holds_pattern(newer, 8 * PAGE, 0));
    EXPECT(state_of(kept) == VM_PURGABLE_NONVOLATILE && holds_pattern(kept, 8 * PAGE, 0));
}

MACH_TEST(emptied_memory_is_zeros_and_stays_empty_until_it_is_made_nonvolatile)
{
    const uint64_t base = new_purgeable(2);
    const uint64_t alias = alias_of(base, 2);
    const uint64_t before = default_machine_info().used_frames;
    EXPECT_EQ(set_state(alias, VM_PURGABLE_EMPTY), VM_PURGABLE_NONVOLATILE);
    EXPECT_EQ(default_machine_info().used_frames, before - 2);
    EXPECT(*bytes_at(base) == 0 && peek(SELF, alias + PAGE) == 0);
    *bytes_at(base) = 5;
    EXPECT_EQ(set_state(base, VM_PURGABLE_VOLATILE), VM_PURGABLE_EMPTY);
    EXPECT_EQ(set_state(base, VM_PURGABLE_NONVOLATILE), VM_PURGABLE_EMPTY);
    EXPECT(state_of(alias) == VM_PURGABLE_NONVOLATILE && *bytes_at(alias) == 5);
    set_state(base, VM_PURGABLE_VOLATILE | VM_PURGABLE_DEBUG_EMPTY);
    EXPECT(state_of(base) == VM_PURGABLE_EMPTY && *bytes_at(base) == 0);
}

MACH_TEST(purge_all_spares_nonvolatile_memory_wired_pages_and_copies)
{
    const uint64_t kept = new_purgeable(1);
    const uint64_t lost = new_purgeable(3);
    const task_t child = new_child(SELF);
    wire_pages(SELF, lost + PAGE, 1, VM_PROT_READ);
    set_state(lost, VM_PURGABLE_VOLATILE);
    EXPECT_OK(control(0, VM_PURGABLE_PURGE_ALL, 0));
    EXPECT(state_of(lost) == VM_PURGABLE_EMPTY && *bytes_at(lost) == 0 &&
           *bytes_at(lost + 2 * PAGE) == 0);
    EXPECT(holds_pattern(kept, PAGE, 0) && holds_pattern(lost + PAGE, PAGE, PAGE));
    EXPECT_EQ(peek(child, lost), *bytes_at(kept));
}

MACH_TEST(purgable_control_refuses_bad_arguments)
{
    const uint64_t base = new_purgeable(1);
    const uint64_t plain = new_pages(1);
    EXPECT_EQ(control(base, VM_PURGABLE_SET_STATE_FROM_KERNEL, 0), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(control(base, VM_PURGABLE_SET_STATE, VM_PURGABLE_DENY), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(control(base, VM_PURGABLE_SET_STATE, 4), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(vm_purgable_control(SELF, base, VM_PURGABLE_GET_STATE, NULL), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(control(plain, VM_PURGABLE_GET_STATE, 0), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(control(alias_of(plain, 1), VM_PURGABLE_GET_STATE, 0), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(control(plain - 1, VM_PURGABLE_GET_STATE, 0), KERN_INVALID_ADDRESS);
    EXPECT_EQ(control(UINT64_MAX, VM_PURGABLE_GET_STATE, 0), KERN_INVALID_ADDRESS);
    protect_pages(base, 1, VM_PROT_READ);
    EXPECT_EQ(control(base, VM_PURGABLE_SET_STATE, VM_PURGABLE_EMPTY), KERN_PROTECTION_FAILURE);
    EXPECT_EQ(state_of(base), VM_PURGABLE_NONVOLATILE);
}

MACH_TEST(a_purgeable_entry_keeps_its_state_while_it_is_not_mapped)
{
    const vm_prot_t kind = MAP_MEM_NAMED_CREATE | MAP_MEM_PURGABLE;
    memory_object_size_t size = 2 * PAGE;
    mach_port_t entry;
    mach_port_t part;
    EXPECT_EQ(mach_make_memory_entry_64(SELF, &size, 0, kind | VM_PROT_READ, &entry, 0),
              KERN_INVALID_ARGUMENT);
    EXPECT_OK(mach_make_memory_entry_64(SELF, &size, 0, kind | VM_PROT_DEFAULT, &entry, 0));
    int state = VM_PURGABLE_VOLATILE;
    EXPECT_OK(mach_memory_entry_purgable_control(entry, VM_PURGABLE_SET_STATE, &state));
    EXPECT_EQ(state, VM_PURGABLE_NONVOLATILE);
    vm_address_t view = 0;
    EXPECT_OK(vm_map_64(SELF, &view, size, 0, VM_FLAGS_ANYWHERE, entry, 0, FALSE, VM_PROT_READ,
                        VM_PROT_READ, VM_INHERIT_NONE));
    EXPECT_EQ(state_of(view), VM_PURGABLE_VOLATILE);
    size = PAGE;
    EXPECT_OK(mach_make_memory_entry_64(SELF, &size, 0, VM_PROT_DEFAULT, &part, entry));
    EXPECT_EQ(mach_memory_entry_purgable_control(part, VM_PURGABLE_GET_STATE, &state),
              KERN_INVALID_ARGUMENT);
    EXPECT_EQ(mach_memory_entry_purgable_control(SELF, VM_PURGABLE_GET_STATE, &state),
              KERN_INVALID_ARGUMENT);
}

MACH_TEST(volatile_memory_is_resident_but_not_in_the_footprint)
{
    new_purgeable(2);
    set_state(new_purgeable(3), VM_PURGABLE_VOLATILE);
    task_vm_info_data_t info;
    mach_msg_type_number_t count = TASK_VM_INFO_COUNT;
    EXPECT_OK(task_info(SELF, TASK_VM_INFO_PURGEABLE, (task_info_t)&info, &count));
    EXPECT(info.resident_size == 5 * PAGE && info.phys_footprint == 2 * PAGE);
    EXPECT(info.purgeable_volatile_resident == 3 * PAGE &&
           info.purgeable_volatile_virtual == 3 * PAGE);
    EXPECT(info.ledger_purgeable_nonvolatile == 2 * PAGE &&
           info.ledger_purgeable_volatile == 3 * PAGE);
}

TEST(the_library_keeps_purgeable_and_discardable_objects_apart)
{
    vmsim_process_t *process = vmsim_default_process();
    vmsim_handle_t vmo;
    vmsim_volatility_t previous;
    EXPECT_EQ(vmsim_vmo_create(process, PAGE, VMSIM_VMO_PURGEABLE | VMSIM_VMO_DISCARDABLE, &vmo),
              VMSIM_INVALID_ARGS);
    EXPECT_OK(vmsim_vmo_create(process, PAGE, VMSIM_VMO_DISCARDABLE, &vmo));
    EXPECT_EQ(vmsim_vmo_set_volatility(process, vmo, VMSIM_PURGED, &previous), VMSIM_NOT_SUPPORTED);
    EXPECT_OK(vmsim_vmo_lock(process, vmo, NULL) || vmsim_vmo_commit(process, vmo, 0, PAGE) ||
              vmsim_vmo_unlock(process, vmo));
    EXPECT_OK(vmsim_machine_purge(vmsim_default_machine()));
    EXPECT_OK(vmsim_vmo_lock(process, vmo, NULL));
}
