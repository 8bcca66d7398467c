/* All four interfaces in one process, on one machine. */
#include "tests/support/harness.h"

#include <OS.h>
#include <mach/mach.h>
#include <rtems.h>
#include <rtems/vmsim.h>
#include <stdlib.h>
#include <vmsim/runtime.h>
#include <zircon/process.h>
#include <zircon/syscalls.h>

enum { ROUNDS = 40, INTERFACES = 3, MAX_RECORDS = 400, REGION_PAGE = 48 };

struct maps {
    zx_info_maps_t at[MAX_RECORDS];
    size_t count;
};

/* Also expects the mappings to be in order and apart. */
static void read_maps(zx_handle_t handle, uint32_t topic, struct maps *maps)
{
    size_t available;
    uint64_t end = 0;
    EXPECT_OK(
        zx_object_get_info(handle, topic, maps->at, sizeof maps->at, &maps->count, &available));
    EXPECT_EQ(maps->count, available);
    for (const zx_info_maps_t *record = maps->at; record < maps->at + maps->count; record++) {
        if (record->type == ZX_INFO_MAPS_TYPE_MAPPING) {
            EXPECT(record->base >= end);
            end = record->base + record->size;
        }
    }
}

static const zx_info_maps_t *mapping_over(const struct maps *maps, vmsim_range_t range)
{
    const zx_info_maps_t *record = maps->at;
    while (record->type != ZX_INFO_MAPS_TYPE_MAPPING ||
           !range_contains((vmsim_range_t){record->base, record->base + record->size}, range)) {
        EXPECT(++record < maps->at + maps->count);
    }
    return record;
}

static void allocate_from_each(size_t size, vmsim_range_t ranges[INTERFACES])
{
    vm_address_t mach = 0;
    void *area;
    zx_handle_t vmo;
    zx_vaddr_t zircon;
    EXPECT_OK(vm_allocate(mach_task_self(), &mach, size, VM_FLAGS_ANYWHERE));
    EXPECT(create_area("together", &area, B_ANY_ADDRESS, size, B_NO_LOCK,
                       B_READ_AREA | B_WRITE_AREA) > 0);
    EXPECT_OK(zx_vmo_create(size, 0, &vmo));
    EXPECT_OK(zx_vmar_map(zx_vmar_root_self(), ZX_VM_PERM_READ | ZX_VM_PERM_WRITE, 0, vmo, 0, size,
                          &zircon));
    ranges[0] = (vmsim_range_t){mach, mach + size};
    ranges[1] = (vmsim_range_t){(uintptr_t)area, (uintptr_t)area + size};
    ranges[2] = (vmsim_range_t){zircon, zircon + size};
}

/* The region lies over memory that Mach allocated. */
static void expect_segments_in_their_tree(void)
{
    static struct maps maps;
    vm_address_t memory = 0;
    rtems_id region;
    void *segments[ROUNDS];
    EXPECT_OK(vm_allocate(mach_task_self(), &memory, MIB, VM_FLAGS_ANYWHERE));
    EXPECT_OK(rtems_region_create(rtems_build_name('A', 'L', 'L', '4'), (void *)memory, MIB,
                                  REGION_PAGE, RTEMS_DEFAULT_ATTRIBUTES, &region));
    for (size_t i = 0; i < ROUNDS; i++) {
        EXPECT_OK(rtems_region_get_segment(region, (i + 1) * REGION_PAGE, RTEMS_NO_WAIT, 0,
                                           &segments[i]));
        memset(segments[i], (int)i, (i + 1) * REGION_PAGE);
    }
    for (size_t i = 0; i < ROUNDS; i++) {
        vmsim_handle_t tree;
        uint64_t address;
        EXPECT_OK(vmsim_rtems_locate_segment(region, segments[i], &tree, &address));
        read_maps(tree, ZX_INFO_VMAR_MAPS, &maps);
        const zx_info_maps_t *record = mapping_over(&maps, (vmsim_range_t){address, address + 1});
        EXPECT(record->base == address && record->size == (i + 1) * PAGE);
        EXPECT_EQ(*(uint8_t *)segments[i], i);
    }
}

TEST_EACH(every_allocation_of_every_interface_is_in_a_region_tree, 2)
{
    static struct maps maps;
    vmsim_range_t ranges[ROUNDS * INTERFACES];
    EXPECT_OK(setenv("VMSIM_POLICY", _i ? "top-down" : "", 1));
    for (size_t i = 0; i < ROUNDS; i++) {
        allocate_from_each((1 + i % 5) * PAGE, &ranges[i * INTERFACES]);
    }
    expect_segments_in_their_tree();
    read_maps(zx_process_self(), ZX_INFO_PROCESS_MAPS, &maps);
    for (size_t i = 0; i < COUNT_OF(ranges); i++) {
        memset((void *)ranges[i].start, (int)i, range_size(ranges[i]));
        ck_assert_str_eq(mapping_over(&maps, ranges[i])->name,
                         i % INTERFACES == 1 ? "together" : "");
        for (size_t j = 0; j < i; j++) {
            EXPECT(!ranges_overlap(ranges[i], ranges[j]));
        }
        EXPECT(_i == 0 || i == 0 || ranges[i].end == ranges[i - 1].start);
    }
    for (size_t i = 0; i < COUNT_OF(ranges); i++) {
        EXPECT_EQ(*(uint8_t *)(ranges[i].end - 1), i);
    }
    EXPECT_OK(vmsim_machine_check(vmsim_default_machine()));
}
