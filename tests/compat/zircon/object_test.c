/* Zircon's handles, topics, properties and processes. */
#include "tests/compat/zircon/support.h"

#include <vmsim/dma.h>
#include <zircon/syscalls/resource.h>

static uint32_t handle_count(zx_handle_t handle)
{
    zx_info_handle_count_t info;
    EXPECT_OK(zx_object_get_info(handle, ZX_INFO_HANDLE_COUNT, &info, sizeof info, NULL, NULL));
    return info.handle_count;
}

ZX_TEST(close_takes_a_handle_once)
{
    const zx_handle_t vmo = make_vmo(0, 0);
    EXPECT_OK(zx_handle_close(ZX_HANDLE_INVALID));
    EXPECT_OK(zx_handle_close(vmo));
    EXPECT_EQ(zx_handle_close(vmo), ZX_ERR_BAD_HANDLE);
}

ZX_TEST(close_many_closes_all_that_it_can)
{
    const zx_handle_t good[] = {make_vmo(0, 0), ZX_HANDLE_INVALID, make_vmo(0, 0)};
    const zx_handle_t one_bad[] = {make_vmo(0, 0), closed_handle(), make_vmo(0, 0)};
    const zx_handle_t twice = make_vmo(0, 0);
    const zx_handle_t repeated[] = {twice, twice, make_vmo(0, 0)};
    EXPECT_OK(zx_handle_close_many(good, 0));
    EXPECT_OK(zx_handle_close_many(good, 3));
    EXPECT_EQ(zx_handle_close_many(one_bad, 3), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(zx_handle_close_many(repeated, 3), ZX_ERR_BAD_HANDLE);
    for (size_t i = 0; i < 3; i++) {
        EXPECT(!is_open(good[i]) && !is_open(one_bad[i]) && !is_open(repeated[i]));
    }
}

ZX_TEST(duplicate_checks_in_order)
{
    const zx_handle_t vmo = make_vmo(0, 0);
    zx_handle_t copy;
    EXPECT_EQ(zx_handle_duplicate(closed_handle(), ZX_RIGHT_EXECUTE, NULL), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(zx_handle_duplicate(vmo, ZX_RIGHT_EXECUTE, &copy), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_handle_duplicate(vmo, ZX_RIGHT_SAME_RIGHTS | ZX_RIGHT_READ, &copy),
              ZX_ERR_INVALID_ARGS);
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        EXPECT_EQ(zx_handle_duplicate(vmo, 0, bad_pointer(kind)), ZX_ERR_INVALID_ARGS);
    }
    EXPECT_EQ(handle_count(vmo), 1);
    EXPECT_EQ(zx_handle_duplicate(copy_without(vmo, ZX_RIGHT_DUPLICATE), ZX_RIGHT_EXECUTE, NULL),
              ZX_ERR_ACCESS_DENIED);
}

ZX_TEST(a_duplicate_names_the_same_object)
{
    const zx_handle_t vmo = make_numbered_vmo(1, 0);
    const zx_handle_t same = copy_with(vmo, ZX_RIGHT_SAME_RIGHTS);
    const zx_handle_t reader = copy_with(vmo, ZX_RIGHT_READ);
    EXPECT_EQ(basic_info(same).rights, ZX_DEFAULT_VMO_RIGHTS);
    EXPECT_EQ(basic_info(reader).rights, ZX_RIGHT_READ);
    EXPECT_EQ(basic_info(reader).koid, basic_info(vmo).koid);
    EXPECT_EQ(handle_count(vmo), 3);
    EXPECT_OK(zx_handle_close(vmo));
    EXPECT_EQ(handle_count(same), 2);
    EXPECT_EQ(read_byte(reader, 0), 1);
}

ZX_TEST(replace_needs_no_right_and_always_closes_the_original)
{
    const zx_handle_t vmo = make_vmo(0, 0);
    const zx_handle_t first = copy_with(vmo, ZX_RIGHTS_IO);
    zx_handle_t second;
    zx_handle_t third;
    EXPECT_OK(zx_handle_replace(first, ZX_RIGHT_SAME_RIGHTS, &second));
    EXPECT_EQ(basic_info(second).rights, ZX_RIGHTS_IO);
    EXPECT_EQ(zx_handle_replace(first, ZX_RIGHT_EXECUTE, NULL), ZX_ERR_BAD_HANDLE);
    EXPECT_OK(zx_handle_replace(second, ZX_RIGHT_READ, &third));
    EXPECT_EQ(basic_info(third).rights, ZX_RIGHT_READ);
    EXPECT_EQ(basic_info(third).koid, basic_info(vmo).koid);
    EXPECT_EQ(zx_handle_replace(third, ZX_RIGHTS_IO, &second), ZX_ERR_INVALID_ARGS);
    EXPECT(!is_open(third));
    EXPECT_EQ(handle_count(vmo), 1);
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        EXPECT_EQ(zx_handle_replace(copy_with(vmo, 0), 0, bad_pointer(kind)), ZX_ERR_INVALID_ARGS);
    }
}

