/* Zircon's constants and record formats, its address space and handles, and how it places. */
#include "tests/compat/zircon/support.h"

#include <zircon/status.h>

struct value {
    const char *name;
    int64_t actual;
    int64_t expected;
};

#define VALUE(expression, expected) \
    { \
#expression, (int64_t)(expression), expected \
    }
#define BIT(n) (INT64_C(1) << (n))

static void expect_values(const struct value *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        expect_equal((uint64_t)values[i].actual, (uint64_t)values[i].expected, values[i].name,
                     __FILE__, __LINE__);
    }
}

TEST(basic_types)
{
    EXPECT(__builtin_types_compatible_p(zx_status_t, int32_t));
    EXPECT(__builtin_types_compatible_p(zx_handle_t, uint32_t));
    EXPECT(__builtin_types_compatible_p(zx_rights_t, uint32_t));
    EXPECT(__builtin_types_compatible_p(zx_vm_option_t, uint32_t));
    EXPECT(__builtin_types_compatible_p(zx_signals_t, uint32_t));
    EXPECT(__builtin_types_compatible_p(zx_obj_type_t, uint32_t));
    EXPECT(__builtin_types_compatible_p(zx_object_info_topic_t, uint32_t));
    EXPECT(__builtin_types_compatible_p(zx_info_maps_type_t, uint32_t));
    EXPECT(__builtin_types_compatible_p(zx_koid_t, uint64_t));
    EXPECT(__builtin_types_compatible_p(zx_off_t, uint64_t));
    EXPECT(__builtin_types_compatible_p(zx_vaddr_t, uintptr_t));
    EXPECT(__builtin_types_compatible_p(zx_paddr_t, uintptr_t));
}

TEST(general_constants)
{
    static const struct value values[] = {
        VALUE(ZX_OK, 0),
        VALUE(ZX_HANDLE_INVALID, 0),
        VALUE(ZX_HANDLE_FIXED_BITS_MASK, 3),
        VALUE(ZX_KOID_INVALID, 0),
        VALUE(ZX_KOID_KERNEL, 1),
        VALUE(ZX_KOID_FIRST, 1024),
        VALUE(ZX_MAX_NAME_LEN, 32),
        VALUE(ZX_PROCESS_SHARED, 1),
        VALUE(ZX_VMO_ZERO_CHILDREN, 8),
    };
    expect_values(values, COUNT_OF(values));
}

TEST(statuses_and_their_names)
{
    static const struct value values[] = {
        VALUE(ZX_ERR_INTERNAL, -1),
        VALUE(ZX_ERR_NOT_SUPPORTED, -2),
        VALUE(ZX_ERR_NO_RESOURCES, -3),
        VALUE(ZX_ERR_NO_MEMORY, -4),
        VALUE(ZX_ERR_INTERNAL_INTR_RETRY, -6),
        VALUE(ZX_ERR_INVALID_ARGS, -10),
        VALUE(ZX_ERR_BAD_HANDLE, -11),
        VALUE(ZX_ERR_WRONG_TYPE, -12),
        VALUE(ZX_ERR_BAD_SYSCALL, -13),
        VALUE(ZX_ERR_OUT_OF_RANGE, -14),
        VALUE(ZX_ERR_BUFFER_TOO_SMALL, -15),
        VALUE(ZX_ERR_BAD_STATE, -20),
        VALUE(ZX_ERR_TIMED_OUT, -21),
        VALUE(ZX_ERR_SHOULD_WAIT, -22),
        VALUE(ZX_ERR_CANCELED, -23),
        VALUE(ZX_ERR_PEER_CLOSED, -24),
        VALUE(ZX_ERR_NOT_FOUND, -25),
        VALUE(ZX_ERR_ALREADY_EXISTS, -26),
        VALUE(ZX_ERR_ALREADY_BOUND, -27),
        VALUE(ZX_ERR_UNAVAILABLE, -28),
        VALUE(ZX_ERR_ACCESS_DENIED, -30),
        VALUE(ZX_ERR_IO, -40),
        VALUE(ZX_ERR_IO_REFUSED, -41),
        VALUE(ZX_ERR_IO_DATA_INTEGRITY, -42),
        VALUE(ZX_ERR_IO_DATA_LOSS, -43),
        VALUE(ZX_ERR_IO_NOT_PRESENT, -44),
        VALUE(ZX_ERR_IO_OVERRUN, -45),
        VALUE(ZX_ERR_IO_MISSED_DEADLINE, -46),
        VALUE(ZX_ERR_IO_INVALID, -47),
        VALUE(ZX_ERR_BAD_PATH, -50),
        VALUE(ZX_ERR_NOT_DIR, -51),
        VALUE(ZX_ERR_NOT_FILE, -52),
        VALUE(ZX_ERR_FILE_BIG, -53),
        VALUE(ZX_ERR_NO_SPACE, -54),
        VALUE(ZX_ERR_NOT_EMPTY, -55),
        VALUE(ZX_ERR_STOP, -60),
        VALUE(ZX_ERR_NEXT, -61),
        VALUE(ZX_ERR_ASYNC, -62),
    };
    expect_values(values, COUNT_OF(values));
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        EXPECT_EQ(strcmp(zx_status_get_string((zx_status_t)values[i].expected), values[i].name), 0);
    }
    EXPECT_EQ(strcmp(zx_status_get_string(ZX_OK), "ZX_OK"), 0);
    EXPECT_EQ(strcmp(zx_status_get_string(-5), "(UNKNOWN)"), 0);
    EXPECT_EQ(strcmp(zx_status_get_string(1), "(UNKNOWN)"), 0);
    EXPECT_EQ(strcmp(zx_status_get_string(INT32_MIN), "(UNKNOWN)"), 0);
}

