/* The sweep of libvmsim. */
#include "tests/failure/host.h"
#include "tests/failure/sweep.h"

#include <string.h>
#include <vmsim/dma.h>
#include <vmsim/wait.h>

/* The object is mapped across a boundary between page tables at every level but the root's. */
#define BOUNDARY (512 * GIB)
#define SIZE (8 * PAGE)
#define MAPPED (BOUNDARY - SIZE / 2)
#define ANONYMOUS (2 * BOUNDARY - SIZE / 2)
#define READ_ONLY (3 * BOUNDARY)
#define NESTED (4 * BOUNDARY)
#define FREE (5 * BOUNDARY)
/* A page list has no node here yet. */
#define FAR GIB

static struct fixture f;
static vmsim_handle_t self;
static vmsim_handle_t object; /* resizable, with data in its first SIZE bytes */
static vmsim_handle_t snapshot;
static vmsim_handle_t empty;
static vmsim_handle_t region; /* at NESTED */
static vmsim_policy_config_t policy;
static vmsim_cpu_t *cpu;

static const vmsim_map_options_t *at(uint64_t address, uint32_t how)
{
    static vmsim_map_options_t options;
    options.placement = (vmsim_placement_t){.flags = how, .offset = address - f.range.start};
    return &options;
}

static void add_objects(void)
{
    EXPECT_OK(vmsim_process_open_self(f.process, &self));
    object = new_vmo(&f, 2 * FAR, VMSIM_VMO_RESIZABLE | VMSIM_VMO_EXECUTABLE);
    empty = new_vmo(&f, 2 * FAR, 0);
    EXPECT_OK(vmsim_vmo_write(f.process, object, 0, pattern(), SIZE));
    EXPECT_OK(
        vmsim_vmo_create_child(f.process, object, VMSIM_CHILD_SNAPSHOT, 0, 0, SIZE, &snapshot));
}

static void add_mappings(void)
{
    uint64_t address;
    vmsim_map_options_t read_only = *at(READ_ONLY, VMSIM_PLACE_SPECIFIC);
    read_only.never = VMSIM_PROT_WRITE;
    EXPECT_OK(
        vmsim_vmar_map(f.process, f.root, object, SIZE, VMSIM_PROT_READ, &read_only, &address));
    EXPECT_OK(vmsim_vmar_map(f.process, f.root, object, SIZE, VMSIM_PROT_ALL,
                             at(MAPPED, VMSIM_PLACE_SPECIFIC), &address));
    EXPECT_OK(vmsim_vmar_map_anonymous(f.process, f.root, SIZE, RW,
                                       at(ANONYMOUS, VMSIM_PLACE_SPECIFIC), &address));
    EXPECT_OK(vmsim_write(f.process, ANONYMOUS + PAGE, pattern() + 1, 2 * PAGE));
    EXPECT_OK(vmsim_vmar_allocate(f.process, f.root, GIB, CAN_MAP_ANY,
                                  &at(NESTED, VMSIM_PLACE_SPECIFIC)->placement, &region, &address));
    EXPECT_OK(vmsim_vmar_map_anonymous(f.process, region, SIZE, RW, NULL, &address));
}

/* The pages of `object` are shared with `snapshot`, so the first write to each copies it. */
static struct fixture open_with(const vmsim_machine_options_t *options)
{
    f = fixture_open(options, NULL);
    add_objects();
    add_mappings();
    return f;
}

static struct fixture usual(void)
{
    return open_with(&(vmsim_machine_options_t){.memory_bytes = SWEEP_MEMORY});
}

static struct fixture with_a_cpu(void)
{
    usual();
    EXPECT_OK(vmsim_cpu_create(f.process, &cpu));
    return f;
}

/* Nothing has gone to swap yet. */
static struct fixture memory_is_full(void)
{
    return open_with(
        &(vmsim_machine_options_t){.memory_bytes = SIZE + 2 * PAGE, .swap_bytes = MIB});
}

