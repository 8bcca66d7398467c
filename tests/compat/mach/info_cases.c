/* What tools ask for: regions, the sizes of tasks and of the host, and statuses in words. */
#include "tests/compat/mach/support.h"

#include <assert.h>
#include <mach/mach.h>
#include <mach/mach_time.h>
#include <unistd.h>
#include <vmsim/wait.h>

/* Apple's headers compute each count from its structure, and ours give the result. */
#define HAS_COUNT(type, count) static_assert(sizeof(type) == (count) * sizeof(int), #count)
#define ENDS_AT(type, field, count) \
    static_assert(offsetof(type, field) == (count) * sizeof(int), #count)

HAS_COUNT(vm_region_submap_short_info_data_64_t, VM_REGION_SUBMAP_SHORT_INFO_COUNT_64);
HAS_COUNT(vm_region_submap_info_data_64_t, VM_REGION_SUBMAP_INFO_COUNT_64);
ENDS_AT(vm_region_submap_info_data_64_t, pages_reusable, VM_REGION_SUBMAP_INFO_V0_COUNT_64);
ENDS_AT(vm_region_submap_info_data_64_t, object_id_full, VM_REGION_SUBMAP_INFO_V1_COUNT_64);
HAS_COUNT(task_events_info_data_t, TASK_EVENTS_INFO_COUNT);
HAS_COUNT(task_thread_times_info_data_t, TASK_THREAD_TIMES_INFO_COUNT);
HAS_COUNT(task_basic_info_32_data_t, TASK_BASIC_INFO_32_COUNT);
HAS_COUNT(task_basic_info_64_data_t, TASK_BASIC_INFO_64_COUNT);
HAS_COUNT(task_basic_info_data_t, TASK_BASIC_INFO_COUNT);
HAS_COUNT(mach_task_basic_info_data_t, MACH_TASK_BASIC_INFO_COUNT);
HAS_COUNT(task_vm_info_data_t, TASK_VM_INFO_COUNT);
ENDS_AT(task_vm_info_data_t, phys_footprint, TASK_VM_INFO_REV0_COUNT);
ENDS_AT(task_vm_info_data_t, min_address, TASK_VM_INFO_REV1_COUNT);
ENDS_AT(task_vm_info_data_t, ledger_phys_footprint_peak, TASK_VM_INFO_REV2_COUNT);
ENDS_AT(task_vm_info_data_t, limit_bytes_remaining, TASK_VM_INFO_REV3_COUNT);
ENDS_AT(task_vm_info_data_t, decompressions, TASK_VM_INFO_REV4_COUNT);
ENDS_AT(task_vm_info_data_t, ledger_swapins, TASK_VM_INFO_REV5_COUNT);
HAS_COUNT(host_basic_info_data_t, HOST_BASIC_INFO_COUNT);
HAS_COUNT(vm_statistics_data_t, HOST_VM_INFO_COUNT);
HAS_COUNT(vm_statistics64_data_t, HOST_VM_INFO64_COUNT);
ENDS_AT(vm_statistics64_data_t, decompressions, HOST_VM_INFO64_REV0_COUNT);

struct walk {
    mach_vm_address_t address;
    mach_vm_size_t size;
    natural_t depth;
    mach_msg_type_number_t count;
    union {
        vm_region_submap_info_data_64_t full;
        vm_region_submap_short_info_data_64_t brief;
    };
};

static kern_return_t recurse(struct walk *walk, uint64_t address, mach_msg_type_number_t room)
{
    memset(walk, 0xff, sizeof *walk);
    walk->address = address;
    walk->count = room;
    return mach_vm_region_recurse(SELF, &walk->address, &walk->size, &walk->depth,
                                  (vm_region_recurse_info_t)&walk->full, &walk->count);
}

MACH_TEST(region_recurse_walks_the_entries_with_their_pages_and_objects)
{
    vm_address_t base = SPARE;
    EXPECT_OK(vm_allocate(SELF, &base, 3 * PAGE, VM_MAKE_TAG(VM_MEMORY_MALLOC_SMALL)));
    fill(base, 2 * PAGE);
    const uint64_t shared = new_pages(2);
    const uint64_t alias = alias_of(shared + PAGE, 1);
    wire_pages(SELF, alias, 1, VM_PROT_READ);
    struct walk walk;
    EXPECT_OK(recurse(&walk, base - 1, VM_REGION_SUBMAP_INFO_COUNT_64));
    EXPECT(walk.address == base && walk.size == 3 * PAGE && walk.depth == 0 &&
           !walk.full.is_submap);
    EXPECT(walk.full.user_tag == 2 && walk.full.pages_resident == 2 &&
           walk.full.share_mode == SM_PRIVATE);
    EXPECT_OK(recurse(&walk, shared + PAGE, VM_REGION_SUBMAP_INFO_COUNT_64));
    const vm_object_id_t object = walk.full.object_id_full;
    EXPECT_OK(recurse(&walk, alias, VM_REGION_SUBMAP_SHORT_INFO_COUNT_64));
    EXPECT(object != 0 && walk.brief.object_id == object && walk.brief.offset == PAGE);
    EXPECT(walk.brief.share_mode == SM_SHARED && walk.brief.user_wired_count == 1);
    EXPECT(walk.brief.protection == VM_PROT_DEFAULT && walk.brief.inheritance == VM_INHERIT_NONE);
    EXPECT_EQ(recurse(&walk, shared + 2 * PAGE, VM_REGION_SUBMAP_INFO_COUNT_64),
              KERN_INVALID_ADDRESS);
}

MACH_TEST(region_recurse_fills_the_longest_structure_that_fits)
{
    static const mach_msg_type_number_t rooms[][2] = {
        {12, 12}, {15, 12}, {16, 16}, {18, 17}, {99, 19}};
    const uint64_t base = new_pages(1);
    struct walk walk;
    EXPECT_EQ(recurse(&walk, base, 11), KERN_INVALID_ARGUMENT);
    for (size_t i = 0; i < COUNT_OF(rooms); i++) {
        EXPECT_OK(recurse(&walk, base, rooms[i][0]));
        EXPECT_EQ(walk.count, rooms[i][1]);
        EXPECT_EQ(walk.full.object_id_full, walk.count == 19 ? 0 : UINT64_MAX);
    }
}

#define FETCH(task, flavor, info) \
    EXPECT_OK(task_info(task, flavor, (task_info_t) & (info), \
                        &(mach_msg_type_number_t){sizeof(info) / sizeof(int)}))

MACH_TEST(task_info_gives_the_same_sizes_in_each_basic_flavour)
{
    fill(new_pages(8), 3 * PAGE);
    EXPECT_OK(vm_allocate(SELF, &(vm_address_t){0}, 8 * GIB, VM_FLAGS_ANYWHERE));
    task_basic_info_data_t basic;
    task_basic_info_32_data_t narrow;
    mach_task_basic_info_data_t newer;
    FETCH(SELF, TASK_BASIC_INFO, basic);
    FETCH(SELF, TASK_BASIC_INFO_32, narrow);
    FETCH(SELF, MACH_TASK_BASIC_INFO, newer);
    EXPECT(basic.virtual_size == 8 * GIB + 8 * PAGE && basic.resident_size == 3 * PAGE);
    EXPECT(newer.virtual_size == basic.virtual_size && newer.resident_size == 3 * PAGE);
    EXPECT(narrow.virtual_size == UINT32_MAX && narrow.resident_size == 3 * PAGE);
}

MACH_TEST(each_task_has_its_own_sizes_faults_and_peak)
{
    const uint64_t base = new_pages(5);
    const task_t other = new_empty_task();
    new_pages_at(other, SPARE, 2);
    poke(other, SPARE, 1);
    fill(base, 5 * PAGE);
    mach_task_basic_info_data_t info;
    FETCH(SELF, MACH_TASK_BASIC_INFO, info);
    free_pages(base, 4);
    FETCH(SELF, MACH_TASK_BASIC_INFO, info);
    EXPECT(info.resident_size == PAGE && info.resident_size_max == 5 * PAGE);
    FETCH(other, MACH_TASK_BASIC_INFO, info);
    EXPECT(info.virtual_size == 2 * PAGE && info.resident_size_max == PAGE);
    task_events_info_data_t events;
    task_thread_times_info_data_t times;
    FETCH(other, TASK_EVENTS_INFO, events);
    FETCH(other, TASK_THREAD_TIMES_INFO, times);
    EXPECT(events.faults == 1 && times.user_time.seconds == 0 && times.user_time.microseconds == 0);
}

MACH_TEST(the_footprint_includes_what_is_in_swap)
{
    use_memory(8 * PAGE, MIB);
    fill(new_pages(20), 20 * PAGE);
    new_pages(1);
    task_vm_info_data_t info;
    FETCH(SELF, TASK_VM_INFO, info);
    EXPECT(info.region_count == 2 && info.page_size == PAGE && info.phys_footprint == 20 * PAGE);
    EXPECT(info.resident_size <= 8 * PAGE && info.internal + info.compressed == 20 * PAGE);
    EXPECT(info.min_address == own_limits().start && info.max_address == own_limits().end);
}

MACH_TEST(task_info_checks_its_flavour_and_its_room)
{
    task_info_data_t info = {[TASK_VM_INFO_REV1_COUNT] = 77};
    mach_msg_type_number_t count = TASK_VM_INFO_REV0_COUNT - 1;
    EXPECT_EQ(task_info(SELF, TASK_VM_INFO, info, &count), KERN_INVALID_ARGUMENT);
    count = TASK_VM_INFO_REV2_COUNT - 1;
    EXPECT_EQ(task_info(SELF, 99, info, &count), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(task_info(SELF, TASK_VM_INFO, NULL, &count), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(task_info(TASK_NULL, TASK_VM_INFO, info, &count), MACH_SEND_INVALID_DEST);
    EXPECT_OK(task_info(SELF, TASK_VM_INFO, info, &count));
    EXPECT(count == TASK_VM_INFO_REV1_COUNT && info[count] == 77);
}

MACH_TEST(the_host_is_the_simulated_machine)
{
    shrink_memory(64);
    const host_t host = mach_host_self();
    host_basic_info_data_t basic;
    vm_statistics_data_t before;
    vm_statistics64_data_t after;
    mach_msg_type_number_t count = HOST_BASIC_INFO_COUNT;
    EXPECT_OK(host_info(host, HOST_BASIC_INFO, (host_info_t)&basic, &count));
    EXPECT(basic.max_mem == 64 * PAGE && basic.memory_size == 64 * PAGE);
    count = HOST_VM_INFO_COUNT;
    EXPECT_OK(host_statistics(host, HOST_VM_INFO, (host_info_t)&before, &count));
    fill(new_pages(5), 5 * PAGE);
    EXPECT_EQ(host_statistics64(host, HOST_VM_INFO64, (host_info64_t)&after, &count), KERN_FAILURE);
    count = HOST_VM_INFO64_COUNT;
    EXPECT_EQ(host_statistics(host, HOST_VM_INFO64, (host_info_t)&after, &count),
              KERN_INVALID_ARGUMENT);
    EXPECT_EQ(host_statistics64(SELF, HOST_VM_INFO64, (host_info64_t)&after, &count),
              KERN_INVALID_HOST);
    EXPECT_OK(host_statistics64(host, HOST_VM_INFO64, (host_info64_t)&after, &count));
    EXPECT(after.free_count == before.free_count - 5 &&
           after.free_count + after.active_count == 64);
}

TEST(only_the_caller_has_a_process_id)
{
    task_t task;
    int pid;
    EXPECT(task_for_pid(SELF, getpid(), &task) == KERN_SUCCESS && task == SELF);
    EXPECT(pid_for_task(SELF, &pid) == KERN_SUCCESS && pid == getpid());
    EXPECT(task_for_pid(SELF, getpid() + 1, &task) == KERN_FAILURE && task == TASK_NULL);
    EXPECT(pid_for_task(new_empty_task(), &pid) == KERN_FAILURE && pid == -1);
}

TEST(absolute_time_is_the_monotonic_clock_in_nanoseconds)
{
    mach_timebase_info_data_t unit;
    EXPECT(mach_timebase_info(&unit) == KERN_SUCCESS && unit.numer == 1 && unit.denom == 1);
    const uint64_t before = (uint64_t)vmsim_now();
    const uint64_t now = mach_absolute_time();
    EXPECT(before <= now && now <= (uint64_t)vmsim_now());
}

TEST(every_kernel_code_has_a_text_of_its_own)
{
    for (kern_return_t status = ERR_SUCCESS; status <= 56; status++) {
        EXPECT_TEXT(mach_error_string(status), "(os/kern) ");
        for (kern_return_t other = ERR_SUCCESS; other < status; other++) {
            EXPECT(strcmp(mach_error_string(status), mach_error_string(other)) != 0);
        }
    }
    ck_assert_str_eq(mach_error_string(46), "(os/kern) service not supported");
    ck_assert_str_eq(mach_error_string(49), "(os/kern) operation timed out");
}