TEST(rights_constants)
{
    static const struct value values[] = {
        VALUE(ZX_RIGHT_NONE, 0),
        VALUE(ZX_RIGHT_DUPLICATE, BIT(0)),
        VALUE(ZX_RIGHT_TRANSFER, BIT(1)),
        VALUE(ZX_RIGHT_READ, BIT(2)),
        VALUE(ZX_RIGHT_WRITE, BIT(3)),
        VALUE(ZX_RIGHT_EXECUTE, BIT(4)),
        VALUE(ZX_RIGHT_MAP, BIT(5)),
        VALUE(ZX_RIGHT_GET_PROPERTY, BIT(6)),
        VALUE(ZX_RIGHT_SET_PROPERTY, BIT(7)),
        VALUE(ZX_RIGHT_ENUMERATE, BIT(8)),
        VALUE(ZX_RIGHT_DESTROY, BIT(9)),
        VALUE(ZX_RIGHT_SET_POLICY, BIT(10)),
        VALUE(ZX_RIGHT_GET_POLICY, BIT(11)),
        VALUE(ZX_RIGHT_SIGNAL, BIT(12)),
        VALUE(ZX_RIGHT_SIGNAL_PEER, BIT(13)),
        VALUE(ZX_RIGHT_WAIT, BIT(14)),
        VALUE(ZX_RIGHT_INSPECT, BIT(15)),
        VALUE(ZX_RIGHT_MANAGE_JOB, BIT(16)),
        VALUE(ZX_RIGHT_MANAGE_PROCESS, BIT(17)),
        VALUE(ZX_RIGHT_MANAGE_THREAD, BIT(18)),
        VALUE(ZX_RIGHT_APPLY_PROFILE, BIT(19)),
        VALUE(ZX_RIGHT_MANAGE_SOCKET, BIT(20)),
        VALUE(ZX_RIGHT_OP_CHILDREN, BIT(21)),
        VALUE(ZX_RIGHT_RESIZE, BIT(22)),
        VALUE(ZX_RIGHT_ATTACH_VMO, BIT(23)),
        VALUE(ZX_RIGHT_MANAGE_VMO, BIT(24)),
        VALUE(ZX_RIGHT_SAME_RIGHTS, BIT(31)),
        VALUE(ZX_RIGHTS_BASIC, 0xC003),
        VALUE(ZX_RIGHTS_IO, 0xC),
        VALUE(ZX_RIGHTS_PROPERTY, 0xC0),
        VALUE(ZX_RIGHTS_POLICY, 0xC00),
        VALUE(ZX_DEFAULT_VMO_RIGHTS, 0xD0EF),
        VALUE(ZX_DEFAULT_VMAR_RIGHTS, 0x208003),
        VALUE(ZX_DEFAULT_PROCESS_RIGHTS, 0x6D3CF),
        VALUE(ZX_DEFAULT_JOB_RIGHTS, 0x7DFCF),
    };
    expect_values(values, COUNT_OF(values));
}