/* All has been pressed out into swap, and comes back to frames that the host has yet to provide. */
static struct fixture object_is_in_swap(void)
{
    open_with(&(vmsim_machine_options_t){.memory_bytes = SWEEP_MEMORY, .swap_bytes = MIB});
    const vmsim_handle_t press = new_vmo(&f, SWEEP_MEMORY, 0);
    EXPECT_OK(vmsim_vmo_pin(f.process, press, 0, SWEEP_MEMORY));
    EXPECT_OK(vmsim_handle_close(f.process, press));
    EXPECT_EQ(vmo_info(&f, object).swapped_bytes, SIZE);
    return f;
}

/* One page is pinned and so must be cleared where it is, and the others are shared. */
static struct fixture one_page_is_pinned(void)
{
    usual();
    EXPECT_OK(vmsim_vmo_pin(f.process, object, 2 * PAGE, PAGE));
    return f;
}

static struct fixture in_the_window(void)
{
    f = default_fixture();
    add_objects();
    EXPECT_OK(vmsim_vmar_map(f.process, f.root, object, SIZE, RW, at(GIB, VMSIM_PLACE_SPECIFIC),
                             &out->address));
    return f;
}

/* The policy has placed a few blocks, so it has its state and hears of each change. */
static struct fixture policy_at_work(void)
{
    usual();
    for (uint64_t pages = 1; pages <= 4; pages++) {
        EXPECT_OK(vmsim_vmar_map(f.process, f.root, empty, pages * PAGE, RW,
                                 &(vmsim_map_options_t){.placement.policy = &policy},
                                 &out->address));
    }
    return f;
}

static struct fixture best_fit_at_work(void)
{
    EXPECT_OK(vmsim_policy_parse("best-fit", &policy, NULL, 0));
    return policy_at_work();
}

static struct fixture buddy_at_work(void)
{
    EXPECT_OK(vmsim_policy_parse("buddy", &policy, NULL, 0));
    return policy_at_work();
}

static struct {
    vmsim_handle_t port;
    vmsim_handle_t ends[2];
    vmsim_handle_t resource;
    vmsim_handle_t iommu;
    vmsim_handle_t bti;
} device;

static void add_device(void)
{
    EXPECT_OK(vmsim_port_create(f.process, &device.port));
    EXPECT_OK(vmsim_event_pair_create(f.process, &device.ends[0], &device.ends[1]));
    EXPECT_OK(vmsim_resource_open(f.process, &device.resource));
    EXPECT_OK(vmsim_iommu_create(f.process, device.resource, &device.iommu));
    EXPECT_OK(vmsim_bti_create(f.process, device.iommu, &device.bti));
}

static struct fixture with_a_device(void)
{
    usual();
    add_device();
    return f;
}

static vmsim_status_t create_and_destroy(const vmsim_machine_options_t *options)
{
    vmsim_machine_t *machine = NULL;
    const vmsim_status_t status = vmsim_machine_create(options, &machine);
    EXPECT_EQ(machine != NULL, status == VMSIM_OK);
    vmsim_machine_destroy(machine);
    return status;
}

/* The caller plays the child, and carries on with the copy of the memory file. */
static vmsim_status_t run_fork_hooks(void)
{
    vmsim_before_fork(f.machine);
    return vmsim_after_fork_in_child(f.machine);
}

static vmsim_status_t run_parent_hooks(void)
{
    vmsim_before_fork(f.machine);
    vmsim_after_fork_in_parent(f.machine);
    return VMSIM_OK;
}

static int64_t map_with_policy(void)
{
    return vmsim_vmar_map_anonymous(f.process, f.root, 3 * PAGE, RW,
                                    &(vmsim_map_options_t){.placement.policy = &policy},
                                    &out->address);
}

static vmsim_handle_t pager;
static vmsim_handle_t pager_port;
static vmsim_handle_t file;      /* pages 0 to 3 are clean, 4 to 7 zeros, and the rest absent */
static vmsim_handle_t file_copy; /* has copied the file's first page, and zeroed its second */

