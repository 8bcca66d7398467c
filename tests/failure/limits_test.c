/* The four interfaces at their limits: each refuses with its own status, and recovers. */
#include "tests/support/harness.h"

#include <OS.h>
#include <mach/mach.h>
#include <rtems.h>
#include <vmsim/runtime.h>
#include <vmsim/team.h>
#include <zircon/process.h>
#include <zircon/syscalls.h>

enum { MAX_HANDLES = 1 << 20, MAX_REGIONS = 65535, DEPTH = 100000, REGION_PAGE = 16 };

static _Alignas(REGION_PAGE) uint8_t region_memory[REGION_PAGE];

static rtems_status_code create_region(rtems_id *id)
{
    return rtems_region_create(1, region_memory, sizeof region_memory, REGION_PAGE, RTEMS_FIFO, id);
}

/* Each of these calls needs a handle. */
static void expect_calls(bool succeed)
{
    zx_handle_t vmo;
    task_t task;
    mach_port_t entry;
    memory_object_size_t size = PAGE;
    void *address;
    rtems_id region;
    EXPECT_EQ(zx_vmo_create(PAGE, 0, &vmo), succeed ? ZX_OK : ZX_ERR_NO_MEMORY);
    EXPECT(zx_handle_duplicate(zx_job_default(), 0, &vmo) == ZX_OK ? succeed : !succeed);
    EXPECT_EQ(task_create(mach_task_self(), NULL, 0, FALSE, &task),
              succeed ? KERN_SUCCESS : KERN_RESOURCE_SHORTAGE);
    EXPECT_EQ(mach_make_memory_entry_64(mach_task_self(), &size, 0, MAP_MEM_NAMED_CREATE, &entry,
                                        MACH_PORT_NULL),
              succeed ? KERN_SUCCESS : KERN_RESOURCE_SHORTAGE);
    const area_id area = create_area("a", &address, B_ANY_ADDRESS, PAGE, B_NO_LOCK, B_READ_AREA);
    const team_id team = vmsim_team_create();
    EXPECT(succeed ? area > 0 && team > 0 : area == B_NO_MEMORY && team == B_NO_MEMORY);
    EXPECT_EQ(create_region(&region), succeed ? RTEMS_SUCCESSFUL : RTEMS_NO_MEMORY);
}

/* In the first round, the table is full before any interface has started. */
TEST_EACH(the_interfaces_share_one_limit_on_handles, 2)
{
    vmsim_process_t *self = vmsim_default_process();
    vmsim_handle_t latest[16];
    vmsim_process_info_t info;
    if (_i == 1) {
        expect_calls(true);
    }
    for (size_t i = 0;
         vmsim_handle_duplicate(self, vmsim_default_root(), 0, &latest[i % 16]) == VMSIM_OK; i++) {
        EXPECT(i < MAX_HANDLES);
    }
    EXPECT_OK(vmsim_process_info(self, &info));
    EXPECT_EQ(info.handles, MAX_HANDLES);
    expect_calls(false);
    EXPECT_OK(zx_handle_close_many(latest, COUNT_OF(latest)));
    expect_calls(true);
    EXPECT_OK(zx_handle_check_valid(zx_vmar_root_self()));
    EXPECT_OK(vmsim_machine_check(vmsim_default_machine()));
}

TEST(regions_run_out_with_the_index_field_of_their_ids)
{
    rtems_id id;
    rtems_id another;
    for (int i = 0; i < MAX_REGIONS; i++) {
        EXPECT_OK(create_region(&id));
    }
    EXPECT_EQ(create_region(&another), RTEMS_TOO_MANY);
    EXPECT_OK(rtems_region_delete(id));
    EXPECT_OK(create_region(&another));
}

TEST(a_chain_of_memory_entries_outlives_its_parents)
{
    memory_object_size_t size = PAGE;
    vm_address_t original = 0;
    vm_address_t view = 0;
    mach_port_t entry = MACH_PORT_NULL;
    EXPECT_OK(vm_allocate(mach_task_self(), &original, PAGE, VM_FLAGS_ANYWHERE));
    for (int i = 0; i < DEPTH; i++) {
        const mach_port_t parent = entry;
        EXPECT_OK(mach_make_memory_entry_64(mach_task_self(), &size, i == 0 ? original : 0,
                                            VM_PROT_READ, &entry, parent));
        EXPECT_OK(mach_port_deallocate(mach_task_self(), parent));
    }
    EXPECT_OK(vm_map(mach_task_self(), &view, PAGE, 0, VM_FLAGS_ANYWHERE, entry, 0, FALSE,
                     VM_PROT_READ, VM_PROT_READ, VM_INHERIT_NONE));
    *(volatile char *)original = 7;
    EXPECT_EQ(*(volatile char *)view, 7);
}

TEST(a_chain_of_clones_shares_one_store)
{
    char *original;
    char *view;
    const area_id first =
        create_area("a", &original, B_ANY_ADDRESS, PAGE, B_NO_LOCK, B_READ_AREA | B_WRITE_AREA);
    area_id area = first;
    *original = 7;
    for (int i = 0; i < DEPTH; i++) {
        area = clone_area("b", &view, B_ANY_ADDRESS, B_READ_AREA, area);
    }
    for (area_id id = first; id < area; id++) {
        EXPECT_OK(delete_area(id));
    }
    EXPECT_EQ(find_area("b"), first + DEPTH);
    EXPECT_EQ(*view, 7);
}

TEST(memory_under_nested_zircon_regions_is_a_pointer_and_a_mach_entry)
{
    zx_handle_t region = zx_vmar_root_self();
    zx_handle_t vmo;
    zx_vaddr_t address;
    task_t child;
    char inherited;
    vm_size_t size;
    for (int i = 0; i < DEPTH; i++) {
        EXPECT_OK(zx_vmar_allocate(region, ZX_VM_CAN_MAP_READ | ZX_VM_CAN_MAP_WRITE, 0, PAGE,
                                   &region, &address));
    }
    EXPECT_OK(zx_vmo_create(PAGE, 0, &vmo));
    EXPECT_OK(zx_vmar_map(region, ZX_VM_PERM_READ | ZX_VM_PERM_WRITE, 0, vmo, 0, PAGE, &address));
    *(volatile char *)address = 7;
    EXPECT_OK(task_create(mach_task_self(), NULL, 0, TRUE, &child));
    EXPECT_OK(vm_read_overwrite(child, address, 1, (vm_address_t)&inherited, &size));
    EXPECT_EQ(inherited, 7);
    EXPECT_OK(zx_vmar_unmap(zx_vmar_root_self(), address, PAGE));
    EXPECT_EQ(vmsim_probe((void *)address, VMSIM_PROT_READ), VMSIM_NOT_FOUND);
}