TEST(vm_option_constants)
{
    static const struct value values[] = {
        VALUE(ZX_VM_PERM_READ, BIT(0)),
        VALUE(ZX_VM_PERM_WRITE, BIT(1)),
        VALUE(ZX_VM_PERM_EXECUTE, BIT(2)),
        VALUE(ZX_VM_COMPACT, BIT(3)),
        VALUE(ZX_VM_SPECIFIC, BIT(4)),
        VALUE(ZX_VM_SPECIFIC_OVERWRITE, BIT(5)),
        VALUE(ZX_VM_CAN_MAP_SPECIFIC, BIT(6)),
        VALUE(ZX_VM_CAN_MAP_READ, BIT(7)),
        VALUE(ZX_VM_CAN_MAP_WRITE, BIT(8)),
        VALUE(ZX_VM_CAN_MAP_EXECUTE, BIT(9)),
        VALUE(ZX_VM_MAP_RANGE, BIT(10)),
        VALUE(ZX_VM_REQUIRE_NON_RESIZABLE, BIT(11)),
        VALUE(ZX_VM_ALLOW_FAULTS, BIT(12)),
        VALUE(ZX_VM_OFFSET_IS_UPPER_LIMIT, BIT(13)),
        VALUE(ZX_VM_PERM_READ_IF_XOM_UNSUPPORTED, BIT(14)),
        VALUE(ZX_VM_FAULT_BEYOND_STREAM_SIZE, BIT(15)),
    };
    expect_values(values, COUNT_OF(values));
}

TEST(alignment_constants)
{
    static const zx_vm_option_t options[] = {
        ZX_VM_ALIGN_1KB,  ZX_VM_ALIGN_2KB,  ZX_VM_ALIGN_4KB,   ZX_VM_ALIGN_8KB,   ZX_VM_ALIGN_16KB,
        ZX_VM_ALIGN_32KB, ZX_VM_ALIGN_64KB, ZX_VM_ALIGN_128KB, ZX_VM_ALIGN_256KB, ZX_VM_ALIGN_512KB,
        ZX_VM_ALIGN_1MB,  ZX_VM_ALIGN_2MB,  ZX_VM_ALIGN_4MB,   ZX_VM_ALIGN_8MB,   ZX_VM_ALIGN_16MB,
        ZX_VM_ALIGN_32MB, ZX_VM_ALIGN_64MB, ZX_VM_ALIGN_128MB, ZX_VM_ALIGN_256MB, ZX_VM_ALIGN_512MB,
        ZX_VM_ALIGN_1GB,  ZX_VM_ALIGN_2GB,  ZX_VM_ALIGN_4GB,
    };
    EXPECT_EQ(ZX_VM_ALIGN_BASE, 24);
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        EXPECT_EQ(options[i], (10 + i) << 24);
    }
}

TEST(vmo_constants)
{
    static const struct value values[] = {
        VALUE(ZX_VMO_RESIZABLE, 2),
        VALUE(ZX_VMO_DISCARDABLE, 4),
        VALUE(ZX_VMO_TRAP_DIRTY, 8),
        VALUE(ZX_VMO_UNBOUNDED, 16),
        VALUE(ZX_VMO_CHILD_SNAPSHOT, 1),
        VALUE(ZX_VMO_CHILD_RESIZABLE, 4),
        VALUE(ZX_VMO_CHILD_SLICE, 8),
        VALUE(ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE, 16),
        VALUE(ZX_VMO_CHILD_NO_WRITE, 32),
        VALUE(ZX_VMO_CHILD_REFERENCE, 64),
        VALUE(ZX_VMO_CHILD_SNAPSHOT_MODIFIED, 128),
        VALUE(ZX_CACHE_POLICY_CACHED, 0),
        VALUE(ZX_CACHE_POLICY_UNCACHED, 1),
        VALUE(ZX_CACHE_POLICY_UNCACHED_DEVICE, 2),
        VALUE(ZX_CACHE_POLICY_WRITE_COMBINING, 3),
        VALUE(ZX_CACHE_POLICY_MASK, 3),
    };
    expect_values(values, COUNT_OF(values));
}

