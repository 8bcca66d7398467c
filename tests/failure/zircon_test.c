/* The sweep of the Zircon interface. */
#include "tests/failure/sweep.h"

#include <vmsim/dma.h>
#include <zircon/features.h>
#include <zircon/process.h>
#include <zircon/status.h>
#include <zircon/syscalls.h>

#define SIZE (8 * PAGE)
#define FAR GIB
#define READ_WRITE (ZX_VM_PERM_READ | ZX_VM_PERM_WRITE)
#define HANDLE (&out->handles[0])

static zx_handle_t object; /* its first SIZE bytes are shared with a snapshot */
static zx_handle_t empty;
static zx_handle_t region;
static zx_vaddr_t mapped;
static zx_vaddr_t read_only;
static uint64_t mapped_offset; /* in the root */

static struct fixture usual(void)
{
    const struct fixture f = default_fixture();
    zx_handle_t snapshot;
    zx_handle_t weak;
    zx_vaddr_t base;
    EXPECT_OK(zx_vmo_create(2 * FAR, ZX_VMO_RESIZABLE, &object));
    EXPECT_OK(zx_vmo_create(2 * FAR, 0, &empty));
    EXPECT_OK(zx_vmo_write(object, pattern(), 0, SIZE));
    EXPECT_OK(zx_vmo_create_child(object, ZX_VMO_CHILD_SNAPSHOT, 0, SIZE, &snapshot));
    EXPECT_OK(zx_handle_duplicate(object, ZX_RIGHT_READ | ZX_RIGHT_MAP, &weak));
    EXPECT_OK(zx_vmar_map(zx_vmar_root_self(), READ_WRITE, 0, object, 0, SIZE, &mapped));
    EXPECT_OK(zx_vmar_map(zx_vmar_root_self(), ZX_VM_PERM_READ, 0, weak, 0, SIZE, &read_only));
    EXPECT_OK(zx_vmar_allocate(zx_vmar_root_self(), ZX_VM_CAN_MAP_READ, 0, MIB, &region, &base));
    mapped_offset = mapped - f.range.start;
    return f;
}

static struct {
    zx_handle_t port;
    zx_handle_t ends[2];
    zx_handle_t resource;
    zx_handle_t iommu;
    zx_handle_t bti;
} device;

static void add_device(void)
{
    EXPECT_OK(zx_port_create(0, &device.port));
    EXPECT_OK(zx_eventpair_create(0, &device.ends[0], &device.ends[1]));
    EXPECT_OK(vmsim_resource_open(vmsim_default_process(), &device.resource));
    EXPECT_OK(zx_iommu_create(device.resource, 0, "", 1, &device.iommu));
    EXPECT_OK(zx_bti_create(device.iommu, 0, 0, &device.bti));
}

static struct fixture with_a_device(void)
{
    const struct fixture f = usual();
    add_device();
    return f;
}

static zx_handle_t pager;
static zx_handle_t pager_port;
static zx_handle_t file; /* its first page is zeros, and the others are absent */

static void add_file(void)
{
    EXPECT_OK(zx_pager_create(0, &pager));
    EXPECT_OK(zx_port_create(0, &pager_port));
    EXPECT_OK(zx_pager_create_vmo(pager, ZX_VMO_TRAP_DIRTY, pager_port, 0, SIZE, &file));
    EXPECT_OK(zx_vmo_op_range(file, ZX_VMO_OP_ZERO, 0, PAGE, NULL, 0));
}

static struct fixture with_a_file(void)
{
    const struct fixture f = usual();
    add_file();
    return f;
}

/* These have no status, and give the invalid handle instead. */
static zx_status_t status_of(zx_handle_t handle)
{
    return handle == ZX_HANDLE_INVALID ? ZX_ERR_NO_MEMORY : zx_handle_check_valid(handle);
}