static struct fixture with_a_file(uint32_t flags)
{
    open_with(&(vmsim_machine_options_t){.memory_bytes = SWEEP_MEMORY, .pager_timeout = 1});
    const vmsim_handle_t source = new_vmo(&f, SIZE, 0);
    EXPECT_OK(vmsim_vmo_write(f.process, source, 0, pattern(), SIZE / 2));
    EXPECT_OK(vmsim_pager_create(f.process, &pager));
    EXPECT_OK(vmsim_port_create(f.process, &pager_port));
    EXPECT_OK(vmsim_pager_create_vmo(f.process, pager, pager_port, 0, FAR,
                                     VMSIM_VMO_RESIZABLE | flags, &file));
    EXPECT_OK(vmsim_pager_supply(f.process, pager, file, 0, SIZE, source, 0));
    EXPECT_OK(vmsim_vmo_create_child(f.process, file, VMSIM_CHILD_SNAPSHOT_ON_WRITE, 0, 0, SIZE,
                                     &file_copy));
    EXPECT_OK(vmsim_vmo_commit(f.process, file_copy, 0, PAGE));
    EXPECT_OK(vmsim_vmo_zero(f.process, file_copy, PAGE, PAGE));
    return f;
}

static struct fixture clean_file(void)
{
    return with_a_file(0);
}

static struct fixture trapping_file(void)
{
    return with_a_file(VMSIM_VMO_TRAP_DIRTY);
}

static struct fixture dirty_file(void)
{
    trapping_file();
    EXPECT_OK(vmsim_pager_dirty(f.process, pager, file, 0, SIZE));
    return f;
}

static struct fixture cleaning_file(void)
{
    dirty_file();
    EXPECT_OK(vmsim_pager_begin_writeback(f.process, pager, file, 0, SIZE, false));
    return f;
}

/* Nobody serves the file, so a call that gets as far as waiting times out. */
static vmsim_status_t waited(vmsim_status_t status)
{
    EXPECT(status != VMSIM_OK);
    return status == VMSIM_TIMED_OUT ? VMSIM_OK : status;
}

#define HANDLE (&out->handles[0])
#define BUFFER ((void *)out->buffer)

/* clang-format off */
SWEEP_THROUGH(vmsim_machine_create, with_swap,
      create_and_destroy(&(vmsim_machine_options_t){.swap_bytes = GIB}), usual)
SWEEP_THROUGH(vmsim_machine_create, with_a_window,
      create_and_destroy(&(vmsim_machine_options_t){.flags = VMSIM_MACHINE_HOST_WINDOW}), usual,
      .other_status = VMSIM_UNAVAILABLE)
SWEEP_THROUGH(vmsim_before_fork, in_the_parent, run_parent_hooks(), in_the_window)
SWEEP_THROUGH(vmsim_after_fork_in_parent, with_data, run_parent_hooks(), in_the_window)
SWEEP_THROUGH(vmsim_after_fork_in_child, with_data, run_fork_hooks(), in_the_window)

SWEEP(vmsim_process_create, plain, (f.machine, NULL, BUFFER, HANDLE), usual)
SWEEP(vmsim_process_spawn, plain, (f.process, NULL, HANDLE, &out->handles[1]), usual)
SWEEP(vmsim_process_spawn, in_the_window,
      (f.process, &(vmsim_process_options_t){.flags = VMSIM_PROCESS_IN_WINDOW}, HANDLE,
       &out->handles[1]), in_the_window)
SWEEP(vmsim_process_open_self, plain, (f.process, HANDLE), usual)
SWEEP(vmsim_process_open_root, plain, (f.process, HANDLE), usual)
SWEEP(vmsim_job_open, first, (f.process, HANDLE), usual)
SWEEP(vmsim_process_open_memory, anonymous,
      (f.process, self, ANONYMOUS + PAGE, 2 * PAGE, VMSIM_MEMORY_SHARE, BUFFER), usual)
SWEEP(vmsim_process_open_memory, read_only,
      (f.process, self, READ_ONLY, PAGE, VMSIM_MEMORY_WRITE, BUFFER), usual)

/* "As on a CPU, the pages before the one that faults have been transferred." */
SWEEP(vmsim_read, across_tables, (f.process, BOUNDARY - PAGE, BUFFER, 2 * PAGE), usual,
      .may_change = OUTPUTS)
SWEEP(vmsim_read, from_swap, (f.process, MAPPED, BUFFER, 3 * PAGE), object_is_in_swap,
      .may_change = OUTPUTS | PAGES, .may_end_with = PAGES)
SWEEP(vmsim_fetch, across_tables, (f.process, BOUNDARY - PAGE, BUFFER, 2 * PAGE), usual,
      .may_change = OUTPUTS)