ZX_TEST(check_valid_tells_three_failures_apart)
{
    const zx_handle_t vmo = copy_with(make_vmo(0, 0), 0);
    EXPECT_OK(zx_handle_check_valid(vmo));
    EXPECT_EQ(zx_handle_check_valid(ZX_HANDLE_INVALID), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_handle_check_valid(vmo ^ 1), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(zx_handle_check_valid(vmo ^ 2), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(zx_handle_check_valid(closed_handle()), ZX_ERR_NOT_FOUND);
}

static zx_status_t try_info(zx_handle_t handle, uint32_t topic)
{
    zx_info_vmo_t buffer[2];
    return zx_object_get_info(handle, topic, buffer, sizeof buffer, NULL, NULL);
}

ZX_TEST(get_info_checks_the_topic_and_then_the_handle)
{
    const zx_handle_t vmo = make_vmo(0, 0);
    const zx_handle_t vmar = make_arena(1).handle;
    const zx_handle_t process = make_process().handle;
    const struct {
        uint32_t topic;
        zx_handle_t handle;
        bool any_type;
        bool needs_inspect;
    } cases[] = {
        {ZX_INFO_HANDLE_VALID, vmo, true, false},
        {ZX_INFO_HANDLE_BASIC, vmo, true, false},
        {ZX_INFO_HANDLE_COUNT, vmo, true, true},
        {ZX_INFO_VMO, vmo, false, false},
        {ZX_INFO_VMAR, vmar, false, true},
        {ZX_INFO_VMAR_MAPS, vmar, false, true},
        {ZX_INFO_TASK_STATS, process, false, true},
        {ZX_INFO_PROCESS_MAPS, process, false, true},
        {ZX_INFO_PROCESS_VMOS, process, false, true},
    };
    EXPECT_EQ(try_info(closed_handle(), 9999), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_info(vmo, ZX_INFO_VMO + (1u << 28)), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_info(process, ZX_INFO_VMAR_MAPS), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(try_info(vmar, ZX_INFO_PROCESS_MAPS), ZX_ERR_WRONG_TYPE);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const uint32_t topic = cases[i].topic;
        EXPECT_EQ(try_info(closed_handle(), topic), ZX_ERR_BAD_HANDLE);
        EXPECT_EQ(try_info(cases[i].handle == vmo ? vmar : vmo, topic),
                  cases[i].any_type ? ZX_OK : ZX_ERR_WRONG_TYPE);
        EXPECT_EQ(try_info(copy_with(cases[i].handle, 0), topic),
                  cases[i].needs_inspect ? ZX_ERR_ACCESS_DENIED : ZX_OK);
        EXPECT_OK(try_info(copy_with(cases[i].handle, ZX_RIGHT_INSPECT), topic));
    }
}

static void expect_single_record(zx_handle_t handle, uint32_t topic, size_t size)
{
    uint8_t buffer[256];
    size_t actual = 9;
    size_t available = 9;
    EXPECT_EQ(zx_object_get_info(handle, topic, buffer, size - 1, &actual, &available),
              ZX_ERR_BUFFER_TOO_SMALL);
    EXPECT_EQ(actual, 0);
    EXPECT_EQ(available, 1);
    EXPECT_OK(zx_object_get_info(handle, topic, buffer, size, NULL, NULL));
    memset(buffer, 0xEE, sizeof buffer);
    EXPECT_OK(zx_object_get_info(handle, topic, buffer, sizeof buffer, &actual, &available));
    EXPECT_EQ(actual, 1);
    EXPECT_EQ(available, 1);
    EXPECT_EQ(buffer[size], 0xEE);
}

ZX_TEST(a_single_record_needs_room_for_its_version)
{
    const zx_handle_t vmo = make_vmo(0, 0);
    expect_single_record(vmo, ZX_INFO_HANDLE_BASIC, 32);
    expect_single_record(vmo, ZX_INFO_HANDLE_COUNT, 4);
    expect_single_record(vmo, ZX_INFO_VMO_V1, 104);
    expect_single_record(vmo, ZX_INFO_VMO_V2, 120);
    expect_single_record(vmo, ZX_INFO_VMO_V3, 128);
    expect_single_record(vmo, ZX_INFO_VMO, 176);
    expect_single_record(zx_vmar_root_self(), ZX_INFO_VMAR, 16);
    expect_single_record(zx_process_self(), ZX_INFO_TASK_STATS_V1, 32);
    expect_single_record(zx_process_self(), ZX_INFO_TASK_STATS, 40);
}

ZX_TEST(get_info_refuses_bad_pointers)
{
    const uint32_t topics[] = {ZX_INFO_VMAR, ZX_INFO_VMAR_MAPS};
    const zx_handle_t vmar = make_arena(1).handle;
    zx_info_maps_t record;
    for (size_t i = 0; i < COUNT_OF(topics); i++) {
        for (int kind = 0; kind < BAD_POINTERS; kind++) {
            void *bad = bad_pointer(kind);
            const zx_status_t if_optional = bad ? ZX_ERR_INVALID_ARGS : ZX_OK;
            EXPECT_EQ(zx_object_get_info(vmar, topics[i], bad, sizeof record, NULL, NULL),
                      ZX_ERR_INVALID_ARGS);
            EXPECT_EQ(zx_object_get_info(vmar, topics[i], &record, sizeof record, bad, NULL),
                      if_optional);
            EXPECT_EQ(zx_object_get_info(vmar, topics[i], &record, sizeof record, NULL, bad),
                      if_optional);
        }
    }
}

ZX_TEST(the_starting_handles_have_their_types)
{
    EXPECT_EQ(basic_info(zx_process_self()).type, ZX_OBJ_TYPE_PROCESS);
    EXPECT_EQ(basic_info(zx_vmar_root_self()).type, ZX_OBJ_TYPE_VMAR);
    EXPECT_EQ(basic_info(zx_job_default()).type, ZX_OBJ_TYPE_JOB);
    EXPECT_EQ(basic_info(make_vmo(0, 0)).type, ZX_OBJ_TYPE_VMO);
    EXPECT_EQ(basic_info(make_vmo(0, 0)).related_koid, ZX_KOID_INVALID);
}

ZX_TEST(the_vmo_record_describes_the_vmo_and_the_handle)
{
    const zx_handle_t vmo = make_vmo(3 * PAGE, 0);
    set_name(vmo, "described");
    store(map_anywhere(vmo, PERM_RW, 1), 1);
    map_anywhere(vmo, PERM_RW, 1);
    map_at(make_process().root, 0, vmo, PERM_RW, 1);
    const zx_info_vmo_t info = info_of(copy_with(vmo, ZX_RIGHT_MAP));
    EXPECT_EQ(info.koid, basic_info(vmo).koid);
    EXPECT_EQ(strcmp(info.name, "described"), 0);
    EXPECT_EQ(info.size_bytes, 3 * PAGE);
    EXPECT_EQ(info.parent_koid, ZX_KOID_INVALID);
    EXPECT_EQ(info.num_mappings, 3);
    EXPECT_EQ(info.share_count, 2);
    EXPECT_EQ(info.committed_bytes, PAGE);
    EXPECT_EQ(info.handle_rights, ZX_RIGHT_MAP);

    zx_info_vmo_v1_t old;
    EXPECT_OK(zx_object_get_info(vmo, ZX_INFO_VMO_V1, &old, sizeof old, NULL, NULL));
    EXPECT_EQ(old.koid, info.koid);
    EXPECT_EQ(old.committed_bytes, PAGE);
}

static void expect_entry(const zx_info_maps_t *entry, zx_info_maps_type_t type, size_t depth,
                         const char *name, zx_vaddr_t base, size_t size)
{
    EXPECT_EQ(entry->type, type);
    EXPECT_EQ(entry->depth, depth);
    EXPECT_EQ(strcmp(entry->name, name), 0);
    EXPECT_EQ(entry->base, base);
    EXPECT_EQ(entry->size, size);
}

struct layout {
    struct process process;
    struct region region;
    zx_handle_t vmo;
};

/*
 * A new process, filled from the top down: page 0 is mapped, 4-11 are a region, and 20 is mapped.
 */
static struct layout make_layout(void)
{
    struct layout layout = {.process = make_process(), .vmo = make_numbered_vmo(4, 0)};
    set_name(layout.vmo, "data");
    map_at(layout.process.root, 20, layout.vmo, 0, 1);
    layout.region = make_region_at(layout.process.root, 4, 8);
    map_at(layout.region, 2, layout.vmo, PERM_RW, 3);
    map_at(layout.process.root, 0, layout.vmo, ZX_VM_PERM_READ, 1);
    return layout;
}

ZX_TEST(process_maps_are_depth_first_and_ascending)
{
    const struct maps maps = list_maps(make_layout().process.handle, ZX_INFO_PROCESS_MAPS);
    EXPECT_EQ(maps.count, 6);
    EXPECT_EQ(maps.at[0].type, ZX_INFO_MAPS_TYPE_ASPACE);
    EXPECT_EQ(maps.at[0].depth, 0);
    EXPECT_EQ(maps.at[0].base, USER_BASE);
    EXPECT_EQ(maps.at[0].size, USER_SIZE);
    expect_entry(&maps.at[1], ZX_INFO_MAPS_TYPE_VMAR, 1, "root", USER_BASE, USER_SIZE);
    expect_entry(&maps.at[2], ZX_INFO_MAPS_TYPE_MAPPING, 2, "data", USER_BASE, PAGE);
    expect_entry(&maps.at[3], ZX_INFO_MAPS_TYPE_VMAR, 2, "useralloc", USER_BASE + 4 * PAGE,
                 8 * PAGE);
    expect_entry(&maps.at[4], ZX_INFO_MAPS_TYPE_MAPPING, 3, "data", USER_BASE + 6 * PAGE, 3 * PAGE);
    expect_entry(&maps.at[5], ZX_INFO_MAPS_TYPE_MAPPING, 2, "data", USER_BASE + 20 * PAGE, PAGE);
}

ZX_TEST(vmar_maps_have_a_record_for_each_run_of_permissions)
{
    const struct layout layout = make_layout();
    const struct region region = layout.region;
    EXPECT_OK(zx_vmar_protect(region.handle, ZX_VM_PERM_READ, region.base + 3 * PAGE, PAGE));
    const struct maps maps = list_maps(region.handle, ZX_INFO_VMAR_MAPS);
    EXPECT_EQ(maps.count, 4);
    expect_entry(&maps.at[0], ZX_INFO_MAPS_TYPE_VMAR, 0, "useralloc", region.base, region.size);
    for (size_t run = 0; run < 3; run++) {
        const zx_info_maps_t *entry = &maps.at[1 + run];
        expect_entry(entry, ZX_INFO_MAPS_TYPE_MAPPING, 1, "data", region.base + (2 + run) * PAGE,
                     PAGE);
        EXPECT_EQ(entry->u.mapping.mmu_flags, run == 1 ? ZX_VM_PERM_READ : PERM_RW);
        EXPECT_EQ(entry->u.mapping.vmo_koid, basic_info(layout.vmo).koid);
        EXPECT_EQ(entry->u.mapping.vmo_offset, run * PAGE);
        EXPECT_EQ(entry->u.mapping.committed_bytes, PAGE);
        EXPECT_EQ(entry->u.mapping.populated_private_bytes, PAGE);
    }
    EXPECT_OK(zx_vmar_destroy(region.handle));
    EXPECT_EQ(try_info(region.handle, ZX_INFO_VMAR_MAPS), ZX_ERR_BAD_STATE);
}

ZX_TEST(a_list_is_cut_to_whole_records)
{
    const zx_handle_t process = make_layout().process.handle;
    for (size_t room = 0; room < 3; room++) {
        zx_info_maps_t records[3];
        size_t actual;
        size_t available;
        memset(records, 0x55, sizeof records);
        EXPECT_OK(zx_object_get_info(process, ZX_INFO_PROCESS_MAPS, records,
                                     (room + 1) * sizeof records[0] - 1, &actual, &available));
        EXPECT_EQ(actual, room);
        EXPECT_EQ(available, 6);
        EXPECT_EQ(records[room].name[0], 0x55);
    }
}

ZX_TEST(earlier_versions_of_the_map_list_count_pages)
{
    const zx_handle_t process = make_layout().process.handle;
    zx_info_maps_v1_t first[6];
    zx_info_maps_v2_t second[6];
    size_t actual;
    EXPECT_OK(
        zx_object_get_info(process, ZX_INFO_PROCESS_MAPS_V1, first, sizeof first, &actual, NULL));
    EXPECT_EQ(actual, 6);
    EXPECT_EQ(first[4].base, USER_BASE + 6 * PAGE);
    EXPECT_EQ(first[4].u.mapping.committed_pages, 3);
    EXPECT_OK(
        zx_object_get_info(process, ZX_INFO_PROCESS_MAPS_V2, second, sizeof second, &actual, NULL));
    EXPECT_EQ(actual, 6);
    EXPECT_EQ(second[4].u.mapping.committed_pages, 3);
    EXPECT_EQ(second[4].u.mapping.populated_pages, 3);
}

ZX_TEST(process_vmos_has_a_record_for_each_handle_and_mapping)
{
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    copy_with(vmo, ZX_RIGHT_READ);
    for (int i = 0; i < 3; i++) {
        map_anywhere(vmo, PERM_RW, 1);
    }
    zx_info_vmo_t records[16];
    size_t count;
    EXPECT_OK(zx_object_get_info(zx_process_self(), ZX_INFO_PROCESS_VMOS, records, sizeof records,
                                 &count, NULL));
    EXPECT_EQ(count, 5);
    int handles = 0;
    int mappings = 0;
    for (size_t i = 0; i < count; i++) {
        EXPECT_EQ(records[i].koid, basic_info(vmo).koid);
        handles += (records[i].flags & ZX_INFO_VMO_VIA_HANDLE) != 0;
        mappings += (records[i].flags & ZX_INFO_VMO_VIA_MAPPING) != 0;
    }
    EXPECT_EQ(handles, 2);
    EXPECT_EQ(mappings, 3);
}

ZX_TEST(earlier_versions_of_the_vmo_list_have_shorter_records)
{
    const struct layout layout = make_layout();
    zx_info_vmo_v1_t records[3];
    size_t count;
    EXPECT_OK(zx_object_get_info(layout.process.handle, ZX_INFO_PROCESS_VMOS_V1, records,
                                 sizeof records, &count, NULL));
    EXPECT_EQ(count, 3);
    EXPECT_EQ(records[2].koid, basic_info(layout.vmo).koid);
}

ZX_TEST(task_stats_add_up_the_mappings)
{
    const struct process process = make_process();
    const zx_handle_t vmo = make_vmo(8 * PAGE, 0);
    write_byte(vmo, 0, 1);
    map_at(process.root, 0, vmo, PERM_RW, 8);
    zx_info_task_stats_t stats;
    EXPECT_OK(
        zx_object_get_info(process.handle, ZX_INFO_TASK_STATS, &stats, sizeof stats, NULL, NULL));
    EXPECT_EQ(stats.mem_mapped_bytes, 8 * PAGE);
    EXPECT_EQ(stats.mem_private_bytes, PAGE);
    EXPECT_EQ(stats.mem_shared_bytes, 0);
}

static void expect_get_and_set(zx_handle_t handle, uint32_t property, void *value, size_t size,
                               zx_status_t status)
{
    EXPECT_EQ(zx_object_get_property(handle, property, value, size), status);
    EXPECT_EQ(zx_object_set_property(handle, property, value, size), status);
}

ZX_TEST(properties_are_checked_in_order)
{
    const uint32_t content_size = ZX_PROP_VMO_CONTENT_SIZE;
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    const zx_handle_t process = make_process().handle;
    uint64_t value[4] = {0};
    expect_get_and_set(closed_handle(), 999, NULL, 0, ZX_ERR_INVALID_ARGS);
    expect_get_and_set(closed_handle(), 999, value, 0, ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(zx_object_get_property(copy_without(vmo, ZX_RIGHT_GET_PROPERTY), 999, value, 0),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_object_set_property(copy_without(vmo, ZX_RIGHT_SET_PROPERTY), 999, value, 0),
              ZX_ERR_ACCESS_DENIED);
    expect_get_and_set(vmo, 999, value, 0, ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(zx_object_get_property(vmo, ZX_PROP_NAME, value, 31), ZX_ERR_BUFFER_TOO_SMALL);
    EXPECT_EQ(zx_object_set_property(copy_without(process, ZX_RIGHT_WRITE), content_size, value, 7),
              ZX_ERR_ACCESS_DENIED);
    expect_get_and_set(process, content_size, value, 7, ZX_ERR_BUFFER_TOO_SMALL);
    expect_get_and_set(process, content_size, value, 8, ZX_ERR_WRONG_TYPE);
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        expect_get_and_set(vmo, ZX_PROP_NAME, bad_pointer(kind), 32, ZX_ERR_INVALID_ARGS);
        expect_get_and_set(vmo, content_size, bad_pointer(kind), 8, ZX_ERR_INVALID_ARGS);
    }
}

static void expect_name(zx_handle_t handle, const char *expected)
{
    char name[ZX_MAX_NAME_LEN];
    EXPECT_OK(zx_object_get_property(handle, ZX_PROP_NAME, name, sizeof name));
    EXPECT_EQ(strncmp(name, expected, sizeof name), 0);
}

ZX_TEST(a_name_holds_31_bytes)
{
    const zx_handle_t vmo = make_vmo(0, 0);
    expect_name(vmo, "");
    set_name(vmo, "0123456789012345678901234567890123456789");
    expect_name(vmo, "0123456789012345678901234567890");
    EXPECT_OK(
        zx_object_set_property(copy_with(vmo, ZX_RIGHT_SET_PROPERTY), ZX_PROP_NAME, "shorter", 5));
    expect_name(copy_with(vmo, ZX_RIGHT_GET_PROPERTY), "short");
}

ZX_TEST(the_content_size_is_the_stream_size)
{
    const uint32_t property = ZX_PROP_VMO_CONTENT_SIZE;
    const zx_handle_t vmo = make_numbered_vmo(1, 0);
    uint64_t size = 10;
    EXPECT_OK(zx_object_set_property(vmo, property, &size, sizeof size));
    EXPECT_EQ(stream_size_of(vmo), 10);
    EXPECT_EQ(read_byte(vmo, 10), 0);
    size = PAGE + 1;
    EXPECT_EQ(zx_object_set_property(vmo, property, &size, sizeof size), ZX_ERR_OUT_OF_RANGE);
    EXPECT_OK(zx_object_get_property(vmo, property, &size, sizeof size));
    EXPECT_EQ(size, 10);
}

ZX_TEST(process_create_checks_in_order)
{
    const zx_handle_t job = zx_job_default();
    const zx_handle_t closed = closed_handle();
    const zx_handle_t powerless = copy_without(job, ZX_RIGHT_MANAGE_PROCESS);
    zx_handle_t process;
    zx_handle_t root;
    EXPECT_EQ(zx_process_create(closed, "p", 1, 2, &process, &root), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_process_create(closed, "p", 1, ZX_PROCESS_SHARED, NULL, NULL), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(zx_process_create(make_vmo(0, 0), "p", 1, 0, NULL, NULL), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(zx_process_create(powerless, "p", 1, 0, NULL, NULL), ZX_ERR_ACCESS_DENIED);
    const uint64_t handles = own_process_info().handles;
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        void *bad = bad_pointer(kind);
        EXPECT_EQ(zx_process_create(closed, bad, 1, 0, &process, &root), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(zx_process_create(job, "p", 1, 0, bad, &root), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(zx_process_create(job, "p", 1, 0, &process, bad), ZX_ERR_INVALID_ARGS);
    }
    EXPECT_EQ(own_process_info().handles, handles);
}

ZX_TEST(a_new_process_is_empty_named_and_in_its_job)
{
    const struct process process = make_process();
    const zx_info_handle_basic_t info = basic_info(process.handle);
    EXPECT_EQ(info.type, ZX_OBJ_TYPE_PROCESS);
    EXPECT_EQ(info.rights, ZX_DEFAULT_PROCESS_RIGHTS);
    EXPECT_EQ(info.related_koid, basic_info(zx_job_default()).koid);
    EXPECT_EQ(basic_info(process.root.handle).rights, ZX_DEFAULT_VMAR_RIGHTS | RIGHTS_RWX);
    EXPECT_EQ(count_contents(process.root.handle), 0);
    expect_name(process.handle, "other");
}

static void expect_memory_calls(zx_handle_t process, zx_vaddr_t address, void *buffer, size_t size,
                                zx_status_t status)
{
    size_t actual;
    EXPECT_EQ(zx_process_read_memory(process, address, buffer, size, &actual), status);
    EXPECT_EQ(zx_process_write_memory(process, address, buffer, size, &actual), status);
}

ZX_TEST(process_memory_calls_check_in_order)
{
    const struct process process = make_process();
    const zx_handle_t closed = closed_handle();
    const zx_handle_t writer = copy_with(process.handle, ZX_RIGHT_WRITE);
    const zx_vaddr_t address = map_at(process.root, 0, make_vmo(PAGE, 0), PERM_RW, 2);
    uint8_t byte = 0;
    size_t actual;
    expect_memory_calls(closed, address, NULL, 1, ZX_ERR_INVALID_ARGS);
    expect_memory_calls(closed, address, &byte, 0, ZX_ERR_INVALID_ARGS);
    expect_memory_calls(closed, address, &byte, 64 * MIB + 1, ZX_ERR_INVALID_ARGS);
    expect_memory_calls(closed, address, &byte, 64 * MIB, ZX_ERR_BAD_HANDLE);
    expect_memory_calls(process.root.handle, address, &byte, 1, ZX_ERR_WRONG_TYPE);
    expect_memory_calls(copy_without(process.handle, ZX_RIGHT_WRITE), 0, &byte, 1,
                        ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_process_read_memory(writer, 0, &byte, 1, &actual), ZX_ERR_ACCESS_DENIED);
    EXPECT_OK(zx_process_write_memory(writer, address, &byte, 1, &actual));
    expect_memory_calls(process.handle, address + 2 * PAGE, &byte, 1, ZX_ERR_NOT_FOUND);
    expect_memory_calls(process.handle, address + PAGE, &byte, 1, ZX_ERR_OUT_OF_RANGE);
    for (int kind = WILD_HOST_POINTER; kind < BAD_POINTERS; kind++) {
        void *bad = bad_pointer(kind);
        expect_memory_calls(process.handle, address, bad, 1, ZX_ERR_NOT_FOUND);
        EXPECT_EQ(zx_process_read_memory(process.handle, address, &byte, 1, bad),
                  ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(zx_process_write_memory(process.handle, address, &byte, 1, bad),
                  ZX_ERR_INVALID_ARGS);
    }
    EXPECT_OK(zx_task_kill(process.handle));
    expect_memory_calls(process.handle, 0, &byte, 1, ZX_ERR_BAD_STATE);
}

ZX_TEST(process_memory_calls_ignore_protection_and_stop_at_the_mappings_end)
{
    const struct process process = make_process();
    const struct region region = make_region_at(process.root, 8, 4);
    const zx_handle_t vmo = make_numbered_vmo(3, 0);
    const zx_handle_t next = make_vmo(PAGE, 0);
    map_at(region, 0, vmo, 0, 2);
    const zx_vaddr_t end = map_at(region, 2, next, PERM_RW, 1);
    uint8_t bytes[8] = {0};
    size_t actual;
    EXPECT_OK(zx_process_read_memory(process.handle, end - 3, bytes, sizeof bytes, &actual));
    EXPECT_EQ(actual, 3);
    EXPECT_EQ(bytes[2], 2);
    EXPECT_EQ(bytes[3], 0);
    memset(bytes, 9, sizeof bytes);
    EXPECT_OK(zx_process_write_memory(process.handle, end - 2, bytes, sizeof bytes, &actual));
    EXPECT_EQ(actual, 2);
    EXPECT_EQ(read_byte(vmo, 2 * PAGE - 1), 9);
    EXPECT_EQ(read_byte(vmo, 2 * PAGE), 3);
    EXPECT_EQ(read_byte(next, 0), 0);
}

ZX_TEST(process_memory_calls_across_the_objects_end_give_the_count_that_was_moved)
{
    const zx_handle_t vmo = make_numbered_vmo(1, 0);
    const zx_vaddr_t end = map_anywhere(vmo, PERM_RW, 2) + PAGE;
    uint8_t bytes[8] = {0};
    size_t actual;
    EXPECT_OK(zx_process_read_memory(zx_process_self(), end - 3, bytes, sizeof bytes, &actual));
    EXPECT_EQ(actual, 3);
    EXPECT_EQ(bytes[2], 1);
    EXPECT_EQ(bytes[3], 0);
    EXPECT_OK(zx_process_write_memory(zx_process_self(), end - 2, "abcd", 4, &actual));
    EXPECT_EQ(actual, 2);
    EXPECT_EQ(read_byte(vmo, PAGE - 1), 'b');
}

ZX_TEST(the_handle_table_has_a_record_for_each_handle)
{
    const uint32_t topic = ZX_INFO_HANDLE_TABLE;
    const zx_handle_t weak = copy_without(zx_process_self(), ZX_RIGHT_MANAGE_THREAD);
    const zx_handle_t other = make_process().handle;
    zx_info_handle_extended_t records[16];
    size_t actual;
    size_t avail;
    EXPECT_EQ(sizeof records[0], 40);
    EXPECT_EQ(zx_object_get_info(weak, topic, NULL, 0, &actual, NULL), ZX_ERR_ACCESS_DENIED);
    EXPECT_OK(zx_object_get_info(zx_process_self(), topic, records, sizeof records, &actual, NULL));
    EXPECT_EQ(actual, own_process_info().handles);
    for (size_t i = 0; i < actual; i++) {
        const zx_info_handle_basic_t basic = basic_info(records[i].handle_value);
        EXPECT(records[i].koid == basic.koid && records[i].rights == basic.rights);
        EXPECT(records[i].type == basic.type && records[i].related_koid == basic.related_koid);
    }
    EXPECT_OK(zx_object_get_info(other, topic, NULL, 0, &actual, &avail));
    EXPECT(actual == 0 && avail == 0);
    EXPECT_OK(zx_object_get_info(other, topic, NULL, 0, &actual, NULL));
    EXPECT_EQ(actual, own_process_info().handles);
}

ZX_TEST(process_memory_calls_cross_a_change_of_protection)
{
    const zx_vaddr_t address = map_anywhere(make_numbered_vmo(2, 0), PERM_RW, 2);
    EXPECT_OK(zx_vmar_protect(zx_vmar_root_self(), 0, address + PAGE, PAGE));
    uint8_t bytes[2];
    size_t actual;
    EXPECT_OK(zx_process_read_memory(zx_process_self(), address + PAGE - 1, bytes, 2, &actual));
    EXPECT_EQ(actual, 2);
    EXPECT_EQ(bytes[1], 2);
}

ZX_TEST(writing_above_the_ceiling_makes_the_mapping_private)
{
    const zx_handle_t vmo = make_numbered_vmo(2, 0);
    const zx_vaddr_t address = map_anywhere(copy_without(vmo, ZX_RIGHT_WRITE), ZX_VM_PERM_READ, 2);
    const uint8_t byte = 9;
    size_t actual;
    EXPECT_EQ(load(address), 1);
    EXPECT_OK(zx_process_write_memory(zx_process_self(), address, &byte, 1, &actual));
    EXPECT_EQ(load(address), 9);
    EXPECT_EQ(load(address + PAGE), 2);
    EXPECT_EQ(read_byte(vmo, 0), 1);
    EXPECT_EQ(probe_write(address), VMSIM_ACCESS_DENIED);
}

static zx_info_process_t process_info(zx_handle_t process)
{
    zx_info_process_t info;
    EXPECT_OK(zx_object_get_info(process, ZX_INFO_PROCESS, &info, sizeof info, NULL, NULL));
    return info;
}

ZX_TEST(process_info_tells_the_caller_from_a_new_process_and_a_killed_one)
{
    const zx_time_t before = zx_clock_get_monotonic();
    const zx_handle_t other = make_process().handle;
    const zx_info_process_t own = process_info(zx_process_self());
    EXPECT_EQ(own.flags, ZX_INFO_PROCESS_FLAG_STARTED);
    EXPECT(before <= own.start_time && own.start_time <= zx_clock_get_monotonic());
    EXPECT_EQ(process_info(other).flags, 0);
    EXPECT_OK(zx_task_kill(other));
    EXPECT(process_info(other).flags & ZX_INFO_PROCESS_FLAG_EXITED);
    EXPECT_EQ(process_info(other).return_code, -1024);
}

ZX_TEST(handle_stats_count_each_type)
{
    zx_info_process_handle_stats_t stats;
    copy_without(make_vmo(PAGE, 0), 0);
    EXPECT_OK(zx_object_get_info(zx_process_self(), ZX_INFO_PROCESS_HANDLE_STATS, &stats,
                                 sizeof stats, NULL, NULL));
    EXPECT_EQ(stats.handle_count[ZX_OBJ_TYPE_VMO], 2);
    EXPECT_EQ(stats.handle_count[ZX_OBJ_TYPE_JOB], 1);
    EXPECT_EQ(stats.handle_count[ZX_OBJ_TYPE_PORT], 0);
}

ZX_TEST(kmem_stats_need_the_info_resource_and_count_committed_pages)
{
    zx_handle_t system;
    zx_handle_t vmex;
    zx_info_kmem_stats_t stats;
    zx_info_kmem_stats_v1_t earlier;
    use_small_machine();
    EXPECT_OK(vmsim_resource_open(vmsim_default_process(), &system));
    EXPECT_OK(zx_resource_create(system, ZX_RSRC_KIND_SYSTEM, ZX_RSRC_SYSTEM_VMEX_BASE, 1, NULL, 0,
                                 &vmex));
    EXPECT_EQ(try_info(vmex, ZX_INFO_KMEM_STATS), ZX_ERR_WRONG_TYPE);
    EXPECT_OK(
        zx_object_get_info(system, ZX_INFO_KMEM_STATS_V1, &earlier, sizeof earlier, NULL, NULL));
    make_numbered_vmo(3, 0);
    EXPECT_OK(zx_object_get_info(system, ZX_INFO_KMEM_STATS, &stats, sizeof stats, NULL, NULL));
    EXPECT(stats.total_bytes == SMALL_MEMORY && earlier.total_bytes == SMALL_MEMORY);
    EXPECT_EQ(stats.vmo_bytes - earlier.vmo_bytes, 3 * PAGE);
    EXPECT_EQ(earlier.free_bytes - stats.free_bytes, 3 * PAGE);
}