TEST(operation_constants)
{
    static const struct value values[] = {
        VALUE(ZX_VMO_OP_COMMIT, 1),        VALUE(ZX_VMO_OP_DECOMMIT, 2),
        VALUE(ZX_VMO_OP_LOCK, 3),          VALUE(ZX_VMO_OP_UNLOCK, 4),
        VALUE(ZX_VMO_OP_CACHE_SYNC, 6),    VALUE(ZX_VMO_OP_CACHE_INVALIDATE, 7),
        VALUE(ZX_VMO_OP_CACHE_CLEAN, 8),   VALUE(ZX_VMO_OP_CACHE_CLEAN_INVALIDATE, 9),
        VALUE(ZX_VMO_OP_ZERO, 10),         VALUE(ZX_VMO_OP_TRY_LOCK, 11),
        VALUE(ZX_VMO_OP_DONT_NEED, 12),    VALUE(ZX_VMO_OP_ALWAYS_NEED, 13),
        VALUE(ZX_VMO_OP_PREFETCH, 14),     VALUE(ZX_VMAR_OP_COMMIT, 1),
        VALUE(ZX_VMAR_OP_DECOMMIT, 2),     VALUE(ZX_VMAR_OP_MAP_RANGE, 3),
        VALUE(ZX_VMAR_OP_ZERO, 10),        VALUE(ZX_VMAR_OP_DONT_NEED, 12),
        VALUE(ZX_VMAR_OP_ALWAYS_NEED, 13), VALUE(ZX_VMAR_OP_PREFETCH, 14),
    };
    expect_values(values, COUNT_OF(values));
}

TEST(object_constants)
{
    static const struct value values[] = {
        VALUE(ZX_OBJ_TYPE_NONE, 0),          VALUE(ZX_OBJ_TYPE_PROCESS, 1),
        VALUE(ZX_OBJ_TYPE_THREAD, 2),        VALUE(ZX_OBJ_TYPE_VMO, 3),
        VALUE(ZX_OBJ_TYPE_CHANNEL, 4),       VALUE(ZX_OBJ_TYPE_EVENT, 5),
        VALUE(ZX_OBJ_TYPE_PORT, 6),          VALUE(ZX_OBJ_TYPE_RESOURCE, 15),
        VALUE(ZX_OBJ_TYPE_EVENTPAIR, 16),    VALUE(ZX_OBJ_TYPE_JOB, 17),
        VALUE(ZX_OBJ_TYPE_VMAR, 18),         VALUE(ZX_OBJ_TYPE_BTI, 24),
        VALUE(ZX_OBJ_TYPE_PAGER, 28),        VALUE(ZX_PROP_NAME, 3),
        VALUE(ZX_PROP_VMO_CONTENT_SIZE, 17),
    };
    expect_values(values, COUNT_OF(values));
}