/* clang-format off */
/* The first call opens all three of the program's handles, and keeps those that it gets. */
SWEEP_THROUGH(zx_process_self, first_call, status_of(zx_process_self()), default_fixture,
      .may_change = HANDLES | BACKING, .may_end_with = HANDLES | BACKING)
SWEEP_THROUGH(zx_vmar_root_self, first_call, status_of(zx_vmar_root_self()), default_fixture,
      .may_change = HANDLES | BACKING, .may_end_with = HANDLES | BACKING)
SWEEP_THROUGH(zx_job_default, first_call, status_of(zx_job_default()), default_fixture,
      .may_change = HANDLES | BACKING, .may_end_with = HANDLES | BACKING)

SWEEP(zx_handle_duplicate, plain, (object, ZX_RIGHT_READ, HANDLE), usual)
/* Zircon consumes the handle whatever happens. */
SWEEP(zx_handle_replace, plain, (region, ZX_RIGHT_READ, HANDLE), usual,
      .may_change = HANDLES, .consumes_input = true)
SWEEP(zx_vmo_replace_as_executable, plain, (empty, ZX_HANDLE_INVALID, HANDLE), usual,
      .may_change = HANDLES | BACKING, .consumes_input = true)

SWEEP(zx_object_get_info, maps,
      (zx_process_self(), ZX_INFO_PROCESS_MAPS, out->buffer, sizeof out->buffer, &out->size, NULL),
      usual)
SWEEP(zx_object_get_info, vmos,
      (zx_process_self(), ZX_INFO_PROCESS_VMOS, out->buffer, sizeof out->buffer, &out->size, NULL),
      usual)
SWEEP(zx_object_get_info, stats,
      (zx_process_self(), ZX_INFO_TASK_STATS, out->buffer, sizeof out->buffer, &out->size, NULL),
      usual)
SWEEP(zx_object_get_info, handle_stats,
      (zx_process_self(), ZX_INFO_PROCESS_HANDLE_STATS, out->buffer, PAGE, NULL, NULL), usual)
SWEEP(zx_object_get_info, handles,
      (zx_process_self(), ZX_INFO_HANDLE_TABLE, NULL, 0, NULL, &out->size), usual)
SWEEP(zx_object_set_property, content_size,
      (object, ZX_PROP_VMO_CONTENT_SIZE, &(uint64_t){9}, sizeof(uint64_t)), usual,
      .may_change = PAGES)

SWEEP(zx_event_create, plain, (0, HANDLE), usual)
SWEEP(zx_eventpair_create, plain, (0, HANDLE, &out->handles[1]), usual)
SWEEP(zx_port_create, plain, (0, HANDLE), usual)
SWEEP(zx_port_queue, plain, (device.port, &(zx_port_packet_t){0}), with_a_device)
SWEEP(zx_object_wait_async, plain, (empty, device.port, 1, ZX_VMO_ZERO_CHILDREN, 0), with_a_device)
SWEEP(zx_resource_create, plain, (device.resource, ZX_RSRC_KIND_SYSTEM, 1, 1, "", 0, HANDLE),
      with_a_device)
SWEEP(zx_iommu_create, plain, (device.resource, 0, "", 1, HANDLE), with_a_device)
SWEEP(zx_bti_create, plain, (device.iommu, 0, 0, HANDLE), with_a_device)
SWEEP(zx_bti_pin, a_shared_page,
      (device.bti, ZX_BTI_PERM_READ, object, 0, PAGE, &out->address, 1, HANDLE), with_a_device,
      .may_change = PAGES)

SWEEP(zx_process_create, plain, (zx_job_default(), "child", 5, 0, HANDLE, &out->handles[1]), usual)
SWEEP(zx_process_read_memory, plain, (zx_process_self(), mapped, out->buffer, PAGE, &out->size),
      usual)
/* The private copy that a debugger's write needs stays mapped. */
SWEEP(zx_process_write_memory, read_only, (zx_process_self(), read_only, "x", 1, &out->size), usual,
      .may_change = BACKING | HANDLES | BYTES | PAGES)

