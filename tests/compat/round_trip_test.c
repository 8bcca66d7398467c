/*
 * Programs record themselves through VMSIM_TRACE, and the command replays them. The addresses that
 * the running program got are what the replay must give, under each policy.
 */
#include "tests/support/harness.h"
#include "tests/support/shell.h"

#include <OS.h>
#include <mach/mach.h>
#include <mach/mach_vm.h>
#include <rtems.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <vmsim/runtime.h>
#include <zircon/process.h>
#include <zircon/syscalls.h>

#define READ_WRITE (ZX_VM_PERM_READ | ZX_VM_PERM_WRITE)
#define CAN_MAP (ZX_VM_CAN_MAP_READ | ZX_VM_CAN_MAP_WRITE | ZX_VM_CAN_MAP_SPECIFIC)

enum { STEPS = 300, SLOTS = 12, MAX_ENTRIES = 4096, POLICIES = 13 };

static char trace[] = "/tmp/vmsim-trace-XXXXXX";
static struct rng rng;

static const char *const further_policies[] = {"zircon:compact=3:guard=2", "fuchsia", "near-code",
                                               "per-thread"};

static void start_recording(int round)
{
    const size_t index = (size_t)round % (POLICIES + COUNT_OF(further_policies));
    EXPECT(!vmsim_policy_at(POLICIES));
    const char *name =
        index < POLICIES ? vmsim_policy_at(index)->name : further_policies[index - POLICIES];
    vmsim_policy_config_t policy;
    EXPECT_OK(vmsim_policy_parse(name, &policy, NULL, 0));
    EXPECT_OK(vmsim_set_policy(&policy));
    EXPECT_OK(vmsim_set_seed(7));
    EXPECT_OK(close(mkstemp(trace)));
    EXPECT_OK(vmsim_set_trace(trace));
    setenv("RECORDING", trace, 1);
    setenv("POLICY", name, 1);
    rng = model_rng(round);
}

/*
 * The output has the placements, the last space's maps, and the figures. The program cannot see a
 * plan's regions, so those are left out.
 */
static void replay(void)
{
    EXPECT_OK(shell_after("vmsim replay $RECORDING --policy $POLICY --seed 7 --placements placed "
                          "--maps --format json >figures 2>maps || exit",
                          "cat placed; grep -v '  region [^r]' maps | tac | sed '/^# root/q' | tac;"
                          "cat figures"));
}

static const char *next_line(const char *text)
{
    return strchr(text, '\n') + 1;
}

/* A trace has the address that each mapping got, though not that of a region. */
static size_t expect_recorded_placements(void)
{
    FILE *file = fopen(trace, "re");
    const char *row = next_line(output);
    size_t placements = 0;
    for (char line[512]; fgets(line, sizeof line, file);) {
        const bool is_map = strncmp(line, "map ", 4) == 0;
        if ((is_map || strncmp(line, "region ", 7) == 0) && !strstr(line, " at=") &&
            !strstr(line, " fixed") && !strstr(line, " failed=")) {
            EXPECT(!is_map ||
                   strtoull(line + 4, NULL, 16) == strtoull(strchr(row, ',') + 1, NULL, 16));
            row = next_line(row);
            placements++;
        }
    }
    fclose(file);
    EXPECT_EQ(*row, '#');
    return placements;
}

/* The other spaces have ended, so the program's own is listed last.
 */