TEST(info_constants)
{
    static const struct value values[] = {
        VALUE(ZX_INFO_NONE, 0),
        VALUE(ZX_INFO_HANDLE_VALID, 1),
        VALUE(ZX_INFO_HANDLE_BASIC, 2),
        VALUE(ZX_INFO_VMAR, 7),
        VALUE(ZX_INFO_HANDLE_COUNT, 19),
        VALUE(ZX_INFO_VMAR_MAPS, 36),
        VALUE(ZX_INFO_TASK_STATS_V1, 0xC),
        VALUE(ZX_INFO_TASK_STATS, 0x1000000C),
        VALUE(ZX_INFO_PROCESS_MAPS_V1, 0xD),
        VALUE(ZX_INFO_PROCESS_MAPS_V2, 0x1000000D),
        VALUE(ZX_INFO_PROCESS_MAPS, 0x2000000D),
        VALUE(ZX_INFO_PROCESS_VMOS_V1, 0xE),
        VALUE(ZX_INFO_PROCESS_VMOS_V2, 0x1000000E),
        VALUE(ZX_INFO_PROCESS_VMOS_V3, 0x2000000E),
        VALUE(ZX_INFO_PROCESS_VMOS, 0x3000000E),
        VALUE(ZX_INFO_VMO_V1, 0x17),
        VALUE(ZX_INFO_VMO_V2, 0x10000017),
        VALUE(ZX_INFO_VMO_V3, 0x20000017),
        VALUE(ZX_INFO_VMO, 0x30000017),
        VALUE(ZX_INFO_MAPS_TYPE_NONE, 0),
        VALUE(ZX_INFO_MAPS_TYPE_ASPACE, 1),
        VALUE(ZX_INFO_MAPS_TYPE_VMAR, 2),
        VALUE(ZX_INFO_MAPS_TYPE_MAPPING, 3),
        VALUE(ZX_INFO_VMO_TYPE_PHYSICAL, 0),
        VALUE(ZX_INFO_VMO_TYPE_PAGED, 1),
        VALUE(ZX_INFO_VMO_RESIZABLE, 2),
        VALUE(ZX_INFO_VMO_IS_COW_CLONE, 4),
        VALUE(ZX_INFO_VMO_VIA_HANDLE, 8),
        VALUE(ZX_INFO_VMO_VIA_MAPPING, 16),
        VALUE(ZX_INFO_VMO_PAGER_BACKED, 32),
        VALUE(ZX_INFO_VMO_CONTIGUOUS, 64),
        VALUE(ZX_INFO_VMO_DISCARDABLE, 128),
        VALUE(ZX_INFO_VMO_IMMUTABLE, 256),
        VALUE(ZX_INFO_VMO_TYPE(0x1FFu), 1),
        VALUE(ZX_INFO_VMO_TYPE(0x1FEu), 0),
    };
    expect_values(values, COUNT_OF(values));
}

TEST(formats_of_the_small_records)
{
    static const struct value values[] = {
        VALUE(sizeof(zx_info_handle_basic_t), 32),
        VALUE(offsetof(zx_info_handle_basic_t, koid), 0),
        VALUE(offsetof(zx_info_handle_basic_t, rights), 8),
        VALUE(offsetof(zx_info_handle_basic_t, type), 12),
        VALUE(offsetof(zx_info_handle_basic_t, related_koid), 16),
        VALUE(offsetof(zx_info_handle_basic_t, reserved), 24),
        VALUE(offsetof(zx_info_handle_basic_t, padding1), 28),
        VALUE(sizeof(zx_info_handle_count_t), 4),
        VALUE(offsetof(zx_info_handle_count_t, handle_count), 0),
        VALUE(sizeof(zx_info_vmar_t), 16),
        VALUE(offsetof(zx_info_vmar_t, base), 0),
        VALUE(offsetof(zx_info_vmar_t, len), 8),
        VALUE(sizeof(zx_info_task_stats_t), 40),
        VALUE(offsetof(zx_info_task_stats_t, mem_mapped_bytes), 0),
        VALUE(offsetof(zx_info_task_stats_t, mem_private_bytes), 8),
        VALUE(offsetof(zx_info_task_stats_t, mem_shared_bytes), 16),
        VALUE(offsetof(zx_info_task_stats_t, mem_scaled_shared_bytes), 24),
        VALUE(offsetof(zx_info_task_stats_t, mem_fractional_scaled_shared_bytes), 32),
        VALUE(sizeof(zx_info_task_stats_v1_t), 32),
        VALUE(sizeof(zx_vmo_lock_state_t), 32),
        VALUE(offsetof(zx_vmo_lock_state_t, offset), 0),
        VALUE(offsetof(zx_vmo_lock_state_t, size), 8),
        VALUE(offsetof(zx_vmo_lock_state_t, discarded_offset), 16),
        VALUE(offsetof(zx_vmo_lock_state_t, discarded_size), 24),
    };
    expect_values(values, COUNT_OF(values));
}