SWEEP(vmsim_write, one_shared_page, (f.process, MAPPED, pattern() + 3, PAGE), usual,
      .may_change = PAGES)
SWEEP(vmsim_write, across_tables, (f.process, BOUNDARY - PAGE, pattern() + 3, 2 * PAGE), usual,
      .may_change = BYTES | PAGES)
SWEEP(vmsim_write, evicting, (f.process, MAPPED, pattern() + 3, PAGE), memory_is_full,
      .may_change = PAGES, .may_end_with = PAGES)
SWEEP(vmsim_cpu_create, plain, (f.process, BUFFER), usual)
SWEEP(vmsim_cpu_read, across_tables, (cpu, BOUNDARY - PAGE, BUFFER, 2 * PAGE), with_a_cpu,
      .may_change = OUTPUTS)
SWEEP(vmsim_cpu_fetch, one_word, (cpu, BOUNDARY, BUFFER, 4), with_a_cpu)
SWEEP(vmsim_cpu_write, one_shared_word, (cpu, MAPPED, pattern() + 3, 8), with_a_cpu,
      .may_change = PAGES)
SWEEP(vmsim_touch, anonymous, (f.process, ANONYMOUS, SIZE, VMSIM_PROT_WRITE), usual,
      .may_change = PAGES)
SWEEP(vmsim_window_fault, copy_on_write, (f.machine, GIB, VMSIM_PROT_WRITE), in_the_window,
      .may_change = PAGES)
SWEEP(vmsim_window_fault_with, copy_on_write, (f.machine, GIB, VMSIM_PROT_WRITE, NULL, NULL),
      in_the_window, .may_change = PAGES)
SWEEP(vmsim_window_bind, again, (f.process), in_the_window)

SWEEP(vmsim_handle_duplicate, plain, (f.process, object, VMSIM_RIGHT_READ, HANDLE), usual)
SWEEP(vmsim_handle_replace, plain, (f.process, object, VMSIM_RIGHT_READ, HANDLE), usual)
SWEEP(vmsim_list_handles, all, (f.process, self, BUFFER, 20, &out->size), usual)

SWEEP(vmsim_event_create, plain, (f.process, HANDLE), usual)
SWEEP(vmsim_event_pair_create, plain, (f.process, HANDLE, &out->handles[1]), usual)
SWEEP(vmsim_port_create, plain, (f.process, HANDLE), usual)
SWEEP(vmsim_port_queue, plain, (f.process, device.port, &(vmsim_packet_t){0}), with_a_device)
SWEEP(vmsim_port_subscribe, plain, (f.process, device.port, empty, 1, VMSIM_SIGNAL_ZERO_CHILDREN, 0),
      with_a_device)
SWEEP(vmsim_resource_open, plain, (f.process, HANDLE), usual)
SWEEP(vmsim_resource_create, plain, (f.process, device.resource, 1, 1, HANDLE), with_a_device)
SWEEP(vmsim_iommu_create, plain, (f.process, device.resource, HANDLE), with_a_device)
SWEEP(vmsim_bti_create, plain, (f.process, device.iommu, HANDLE), with_a_device)
SWEEP(vmsim_bti_pin, shared_and_new,
      (f.process, device.bti, object, SIZE - PAGE, 2 * PAGE, RW, HANDLE), with_a_device,
      .may_change = PAGES)

SWEEP(vmsim_vmo_create, plain, (f.process, SIZE, 0, HANDLE), usual)
SWEEP(vmsim_vmo_create_contiguous, two_nodes, (f.process, 70 * PAGE, 0, 0, HANDLE), usual)
SWEEP(vmsim_vmo_create_contiguous, evicting, (f.process, 4 * PAGE, 0, 0, HANDLE), memory_is_full,
      .may_change = PAGES, .may_end_with = PAGES)
SWEEP(vmsim_vmo_create_child, snapshot,
      (f.process, object, VMSIM_CHILD_SNAPSHOT, 0, PAGE, FAR, HANDLE), usual)
SWEEP(vmsim_vmo_create_child, slice,
      (f.process, snapshot, VMSIM_CHILD_SLICE, 0, PAGE, PAGE, HANDLE), usual)