SWEEP(zx_vmar_allocate, anywhere,
      (zx_vmar_root_self(), ZX_VM_CAN_MAP_READ, 0, MIB, HANDLE, &out->address), usual)
SWEEP(zx_vmar_map, with_its_pages,
      (region, ZX_VM_PERM_READ | ZX_VM_MAP_RANGE, 0, object, 0, SIZE, &out->address), usual)
SWEEP(zx_vmar_map, into_a_mapping,
      (zx_vmar_root_self(), READ_WRITE | ZX_VM_SPECIFIC_OVERWRITE, mapped_offset + PAGE, empty, 0,
       PAGE, &out->address), usual)
SWEEP(zx_vmar_unmap, a_middle, (zx_vmar_root_self(), mapped + PAGE, PAGE), usual)
SWEEP(zx_vmar_protect, a_middle, (zx_vmar_root_self(), ZX_VM_PERM_READ, mapped + PAGE, PAGE), usual)
SWEEP(zx_vmar_destroy, plain, (region), usual)
SWEEP(zx_vmar_op_range, commit, (zx_vmar_root_self(), ZX_VMAR_OP_COMMIT, mapped, 2 * PAGE, NULL, 0),
      usual, .may_change = PAGES)

SWEEP(zx_pager_create, plain, (0, HANDLE), usual)
SWEEP(zx_pager_create_vmo, plain, (pager, 0, pager_port, 0, SIZE, HANDLE), with_a_file)
SWEEP(zx_pager_supply_pages, a_shared_page, (pager, file, PAGE, PAGE, object, 0), with_a_file,
      .may_change = PAGES)
SWEEP(zx_pager_op_range, dirty, (pager, ZX_PAGER_OP_DIRTY, file, 0, PAGE, 0), with_a_file)

SWEEP(zx_vmo_create, unbounded, (SIZE, ZX_VMO_UNBOUNDED, HANDLE), usual)
SWEEP(zx_vmo_create_contiguous, plain, (ZX_HANDLE_INVALID, SIZE, 0, HANDLE), usual)
SWEEP(zx_vmo_create_child, snapshot, (object, ZX_VMO_CHILD_SNAPSHOT, 0, SIZE, HANDLE), usual)
SWEEP(zx_vmo_create_child, slice, (empty, ZX_VMO_CHILD_SLICE, 0, SIZE, HANDLE), usual)
SWEEP(zx_vmo_read, into_a_mapping, (object, (void *)mapped, PAGE, PAGE), usual, .may_change = PAGES)
SWEEP(zx_vmo_write, shared_pages, (object, pattern(), 9, 2 * PAGE), usual, .may_change = PAGES)
SWEEP(zx_vmo_write, new_pages, (empty, pattern(), FAR - PAGE, 2 * PAGE), usual, .may_change = PAGES)
SWEEP(zx_vmo_set_size, into_a_shared_page, (object, 9), usual, .may_change = PAGES)
SWEEP(zx_vmo_set_stream_size, into_a_shared_page, (object, 9), usual, .may_change = PAGES)
SWEEP(zx_vmo_op_range, commit, (empty, ZX_VMO_OP_COMMIT, FAR - PAGE, 2 * PAGE, NULL, 0), usual,
      .may_change = PAGES)
SWEEP(zx_vmo_op_range, zero, (object, ZX_VMO_OP_ZERO, 9, 2 * PAGE, NULL, 0), usual,
      .may_change = PAGES)
SWEEP(zx_vmo_transfer_data, plain, (empty, 0, FAR - PAGE, SIZE, object, 0), usual)
/* clang-format on */