static void expect_same_tree(void)
{
    vmsim_map_entry_t *entries = calloc(MAX_ENTRIES, sizeof *entries);
    size_t count;
    EXPECT_OK(vmsim_list_maps(vmsim_default_process(), vmsim_default_root(), entries, MAX_ENTRIES,
                              &count));
    const char *line = strstr(output, "# root");
    for (const vmsim_map_entry_t *entry = entries + 1; entry < entries + count; entry++) {
        char expected[96];
        line = next_line(line);
        if (entry->is_mapping) {
            snprintf(expected, sizeof expected, "%08" PRIx64 "-%08" PRIx64 " %c%c",
                     entry->range.start, entry->range.end,
                     entry->prot & VMSIM_PROT_READ ? 'r' : '-',
                     entry->prot & VMSIM_PROT_WRITE ? 'w' : '-');
        } else {
            snprintf(expected, sizeof expected, "region r%" PRIu64 " 0x%" PRIx64 "-0x%" PRIx64,
                     entry->koid, entry->range.start, entry->range.end);
        }
        line += strspn(line, "# ");
        ck_assert_msg(strncmp(line, expected, strlen(expected)) == 0, "%s, not %.80s", expected,
                      line);
    }
    free(entries);
    EXPECT_EQ(*next_line(line), '{');
    EXPECT_TEXT(output, "\"relocated\": 0,");
    EXPECT_TEXT(output, "\"skipped_events\": 0,");
    EXPECT_TEXT(output, "\"unknown_ranges\": 0,");
    EXPECT_TEXT(output, "\"recorded_failures_with_room\": 0,");
}

static void expect_round_trip(size_t least_placements)
{
    replay();
    EXPECT(expect_recorded_placements() >= least_placements);
    expect_same_tree();
    unlink(trace);
}

static size_t some_pages(uint64_t most)
{
    return (1 + rng_below(&rng, most)) * PAGE;
}

struct region {
    zx_handle_t handle;
    zx_vaddr_t base;
    size_t size;
};

/* Chooses how something is to be placed. Many of the choices will fail, as they should. */
static zx_vm_option_t some_placement(const struct region *parent, size_t *offset)
{
    const zx_vm_option_t align = one_in(&rng, 4) ? ZX_VM_ALIGN_64KB : 0;
    const uint64_t how = rng_below(&rng, 5);
    *offset = how < 2 ? some_pages(parent->size / PAGE) : 0;
    if (how == 0) {
        return ZX_VM_SPECIFIC;
    }
    return how == 1 ? ZX_VM_OFFSET_IS_UPPER_LIMIT | align : align;
}

static void allocate_region(const struct region *parent, struct region *child)
{
    size_t offset;
    const zx_vm_option_t options = some_placement(parent, &offset);
    struct region made = {.size = some_pages(parent->size / PAGE / 3 + 1)};
    if (zx_vmar_allocate(parent->handle, CAN_MAP | options | (one_in(&rng, 2) ? ZX_VM_COMPACT : 0),
                         offset, made.size, &made.handle, &made.base) == ZX_OK) {
        *child = made;
    }
}

static void map_object(const struct region *parent, zx_handle_t vmo)
{
    size_t offset;
    zx_vm_option_t options = some_placement(parent, &offset);
    options = options == ZX_VM_SPECIFIC && one_in(&rng, 2) ? ZX_VM_SPECIFIC_OVERWRITE : options;
    zx_vaddr_t address;
    if (zx_vmar_map(parent->handle, READ_WRITE | options, offset, vmo, some_pages(8),
                    some_pages(24), &address) == ZX_OK) {
        *(volatile char *)address = 1;
    }
}

static void change_range(const struct region *region)
{
    const size_t size = some_pages(region->size / PAGE);
    const zx_vaddr_t start = region->base + some_pages((region->size - size) / PAGE + 1) - PAGE;
    if (one_in(&rng, 2)) {
        zx_vmar_unmap(region->handle, start, size);
    } else {
        zx_vmar_protect(region->handle, ZX_VM_PERM_READ, start, PAGE);
    }
}

static void replace_object(zx_handle_t original, zx_handle_t *child)
{
    const uint32_t kind = one_in(&rng, 2) ? ZX_VMO_CHILD_SNAPSHOT : ZX_VMO_CHILD_SLICE;
    EXPECT_OK(zx_handle_close(*child));
    EXPECT_OK(zx_vmo_create_child(original, kind, 0, MIB, child));
}