SWEEP(vmsim_vmo_create_child, reference,
      (f.process, object, VMSIM_CHILD_REFERENCE, 0, 0, 0, HANDLE), usual)
SWEEP(vmsim_vmo_make_executable, plain, (f.process, empty, HANDLE), usual)
SWEEP(vmsim_vmo_read, from_swap, (f.process, object, 0, BUFFER, 3 * PAGE), object_is_in_swap,
      .may_change = OUTPUTS | PAGES, .may_end_with = PAGES)
SWEEP(vmsim_vmo_prefetch, from_swap, (f.process, object, 0, SIZE), object_is_in_swap,
      .may_change = PAGES, .may_end_with = PAGES)

/* "After VMSIM_NO_MEMORY some pages may be committed; no byte has changed." */
SWEEP(vmsim_vmo_write, shared_pages, (f.process, object, 9, pattern(), 3 * PAGE), usual,
      .may_change = PAGES)
SWEEP(vmsim_vmo_write, new_pages, (f.process, empty, FAR - PAGE, pattern(), 3 * PAGE), usual,
      .may_change = PAGES)
SWEEP(vmsim_vmo_commit, shared_and_new, (f.process, object, SIZE - PAGE, 3 * PAGE), usual,
      .may_change = PAGES)
SWEEP(vmsim_vmo_pin, two_nodes, (f.process, object, FAR - PAGE, 3 * PAGE), usual,
      .may_change = PAGES)
SWEEP(vmsim_vmo_zero, shared_ends, (f.process, object, 9, 4 * PAGE), usual, .may_change = PAGES)
SWEEP(vmsim_vmo_zero, around_a_pin, (f.process, object, 9, 4 * PAGE), one_page_is_pinned,
      .may_change = PAGES)
SWEEP(vmsim_vmo_resize, into_a_shared_page, (f.process, object, PAGE + 9), usual,
      .may_change = PAGES)
SWEEP(vmsim_vmo_set_stream_size, into_a_shared_page, (f.process, object, PAGE + 9), usual,
      .may_change = PAGES)
SWEEP(vmsim_vmo_transfer, between_objects, (f.process, empty, FAR - 2 * PAGE, object, 0, SIZE),
      usual)
SWEEP(vmsim_vmo_transfer, within_an_object, (f.process, object, 60 * PAGE, object, 0, MIB), usual)

SWEEP(vmsim_vmo_read_with, from_swap, (f.process, object, 0, BUFFER, PAGE, plain_copy),
      object_is_in_swap, .may_change = PAGES, .may_end_with = PAGES)
SWEEP(vmsim_vmo_write_with, new_pages, (f.process, empty, 9, pattern(), PAGE, plain_copy), usual,
      .may_change = PAGES)

SWEEP(vmsim_pager_create, plain, (f.process, HANDLE), usual)
SWEEP(vmsim_pager_create_vmo, unbounded,
      (f.process, pager, pager_port, 0, SIZE, VMSIM_VMO_UNBOUNDED, HANDLE), clean_file)
/* "After VMSIM_NO_MEMORY some pages may have moved, and the same call moves the rest." */
SWEEP(vmsim_pager_supply, shared_pages_and_holes,
      (f.process, pager, file, 63 * PAGE, 4 * PAGE, object, SIZE - 2 * PAGE), clean_file,
      .may_change = BYTES | PAGES)
SWEEP(vmsim_pager_dirty, pages_and_zeros, (f.process, pager, file, 3 * PAGE, 3 * PAGE),
      trapping_file)
SWEEP(vmsim_pager_begin_writeback, a_middle, (f.process, pager, file, PAGE, PAGE, false), dirty_file)
SWEEP(vmsim_pager_end_writeback, a_middle, (f.process, pager, file, PAGE, PAGE), cleaning_file)
SWEEP(vmsim_vmo_dont_need, clean_pages, (f.process, file, 0, 2 * PAGE), clean_file)
SWEEP(vmsim_vmo_always_need, present_and_absent, (f.process, file, 3 * PAGE, SIZE - 2 * PAGE),
      clean_file)
SWEEP_THROUGH(vmsim_vmo_read, waiting, waited(vmsim_vmo_read(f.process, file, SIZE, BUFFER, PAGE)),
      clean_file)