static void call_the_rest_on_the_device(void)
{
    const zx_signals_t signal = ZX_USER_SIGNAL_0;
    zx_handle_t pmt;
    add_device();
    for (uint64_t key = 0; key < 3; key++) {
        EXPECT_OK(zx_object_wait_async(device.ends[0], device.port, key, signal, 0));
    }
    EXPECT_OK(zx_bti_pin(device.bti, ZX_BTI_PERM_READ, object, 0, PAGE, &out->address, 1, &pmt));
    NEVER(zx_object_signal, (device.ends[0], 0, signal));
    NEVER(zx_object_signal_peer, (device.ends[0], 0, signal));
    NEVER(zx_object_wait_one, (device.ends[0], signal, 0, NULL));
    NEVER(zx_object_wait_many, (&(zx_wait_item_t){device.ends[1], signal, 0}, 1, 0));
    NEVER(zx_port_wait, (device.port, 0, &(zx_port_packet_t){0}));
    NEVER(zx_port_cancel, (device.port, device.ends[0], 1));
    NEVER(zx_port_cancel_key, (device.port, 0, 2));
    NEVER(zx_pmt_unpin, (pmt));
    NEVER(zx_bti_release_quarantine, (device.bti));
}

static void call_the_rest_on_the_system(void)
{
    NEVER_THROUGH(zx_clock_get_monotonic, zx_clock_get_monotonic() > 0);
    NEVER_THROUGH(zx_clock_get_boot, zx_clock_get_boot() > 0);
    NEVER_THROUGH(zx_deadline_after, zx_deadline_after(0) > 0);
    NEVER_THROUGH(zx_ticks_get, zx_ticks_get() > 0);
    NEVER_THROUGH(zx_ticks_per_second, zx_ticks_per_second() > 0);
    NEVER_THROUGH(zx_system_get_dcache_line_size, zx_system_get_dcache_line_size() > 0);
    NEVER_THROUGH(zx_system_get_num_cpus, zx_system_get_num_cpus() > 0);
    NEVER_THROUGH(zx_system_get_physmem, zx_system_get_physmem() > 0);
    NEVER_THROUGH(zx_cprng_draw, (zx_cprng_draw(&out->size, sizeof out->size), out->size != 0));
    NEVER(zx_nanosleep, (1));
    NEVER(zx_system_get_features, (ZX_FEATURE_KIND_VM, &out->count));
    NEVER(zx_cache_flush, (out->buffer, PAGE, ZX_CACHE_FLUSH_DATA));
}

static void call_the_rest(void)
{
    call_the_rest_on_the_device();
    call_the_rest_on_the_system();
    zx_handle_t made[2];
    EXPECT_OK(zx_process_create(zx_job_default(), "", 0, 0, &made[0], &made[1]));
    NEVER_THROUGH(zx_status_get_string, zx_status_get_string(ZX_OK) != NULL);
    NEVER_THROUGH(zx_system_get_page_size, zx_system_get_page_size() == PAGE);
    NEVER(zx_handle_check_valid, (object));
    NEVER(zx_object_get_property, (object, ZX_PROP_NAME, out->buffer, PAGE));
    NEVER(zx_vmo_get_size, (object, &out->size));
    NEVER(zx_vmo_get_stream_size, (object, &out->size));
    NEVER(zx_vmo_set_cache_policy, (empty, ZX_CACHE_POLICY_UNCACHED));
    add_file();
    NEVER(zx_pager_query_dirty_ranges, (pager, file, 0, SIZE, out->buffer, PAGE, NULL, NULL));
    NEVER(zx_pager_query_vmo_stats, (pager, file, 0, out->buffer, PAGE));
    NEVER(zx_pager_detach_vmo, (pager, file));
    NEVER(zx_task_kill, (made[0]));
    NEVER(zx_handle_close, (empty));
    NEVER(zx_handle_close_many, (made, 2));
}

const struct interface interface = {
    .library = "libvmsim-zircon",
    .no_memory = ZX_ERR_NO_MEMORY,
    .set_up_for_the_rest = usual,
    .call_the_rest = call_the_rest,
};