/* A slot may hold a region that has been destroyed, whose calls then fail. */
static void use_zircon(void)
{
    struct region regions[SLOTS] = {{.size = 16 * MIB}};
    zx_handle_t vmo;
    zx_handle_t child = ZX_HANDLE_INVALID;
    EXPECT_OK(zx_vmo_create(MIB, 0, &vmo));
    replace_object(vmo, &child);
    EXPECT_OK(zx_vmar_allocate(zx_vmar_root_self(), CAN_MAP | ZX_VM_ALIGN_2MB, 0, regions->size,
                               &regions->handle, &regions->base));
    for (size_t i = 1; i < SLOTS; i++) {
        regions[i] = regions[0];
    }
    for (size_t step = 0; step < 2 * STEPS; step++) {
        const size_t slot = 1 + rng_below(&rng, SLOTS - 1);
        const struct region *region = &regions[rng_below(&rng, SLOTS)];
        const uint64_t action = rng_below(&rng, 32);
        if (action < 9) {
            allocate_region(region, &regions[slot]);
        } else if (action < 26) {
            map_object(region, one_in(&rng, 2) ? vmo : child);
        } else if (action < 30) {
            change_range(region);
        } else if (action == 30) {
            replace_object(vmo, &child);
        } else if (region->handle != regions->handle) {
            zx_vmar_destroy(region->handle);
        }
    }
}

static void allocate_with_mach(mach_vm_address_t near, mach_vm_address_t *block)
{
    const int how = one_in(&rng, 4) ? VM_FLAGS_RANDOM_ADDR : 0;
    const mach_vm_offset_t mask = one_in(&rng, 4) ? 64 * KIB - 1 : 0;
    mach_vm_address_t address = one_in(&rng, 2) ? near : 0;
    if (mach_vm_map(mach_task_self(), &address, some_pages(16), mask, VM_FLAGS_ANYWHERE | how,
                    MACH_PORT_NULL, 0, FALSE, VM_PROT_DEFAULT, VM_PROT_ALL,
                    VM_INHERIT_DEFAULT) == KERN_SUCCESS) {
        *block = address;
    }
}

static void use_mach(void)
{
    mach_vm_address_t blocks[SLOTS] = {0};
    const task_t self = mach_task_self();
    for (size_t step = 0; step < STEPS; step++) {
        mach_vm_address_t *block = &blocks[rng_below(&rng, SLOTS)];
        mach_vm_address_t other = blocks[rng_below(&rng, SLOTS)];
        vm_prot_t prot;
        switch (*block && other ? rng_below(&rng, 8) : 0) {
        case 1:
            mach_vm_deallocate(self, *block, some_pages(16));
            break;
        case 2:
            mach_vm_protect(self, *block, PAGE, one_in(&rng, 2), VM_PROT_READ);
            break;
        case 3:
            mach_vm_inherit(self, *block, PAGE, VM_INHERIT_SHARE);
            break;
        case 4:
            mach_vm_remap(self, block, PAGE, 0, VM_FLAGS_ANYWHERE, self, other, one_in(&rng, 2),
                          &prot, &prot, VM_INHERIT_DEFAULT);
            break;
        case 5:
            mach_vm_allocate(self, &other, some_pages(4), VM_FLAGS_FIXED | VM_FLAGS_OVERWRITE);
            break;
        default:
            allocate_with_mach(other, block);
        }
    }
    task_t child;
    EXPECT_OK(task_create(self, NULL, 0, TRUE, &child));
    EXPECT_OK(mach_vm_allocate(child, &(mach_vm_address_t){0}, PAGE, VM_FLAGS_ANYWHERE));
    EXPECT_OK(task_terminate(child));
}