SWEEP_THROUGH(vmsim_vmo_pin, waiting, waited(vmsim_vmo_pin(f.process, file, SIZE - PAGE, 2 * PAGE)),
      dirty_file)
SWEEP(vmsim_vmo_write, dirtying_zeros, (f.process, file, 5 * PAGE, pattern(), PAGE), clean_file,
      .may_change = PAGES)
SWEEP(vmsim_vmo_write, copying_a_file, (f.process, file_copy, 2 * PAGE, "x", 1), clean_file,
      .may_change = BYTES | PAGES)
SWEEP(vmsim_vmo_zero, of_a_file, (f.process, file, 9, 3 * PAGE), clean_file,
      .may_change = PAGES)
SWEEP(vmsim_vmo_resize, growing_a_file, (f.process, file, 2 * FAR), clean_file)
SWEEP(vmsim_vmo_set_stream_size, of_a_file, (f.process, file, PAGE), clean_file)
SWEEP(vmsim_vmo_transfer, into_a_copy, (f.process, file_copy, 2 * PAGE, object, 0, 2 * PAGE),
      clean_file)
SWEEP(vmsim_vmo_create_child, above_a_copy,
      (f.process, file_copy, VMSIM_CHILD_SNAPSHOT_ON_WRITE, 0, 0, SIZE, HANDLE), clean_file)
SWEEP(vmsim_vmo_create_child, beside_a_copy,
      (f.process, file_copy, VMSIM_CHILD_SNAPSHOT_MODIFIED, 0, 0, SIZE, HANDLE), clean_file)

SWEEP(vmsim_vmar_allocate, anywhere, (f.process, f.root, MIB, RW, NULL, HANDLE, &out->address),
      usual)
SWEEP(vmsim_vmar_allocate, with_best_fit,
      (f.process, f.root, MIB, RW, &(vmsim_placement_t){.policy = &policy}, HANDLE, &out->address),
      best_fit_at_work)
SWEEP(vmsim_vmar_map, anywhere, (f.process, f.root, object, SIZE, RW, NULL, &out->address), usual)
SWEEP(vmsim_vmar_map, into_a_mapping,
      (f.process, f.root, empty, PAGE, RW, at(ANONYMOUS + PAGE, VMSIM_PLACE_OVERWRITE),
       &out->address), best_fit_at_work)
SWEEP(vmsim_vmar_map_anonymous, specific,
      (f.process, f.root, SIZE, RW, at(FREE, VMSIM_PLACE_SPECIFIC), &out->address), buddy_at_work)
SWEEP(vmsim_vmar_unmap, a_middle, (f.process, f.root, ANONYMOUS + PAGE, PAGE), best_fit_at_work)
SWEEP(vmsim_vmar_unmap, many, (f.process, f.root, BOUNDARY, FREE), best_fit_at_work)
SWEEP(vmsim_vmar_protect, a_middle, (f.process, f.root, MAPPED + PAGE, PAGE, VMSIM_PROT_READ),
      usual)
SWEEP(vmsim_vmar_change, ends_in_two_regions,
      (f.process, f.root, BOUNDARY, NESTED + PAGE - BOUNDARY,
       &(vmsim_change_t){.flags = VMSIM_CHANGE_SKIP_HOLES, .never = VMSIM_PROT_WRITE}), usual)
SWEEP(vmsim_vmar_destroy, with_best_fit, (f.process, region), best_fit_at_work)
SWEEP(vmsim_vmar_operate, commit, (f.process, f.root, VMSIM_OP_COMMIT, ANONYMOUS, SIZE), usual,
      .may_change = PAGES)
SWEEP(vmsim_vmar_operate, map_range, (f.process, f.root, VMSIM_OP_MAP_RANGE, MAPPED, SIZE), usual)
SWEEP(vmsim_list_maps, all, (f.process, self, BUFFER, 40, &out->size), usual)
SWEEP(vmsim_list_vmos, all, (f.process, self, BUFFER, 20, &out->size), usual)
/* clang-format on */