TEST(format_of_the_vmo_record)
{
    static const struct value values[] = {
        VALUE(sizeof(zx_info_vmo_t), 176),
        VALUE(offsetof(zx_info_vmo_t, koid), 0),
        VALUE(offsetof(zx_info_vmo_t, name), 8),
        VALUE(offsetof(zx_info_vmo_t, size_bytes), 40),
        VALUE(offsetof(zx_info_vmo_t, parent_koid), 48),
        VALUE(offsetof(zx_info_vmo_t, num_children), 56),
        VALUE(offsetof(zx_info_vmo_t, num_mappings), 64),
        VALUE(offsetof(zx_info_vmo_t, share_count), 72),
        VALUE(offsetof(zx_info_vmo_t, flags), 80),
        VALUE(offsetof(zx_info_vmo_t, padding1), 84),
        VALUE(offsetof(zx_info_vmo_t, committed_bytes), 88),
        VALUE(offsetof(zx_info_vmo_t, handle_rights), 96),
        VALUE(offsetof(zx_info_vmo_t, cache_policy), 100),
        VALUE(offsetof(zx_info_vmo_t, metadata_bytes), 104),
        VALUE(offsetof(zx_info_vmo_t, committed_change_events), 112),
        VALUE(offsetof(zx_info_vmo_t, populated_bytes), 120),
        VALUE(offsetof(zx_info_vmo_t, committed_private_bytes), 128),
        VALUE(offsetof(zx_info_vmo_t, populated_private_bytes), 136),
        VALUE(offsetof(zx_info_vmo_t, committed_scaled_bytes), 144),
        VALUE(offsetof(zx_info_vmo_t, populated_scaled_bytes), 152),
        VALUE(offsetof(zx_info_vmo_t, committed_fractional_scaled_bytes), 160),
        VALUE(offsetof(zx_info_vmo_t, populated_fractional_scaled_bytes), 168),
        VALUE(sizeof(zx_info_vmo_v1_t), 104),
        VALUE(sizeof(zx_info_vmo_v2_t), 120),
        VALUE(sizeof(zx_info_vmo_v3_t), 128),
    };
    expect_values(values, COUNT_OF(values));
}

TEST(format_of_the_maps_record)
{
    static const struct value values[] = {
        VALUE(sizeof(zx_info_maps_t), 152),
        VALUE(offsetof(zx_info_maps_t, name), 0),
        VALUE(offsetof(zx_info_maps_t, base), 32),
        VALUE(offsetof(zx_info_maps_t, size), 40),
        VALUE(offsetof(zx_info_maps_t, depth), 48),
        VALUE(offsetof(zx_info_maps_t, type), 56),
        VALUE(offsetof(zx_info_maps_t, padding1), 60),
        VALUE(offsetof(zx_info_maps_t, u), 64),
        VALUE(sizeof(zx_info_maps_mapping_t), 88),
        VALUE(offsetof(zx_info_maps_mapping_t, mmu_flags), 0),
        VALUE(offsetof(zx_info_maps_mapping_t, padding1), 4),
        VALUE(offsetof(zx_info_maps_mapping_t, vmo_koid), 8),
        VALUE(offsetof(zx_info_maps_mapping_t, vmo_offset), 16),
        VALUE(offsetof(zx_info_maps_mapping_t, committed_bytes), 24),
        VALUE(offsetof(zx_info_maps_mapping_t, populated_bytes), 32),
        VALUE(offsetof(zx_info_maps_mapping_t, committed_private_bytes), 40),
        VALUE(offsetof(zx_info_maps_mapping_t, populated_private_bytes), 48),
        VALUE(offsetof(zx_info_maps_mapping_t, committed_scaled_bytes), 56),
        VALUE(offsetof(zx_info_maps_mapping_t, populated_scaled_bytes), 64),
        VALUE(offsetof(zx_info_maps_mapping_t, committed_fractional_scaled_bytes), 72),
        VALUE(offsetof(zx_info_maps_mapping_t, populated_fractional_scaled_bytes), 80),
        VALUE(sizeof(zx_info_maps_v1_t), 96),
        VALUE(sizeof(zx_info_maps_v2_t), 104),
        VALUE(offsetof(zx_info_maps_mapping_v1_t, committed_pages), 24),
        VALUE(offsetof(zx_info_maps_mapping_v2_t, populated_pages), 32),
    };
    expect_values(values, COUNT_OF(values));
}

