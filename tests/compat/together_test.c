/* All four interfaces in one process, on one machine. */
#include "tests/support/harness.h"

#include <OS.h>
#include <mach/mach.h>
#include <pthread.h>
#include <rtems.h>
#include <rtems/vmsim.h>
#include <stdlib.h>
#include <string.h>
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

/* The threads' pages are more than the machine has frames, so they evict each other's. */
enum { THREADS = 8, STEPS = 60, BLOCKS_HELD = 4, BLOCK_PAGES = 3, FRAMES = 64 };
#define BLOCK_SIZE (BLOCK_PAGES * PAGE)

static rtems_id shared_region;
static uint8_t *tallies; /* one page that every thread writes, each to a byte of its own */

/* Each of these gives a block with two views, which may be the same. */
struct block {
    uint8_t *written;
    uint8_t *read;
    area_id areas[2];
};

static void take_from_zircon(struct block *block)
{
    zx_handle_t vmo;
    zx_vaddr_t views[2];
    EXPECT_OK(zx_vmo_create(BLOCK_SIZE, 0, &vmo));
    for (size_t i = 0; i < 2; i++) {
        EXPECT_OK(zx_vmar_map(zx_vmar_root_self(), ZX_VM_PERM_READ | ZX_VM_PERM_WRITE, 0, vmo, 0,
                              BLOCK_SIZE, &views[i]));
    }
    EXPECT_OK(zx_handle_close(vmo));
    *block = (struct block){.written = (uint8_t *)views[0], .read = (uint8_t *)views[1]};
}

static void return_to_zircon(const struct block *block)
{
    EXPECT_OK(zx_vmar_unmap(zx_vmar_root_self(), (uintptr_t)block->written, BLOCK_SIZE));
    EXPECT_OK(zx_vmar_unmap(zx_vmar_root_self(), (uintptr_t)block->read, BLOCK_SIZE));
}

static void take_from_mach(struct block *block)
{
    vm_address_t views[2] = {0, 0};
    vm_prot_t protections[2];
    EXPECT_OK(vm_allocate(mach_task_self(), &views[0], BLOCK_SIZE, VM_FLAGS_ANYWHERE));
    EXPECT_OK(vm_remap(mach_task_self(), &views[1], BLOCK_SIZE, 0, VM_FLAGS_ANYWHERE,
                       mach_task_self(), views[0], FALSE, &protections[0], &protections[1],
                       VM_INHERIT_NONE));
    *block = (struct block){.written = (uint8_t *)views[0], .read = (uint8_t *)views[1]};
}

static void return_to_mach(const struct block *block)
{
    EXPECT_OK(vm_deallocate(mach_task_self(), (uintptr_t)block->written, BLOCK_SIZE));
    EXPECT_OK(vm_deallocate(mach_task_self(), (uintptr_t)block->read, BLOCK_SIZE));
}

static void take_from_haiku(struct block *block)
{
    void *views[2];
    const area_id area = create_area("block", &views[0], B_ANY_ADDRESS, BLOCK_SIZE, B_NO_LOCK,
                                     B_READ_AREA | B_WRITE_AREA);
    const area_id clone = clone_area("view", &views[1], B_ANY_ADDRESS, B_READ_AREA, area);
    EXPECT(clone > 0 && area_for(views[1]) == clone);
    *block = (struct block){views[0], views[1], {area, clone}};
}

static void return_to_haiku(const struct block *block)
{
    EXPECT_OK(delete_area(block->areas[0]) || delete_area(block->areas[1]));
}

static void take_from_rtems(struct block *block)
{
    void *segment;
    EXPECT_OK(rtems_region_get_segment(shared_region, BLOCK_SIZE, RTEMS_WAIT, RTEMS_NO_TIMEOUT,
                                       &segment));
    *block = (struct block){.written = segment, .read = segment};
}

static void return_to_rtems(const struct block *block)
{
    EXPECT_OK(rtems_region_return_segment(shared_region, block->written));
}

/* Also reads a copy-on-write copy that Mach makes, whichever interface the block is from. */
static void expect_filled(const struct block *block, uint8_t value)
{
    vm_offset_t copy;
    mach_msg_type_number_t size;
    EXPECT_OK(vm_read(mach_task_self(), (uintptr_t)block->read, BLOCK_SIZE, &copy, &size));
    for (size_t at = 0; at < BLOCK_SIZE; at += PAGE) {
        EXPECT_EQ(block->read[at], value);
        block->written[at] = 0;
        EXPECT_EQ(((const uint8_t *)copy)[at], value);
    }
    EXPECT_OK(vm_deallocate(mach_task_self(), copy, size));
}

/* A thread holds one block from each interface, and replaces them in turn. */
static void *mix_interfaces(void *argument)
{
    static const struct {
        void (*take)(struct block *block);
        void (*give_back)(const struct block *block);
    } sources[BLOCKS_HELD] = {{take_from_zircon, return_to_zircon},
                              {take_from_mach, return_to_mach},
                              {take_from_haiku, return_to_haiku},
                              {take_from_rtems, return_to_rtems}};
    const size_t thread = (uintptr_t)argument;
    struct block blocks[BLOCKS_HELD];
    for (size_t step = 0; step < STEPS + BLOCKS_HELD; step++) {
        const size_t slot = (thread + step) % BLOCKS_HELD;
        const uint8_t value = (uint8_t)(1 + thread * BLOCKS_HELD + slot);
        if (step >= BLOCKS_HELD) {
            expect_filled(&blocks[slot], value);
            sources[slot].give_back(&blocks[slot]);
        }
        if (step < STEPS) {
            sources[slot].take(&blocks[slot]);
            memset(blocks[slot].written, value, BLOCK_SIZE);
            tallies[thread]++;
        }
    }
    return NULL;
}

TEST(eight_threads_mix_the_interfaces_and_fault_on_their_pointers)
{
    const size_t region_size = THREADS * BLOCK_SIZE;
    vm_address_t memory = 0;
    pthread_t threads[THREADS];
    vmsim_machine_info_t machine;
    EXPECT_OK(vmsim_set_memory(FRAMES * PAGE));
    EXPECT_OK(vm_allocate(mach_task_self(), &memory, PAGE + region_size, VM_FLAGS_ANYWHERE));
    tallies = (uint8_t *)memory;
    EXPECT_OK(
        rtems_region_create(1, tallies + PAGE, region_size, PAGE, RTEMS_FIFO, &shared_region));
    for (uintptr_t i = 0; i < THREADS; i++) {
        EXPECT_OK(pthread_create(&threads[i], NULL, mix_interfaces, (void *)i));
    }
    for (size_t i = 0; i < THREADS; i++) {
        EXPECT_OK(pthread_join(threads[i], NULL));
        EXPECT_EQ(tallies[i], STEPS);
    }
    EXPECT_OK(rtems_region_delete(shared_region));
    EXPECT_OK(vm_deallocate(mach_task_self(), memory, PAGE + region_size));
    EXPECT_OK(vmsim_machine_check(vmsim_default_machine()));
    EXPECT_OK(vmsim_machine_info(vmsim_default_machine(), &machine));
    EXPECT_EQ(machine.used_frames + machine.used_swap_slots, 0);
}