/* A policy that was asked has used its random numbers, and may have moved its position. */
TEST(each_policy_is_swept_before_and_after_it_has_state)
{
    static const char *const remembers_only_gaps[] = {"first-fit", "top-down", "best-fit",
                                                      "worst-fit", "buddy",    "segregated"};
    for (size_t i = 0; vmsim_policy_at(i); i++) {
        struct row row = {usual, map_with_policy, .may_end_with = LAYOUT | BACKING};
        for (size_t j = 0; j < COUNT_OF(remembers_only_gaps); j++) {
            if (strcmp(vmsim_policy_at(i)->name, remembers_only_gaps[j]) == 0) {
                row.may_end_with = 0;
            }
        }
        EXPECT_OK(vmsim_policy_configure(vmsim_policy_at(i), &policy));
        sweep(&row);
        row.set_up = policy_at_work;
        sweep(&row);
    }
}

static void call_the_rest_on_objects(void)
{
    const vmsim_handle_t discardable = new_vmo(&f, PAGE, VMSIM_VMO_DISCARDABLE);
    NEVER(vmsim_vmo_lock, (f.process, discardable, NULL));
    NEVER(vmsim_vmo_unlock, (f.process, discardable));
    const vmsim_handle_t purgeable = new_vmo(&f, PAGE, VMSIM_VMO_PURGEABLE);
    NEVER(vmsim_vmo_set_volatility, (f.process, purgeable, VMSIM_VOLATILE, BUFFER));
    NEVER(vmsim_machine_purge, (f.machine));
    NEVER(vmsim_vmo_check_access, (f.process, object, 0, SIZE, RW));
    NEVER(vmsim_vmo_details, (f.process, object, BUFFER));
    NEVER(vmsim_vmo_info, (f.process, object, BUFFER));
    NEVER(vmsim_vmo_physical_address, (f.process, object, 0, &out->address));
    NEVER(vmsim_vmo_set_cache_policy, (f.process, empty, 1));
    NEVER(vmsim_vmo_unpin, (f.process, object, 2 * PAGE, PAGE));
    NEVER(vmsim_handle_close, (f.process, snapshot));
    NEVER(vmsim_vmo_decommit, (f.process, object, PAGE, PAGE));
}

static void call_the_rest_on_the_device(void)
{
    const vmsim_signals_t signal = VMSIM_SIGNAL_SIGNALED;
    vmsim_handle_t pmt;
    add_device();
    EXPECT_OK(vmsim_port_subscribe(f.process, device.port, device.ends[0], 1, signal, 0));
    EXPECT_OK(vmsim_port_subscribe(f.process, device.port, device.ends[1], 2, signal, 0));
    EXPECT_OK(vmsim_bti_pin(f.process, device.bti, new_vmo(&f, PAGE, 0), 0, PAGE, RW, &pmt));
    NEVER_THROUGH(vmsim_now, vmsim_now() > 0);
    NEVER(vmsim_signal, (f.process, device.ends[0], 0, signal));
    NEVER(vmsim_signal_peer, (f.process, device.ends[0], 0, signal));
    NEVER(vmsim_wait, (f.process, &(vmsim_wait_item_t){device.ends[0], signal, 0}, 1, 0));
    NEVER(vmsim_port_wait, (f.process, device.port, 0, BUFFER));
    NEVER(vmsim_port_cancel, (f.process, device.port, device.ends[1], 2));
    NEVER(vmsim_resource_check, (f.process, device.resource, VMSIM_PRIVILEGE_IOMMU));
    NEVER(vmsim_bti_info, (f.process, device.bti, BUFFER));
    NEVER(vmsim_pmt_address, (f.process, pmt, 0, &out->address));
    NEVER(vmsim_pmt_unpin, (f.process, pmt));
    NEVER(vmsim_bti_release_quarantine, (f.process, device.bti));
}

TEST(a_plan_that_runs_out_of_memory_as_it_is_read_leaves_nothing)
{
    const uint64_t held = host_resources();
    char error[256];
    uint64_t refusals = 0;
    for (host_fail_countdown = 1;
         vmsim_policy_parse("fuchsia", &policy, error, sizeof error) != VMSIM_OK;
         host_fail_countdown = ++refusals + 1) {
        EXPECT_TEXT(error, "out of memory");
        EXPECT_EQ(host_resources(), held);
    }
    EXPECT(host_fail_countdown > 0 && refusals > 3);
    host_fail_countdown = 0;
}