static void use_haiku(void)
{
    area_id areas[SLOTS] = {0};
    void *address = NULL;
    for (size_t step = 0; step < STEPS; step++) {
        area_id *area = &areas[rng_below(&rng, SLOTS)];
        const uint32 spec = address && one_in(&rng, 3) ? B_BASE_ADDRESS : B_ANY_ADDRESS;
        switch (*area > 0 ? rng_below(&rng, 6) : 0) {
        case 1:
            delete_area(*area);
            break;
        case 2:
            resize_area(*area, some_pages(16));
            break;
        case 3:
            *area = clone_area("clone", &address, spec, B_READ_AREA, *area);
            break;
        case 4:
            _kern_reserve_address_range(&(addr_t){0}, B_ANY_ADDRESS, some_pages(16));
            break;
        default:
            *area = create_area("area", &address, spec, some_pages(16), B_NO_LOCK,
                                B_READ_AREA | B_WRITE_AREA);
        }
    }
}

/* The region is too small for all the segments, so some requests find no room. */
static void use_rtems(void)
{
    static _Alignas(64) char memory[16 * KIB];
    void *segments[SLOTS] = {0};
    rtems_id region;
    EXPECT_OK(rtems_region_create(rtems_build_name('T', 'R', 'I', 'P'), memory, sizeof memory, 64,
                                  RTEMS_DEFAULT_ATTRIBUTES, &region));
    for (size_t step = 0; step < STEPS; step++) {
        void **segment = &segments[rng_below(&rng, SLOTS)];
        const uintptr_t size = 1 + rng_below(&rng, 3 * KIB);
        if (!*segment) {
            rtems_region_get_segment(region, size, RTEMS_NO_WAIT, 0, segment);
        } else if (one_in(&rng, 3)) {
            rtems_region_resize_segment(region, *segment, size, &(uintptr_t){0});
        } else {
            EXPECT_OK(rtems_region_return_segment(region, *segment));
            *segment = NULL;
        }
    }
    for (size_t i = 0; i < SLOTS; i++) {
        rtems_region_return_segment(region, segments[i]);
    }
    EXPECT_OK(rtems_region_delete(region));
}

TEST_EACH(all_four_interfaces_replay_to_the_same_addresses, POLICIES + COUNT_OF(further_policies))
{
    start_recording(_i);
    use_zircon();
    use_rtems();
    use_haiku();
    use_mach();
    expect_round_trip(400);
}

/*
 * The parent has four pages, two written by call and two by store. Its snapshot's write copies one,
 * and the parent's write by call another. Once the parent is cut, the snapshot has its third page
 * to itself.
 */
TEST(a_recording_has_the_pages_of_objects)
{
    start_recording(0);
    zx_handle_t vmo;
    zx_handle_t copy;
    zx_vaddr_t views[2];
    EXPECT_OK(zx_vmo_create(4 * PAGE, ZX_VMO_RESIZABLE, &vmo));
    EXPECT_OK(zx_vmo_write(vmo, "ab", PAGE - 1, 2));
    EXPECT_OK(zx_vmar_map(zx_vmar_root_self(), READ_WRITE | ZX_VM_ALLOW_FAULTS, 0, vmo, 0, 4 * PAGE,
                          &views[0]));
    memset((void *)(views[0] + 2 * PAGE), 1, 2 * PAGE);
    EXPECT_OK(zx_vmo_create_child(vmo, ZX_VMO_CHILD_SNAPSHOT, 0, 4 * PAGE, &copy));
    EXPECT_OK(zx_vmar_map(zx_vmar_root_self(), READ_WRITE, 0, copy, 0, 4 * PAGE, &views[1]));
    *(volatile char *)(views[1] + 3 * PAGE) = 2;
    EXPECT_OK(zx_vmo_write(vmo, "c", 0, 1));
    EXPECT_OK(zx_vmo_set_size(vmo, 2 * PAGE));
    *(volatile char *)(views[1] + 2 * PAGE) = 2;
    replay();
    unlink(trace);
    EXPECT_TEXT(output, "\"copied_pages\": 2,");
    EXPECT_TEXT(output, "\"peak_resident_bytes\": 24576,");
}