ZX_TEST(the_address_space_has_zircons_bounds)
{
    const struct region root = make_process().root;
    EXPECT_EQ(zx_system_get_page_size(), 4096);
    EXPECT_EQ(root.base, USER_BASE);
    EXPECT_EQ(root.size, USER_SIZE);
    EXPECT_EQ(try_allocate(root.handle, ZX_VM_SPECIFIC, USER_SIZE, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(draw_address(root.handle, ZX_VM_SPECIFIC, USER_SIZE - PAGE, PAGE),
              (UINT64_C(1) << 47) - 2 * PAGE);
    EXPECT_EQ(draw_address(root.handle, 0, 0, USER_SIZE), USER_BASE);
}

ZX_TEST(the_largest_vmo_is_usable_to_its_end)
{
    const zx_handle_t vmo = make_vmo(LARGEST_VMO, 0);
    EXPECT_EQ(size_of(vmo), LARGEST_VMO);
    write_byte(vmo, LARGEST_VMO - 1, 9);
    EXPECT_EQ(read_byte(vmo, LARGEST_VMO - 1), 9);
    zx_handle_t larger;
    EXPECT_EQ(zx_vmo_create(LARGEST_VMO + 1, 0, &larger), ZX_ERR_OUT_OF_RANGE);
}

ZX_TEST(a_handle_has_both_low_bits_set)
{
    const zx_handle_t handles[] = {zx_process_self(), zx_vmar_root_self(),  zx_job_default(),
                                   make_vmo(0, 0),    make_arena(1).handle, make_process().handle};
    for (size_t i = 0; i < COUNT_OF(handles); i++) {
        EXPECT_EQ(handles[i] & 3, 3);
        for (zx_handle_t flipped = 1; flipped <= 3; flipped++) {
            EXPECT(!is_open(handles[i] ^ flipped));
        }
    }
}

ZX_TEST(neither_handles_nor_koids_come_back)
{
    zx_handle_t handles[200];
    zx_koid_t koids[COUNT_OF(handles)];
    for (size_t i = 0; i < COUNT_OF(handles); i++) {
        handles[i] = make_vmo(0, 0);
        koids[i] = basic_info(handles[i]).koid;
        EXPECT(koids[i] >= ZX_KOID_FIRST);
        for (size_t earlier = 0; earlier < i; earlier++) {
            EXPECT(!is_open(handles[earlier]));
            EXPECT(koids[earlier] != koids[i]);
        }
        EXPECT_OK(zx_handle_close(handles[i]));
    }
}

/*
 * Placement. The draws are seeded, and the margins are five standard deviations or more, so any
 * seed should do.
 */

/* In a region of up to 32 pages: draws start on just the pages in the mask, about equally often. */
static void expect_uniform(struct region parent, zx_vm_option_t options, size_t limit_pages,
                           size_t pages, uint32_t mask)
{
    int counts[32] = {0};
    const int draws = 400 * __builtin_popcount(mask);
    for (int i = 0; i < draws; i++) {
        const zx_vaddr_t base =
            draw_address(parent.handle, options, limit_pages * PAGE, pages * PAGE);
        EXPECT(base - parent.base < COUNT_OF(counts) * PAGE);
        counts[(base - parent.base) / PAGE % COUNT_OF(counts)]++;
    }
    for (size_t page = 0; page < COUNT_OF(counts); page++) {
        if (mask >> page & 1) {
            EXPECT(counts[page] > 300 && counts[page] < 500);
        } else {
            EXPECT_EQ(counts[page], 0);
        }
    }
}

/* ..RR....MMMMM...   R is a region, and M a mapping. */
static struct region make_gaps(void)
{
    const struct region parent = make_arena(16);
    make_region_at(parent, 2, 2);
    map_at(parent, 8, make_vmo(5 * PAGE, 0), 0, 5);
    return parent;
}

ZX_TEST(placement_is_uniform_over_candidates_not_gaps)
{
    expect_uniform(make_gaps(), 0, 0, 2, 1u << 0 | 7u << 4 | 3u << 13);
}

ZX_TEST(placement_cuts_gaps_at_the_upper_limit)
{
    expect_uniform(make_gaps(), ZX_VM_OFFSET_IS_UPPER_LIMIT, 7, 2, 1u << 0 | 3u << 4);
}

ZX_TEST(placement_aligns_absolute_addresses)
{
    const struct region outer =
        make_region(zx_vmar_root_self(), CAN_MAP_ALL | ZX_VM_ALIGN_1MB, 0, 32 * PAGE);
    const struct region skewed = make_region_at(outer, 1, 16);
    expect_uniform(skewed, ZX_VM_ALIGN_16KB, 0, 2, 1u << 3 | 1u << 7 | 1u << 11);
    EXPECT_EQ(try_allocate(skewed.handle, ZX_VM_ALIGN_1MB, 0, PAGE), no_space_status());
}

ZX_TEST(placement_leaves_no_guard_pages)
{
    const struct region parent = make_arena(64);
    for (int i = 0; i < 64; i++) {
        EXPECT_OK(try_allocate(parent.handle, 0, 0, PAGE));
    }
    EXPECT_EQ(try_allocate(parent.handle, 0, 0, PAGE), no_space_status());
}

/* Single pages land in the `span` bytes from `start`, and reach both the first and last tenth. */
static void expect_spread(zx_handle_t parent, zx_vm_option_t options, zx_vaddr_t start,
                          uint64_t span)
{
    bool low = false;
    bool high = false;
    for (int i = 0; i < 2000; i++) {
        const uint64_t offset = draw_address(parent, options, 0, PAGE) - start;
        EXPECT(offset < span);
        low = low || offset < span / 10;
        high = high || offset > span - span / 10;
    }
    EXPECT(low && high);
}

ZX_TEST(placement_has_30_bits_of_entropy)
{
    const struct region root = make_process().root;
    expect_spread(root.handle, 0, root.base, PAGE << 30);
    expect_spread(root.handle, ZX_VM_ALIGN_16KB, root.base, 4 * PAGE << 30);
}

ZX_TEST(placement_in_a_compact_region_has_8_bits_of_entropy)
{
    const struct region compact =
        make_region(zx_vmar_root_self(), CAN_MAP_ALL | ZX_VM_COMPACT | ZX_VM_ALIGN_64KB, 0, GIB);
    expect_spread(compact.handle, 0, compact.base, 256 * PAGE);
    expect_spread(compact.handle, ZX_VM_ALIGN_64KB, compact.base, 256 * 16 * PAGE);

    /* Only free candidates count. */
    make_region_at(compact, 0, 1000);
    expect_spread(compact.handle, 0, compact.base + 1000 * PAGE, 256 * PAGE);
}

ZX_TEST(compact_is_not_inherited)
{
    const struct region compact = make_region(zx_vmar_root_self(), ZX_VM_COMPACT, 0, GIB);
    const struct region inner = make_region(compact.handle, 0, 0, GIB / 2);
    expect_spread(inner.handle, 0, inner.base, inner.size);
}

ZX_TEST(compact_does_not_move_the_region_itself)
{
    const struct region parent = make_arena(GIB / PAGE);
    expect_spread(parent.handle, ZX_VM_COMPACT, parent.base, parent.size);
}

ZX_TEST(two_processes_get_different_layouts)
{
    const struct region first = make_process().root;
    const struct region second = make_process().root;
    for (int i = 0; i < 8; i++) {
        EXPECT(draw_address(first.handle, 0, 0, PAGE) != draw_address(second.handle, 0, 0, PAGE));
    }
}