static void call_the_rest_on_a_file(void)
{
    EXPECT_OK(vmsim_pager_create(f.process, &pager));
    EXPECT_OK(vmsim_port_create(f.process, &pager_port));
    EXPECT_OK(vmsim_pager_create_vmo(f.process, pager, pager_port, 0, SIZE, 0, &file));
    EXPECT_OK(vmsim_vmo_zero(f.process, file, 0, PAGE));
    NEVER(vmsim_pager_fail, (f.process, pager, file, 0, SIZE, VMSIM_IO));
    NEVER(vmsim_pager_find_dirty, (f.process, pager, file, 0, SIZE, BUFFER));
    NEVER(vmsim_pager_stats, (f.process, pager, file, true, BUFFER));
    NEVER(vmsim_pager_detach, (f.process, pager, file));
}

static void call_the_rest_that_destroy(void)
{
    const struct fixture other = fixture_open(NULL, NULL);
    EXPECT_OK(vmsim_cpu_create(f.process, &cpu));
    NEVER_THROUGH(vmsim_cpu_destroy, (vmsim_cpu_destroy(cpu), true));
    NEVER(vmsim_process_kill, (f.process, self));
    NEVER_THROUGH(vmsim_process_destroy,
                  (vmsim_process_destroy(f.process), machine_info(&f).objects == 0));
    NEVER_THROUGH(vmsim_machine_destroy, (vmsim_machine_destroy(other.machine), true));
}

static void call_the_rest(void)
{
    NEVER_THROUGH(vmsim_version, vmsim_version() != NULL);
    NEVER_THROUGH(vmsim_status_text, vmsim_status_text(VMSIM_OK) != NULL);
    NEVER_THROUGH(vmsim_policy_at, vmsim_policy_at(0) != NULL);
    NEVER_THROUGH(vmsim_policy_any_at, vmsim_policy_any_at(0) != NULL);
    NEVER_THROUGH(vmsim_plan_name_at, vmsim_plan_name_at(0) != NULL);
    NEVER_THROUGH(vmsim_plan_line_at, !vmsim_plan_line_at(vmsim_policy_at(0), 0));
    NEVER(vmsim_policy_configure, (vmsim_policy_at(0), &policy));
    NEVER(vmsim_policy_parse, ("linux:thp=off", &policy, NULL, 0));
    NEVER_THROUGH(vmsim_policy_config_is_valid, vmsim_policy_config_is_valid(&policy));
    NEVER(vmsim_machine_check, (f.machine));
    NEVER(vmsim_machine_diagnostic, (f.machine, BUFFER, PAGE));
    NEVER(vmsim_machine_info, (f.machine, BUFFER));
    NEVER(vmsim_machine_watch, (f.machine, NULL, NULL));
    NEVER(vmsim_window_overlap, (f.machine, f.range));
    NEVER_THROUGH(vmsim_window_owner, !vmsim_window_owner(f.machine, MAPPED));
    NEVER(vmsim_accessible, (f.process, MAPPED, SIZE, RW, &out->size));
    NEVER(vmsim_process_get, (f.process, self, BUFFER));
    NEVER(vmsim_process_info, (f.process, BUFFER));
    NEVER(vmsim_handle_info, (f.process, object, BUFFER));
    NEVER(vmsim_handle_set_name, (f.process, object, "name"));
    NEVER(vmsim_vmar_resident, (f.process, f.root, MAPPED, PAGE, &out->size));
    NEVER(vmsim_vmar_find, (f.process, f.root, NESTED, BUFFER));
    NEVER(vmsim_vmar_find_child, (f.process, f.root, NESTED, BUFFER));
    NEVER(vmsim_vmar_measure, (f.process, f.root, NESTED, BUFFER));
    NEVER(vmsim_vmar_info, (f.process, region, BUFFER));
    call_the_rest_on_objects();
    call_the_rest_on_the_device();
    call_the_rest_on_a_file();
    call_the_rest_that_destroy();
}

const struct interface interface = {
    .library = "libvmsim",
    .no_memory = VMSIM_NO_MEMORY,
    .set_up_for_the_rest = one_page_is_pinned,
    .call_the_rest = call_the_rest,
};
