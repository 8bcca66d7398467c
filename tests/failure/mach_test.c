/* The sweep of the Mach interface. */
#include "tests/failure/host.h"
#include "tests/failure/sweep.h"

#include <mach/mach.h>
#include <mach/mach_time.h>
#include <mach/mach_vm.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* <mach.h> declares these, but cannot be included beside Apple's header. */
kern_return_t mach_classic_vm_allocate(vm_task_t task, vm_address_t *address, vm_size_t size,
                                       boolean_t anywhere);
kern_return_t mach_classic_vm_map(vm_task_t task, vm_address_t *address, vm_size_t size,
                                  vm_address_t mask, boolean_t anywhere, memory_object_t entry,
                                  vm_offset_t offset, boolean_t copy, vm_prot_t protection,
                                  vm_prot_t maximum, vm_inherit_t inheritance);
kern_return_t mach_classic_vm_region(vm_task_t task, vm_address_t *address, vm_size_t *size,
                                     vm_prot_t *protection, vm_prot_t *maximum,
                                     vm_inherit_t *inheritance, boolean_t *shared,
                                     mach_port_t *object_name, vm_offset_t *offset);
kern_return_t mach_classic_task_create(task_t parent, boolean_t inherit_memory, task_t *child);

/*
 * Three entries in a row, which hold data, and one apart.
 *
 *     [ plain ][ shared with `entry` ][ wired ]     [ target ]
 */
#define SIZE (3 * PAGE)
#define PLAIN (16 * MIB)
#define SHARED (PLAIN + SIZE)
#define WIRED (SHARED + SIZE)
#define TARGET (32 * MIB)
#define SELF mach_task_self()
#define HOST mach_host_self()
#define ANYWHERE VM_FLAGS_ANYWHERE
#define HANDLE (&out->handles[0])
#define STATE (&out->protections[0])
#define INFO ((vm_region_info_t)out->buffer)

static mach_port_t entry;
static task_t child;
static bool is_started; /* or else the view must make no call, since it would be the first */

static void allocate_with_data(vm_address_t address, size_t size, size_t shift)
{
    EXPECT_OK(vm_allocate(SELF, &address, size, VM_FLAGS_FIXED));
    memcpy((void *)address, pattern() + shift, size);
    is_started = true;
}

static struct fixture usual(void)
{
    const struct fixture f = default_fixture();
    memory_object_size_t size = SIZE;
    allocate_with_data(WIRED, SIZE, 0);
    EXPECT_OK(vm_wire(HOST, SELF, WIRED, SIZE, VM_PROT_READ));
    allocate_with_data(SHARED, SIZE, 1);
    EXPECT_OK(vm_inherit(SELF, SHARED, SIZE, VM_INHERIT_SHARE));
    EXPECT_OK(
        mach_make_memory_entry_64(SELF, &size, SHARED, VM_PROT_DEFAULT, &entry, MACH_PORT_NULL));
    allocate_with_data(PLAIN, SIZE, 2);
    allocate_with_data(TARGET, 2 * SIZE, 3);
    out->address = PLAIN;
    out->size = 2 * SIZE;
    out->count = TASK_INFO_MAX;
    return f;
}

static struct fixture aimed_at_the_target(void)
{
    const struct fixture f = usual();
    out->address = TARGET + PAGE;
    return f;
}

static struct fixture plain_is_read_only(void)
{
    const struct fixture f = usual();
    EXPECT_OK(vm_protect(SELF, PLAIN, SIZE, TRUE, VM_PROT_READ));
    return f;
}

static struct fixture all_is_wired(void)
{
    const struct fixture f = usual();
    EXPECT_OK(vm_wire(HOST, SELF, PLAIN, 2 * SIZE, VM_PROT_READ));
    return f;
}

static struct fixture with_a_child(void)
{
    const struct fixture f = usual();
    EXPECT_OK(task_create(SELF, NULL, 0, TRUE, &child));
    EXPECT_OK(vm_wire(HOST, child, SHARED, SIZE, VM_PROT_READ));
    return f;
}

/* The target is purgeable, and `entry` names it. */
static struct fixture with_volatile_memory(void)
{
    const struct fixture f = usual();
    vm_address_t address = TARGET;
    memory_object_size_t size = SIZE;
    EXPECT_OK(vm_allocate(SELF, &address, SIZE, VM_FLAGS_OVERWRITE | VM_FLAGS_PURGABLE));
    EXPECT_OK(
        mach_make_memory_entry_64(SELF, &size, TARGET, VM_PROT_DEFAULT, &entry, MACH_PORT_NULL));
    EXPECT_OK(
        vm_purgable_control(SELF, TARGET, VM_PURGABLE_SET_STATE, &(int){VM_PURGABLE_VOLATILE}));
    memcpy((void *)TARGET, pattern(), SIZE);
    *STATE = VM_PURGABLE_EMPTY;
    return f;
}

static struct fixture wanting_to_read(void)
{
    const struct fixture f = usual();
    out->protections[0] = out->protections[1] = VM_PROT_READ;
    return f;
}

/* The call then takes the caller's variables out of the page tables, with the rest of the entry. */
static struct fixture outputs_are_in_the_source(void)
{
    const struct fixture f = default_fixture();
    const size_t room = align_up(sizeof *out, PAGE);
    allocate_with_data(PLAIN - room, room + PAGE, 0);
    allocate_with_data(TARGET, PAGE, 1);
    out = memset((void *)(PLAIN - room), 0, sizeof *out);
    out->size = PAGE;
    return f;
}

/* The attributes of each address, wherever the entries are cut. */
static uint64_t view(void)
{
    uint64_t hash = 0;
    vm_region_basic_info_data_64_t info;
    mach_msg_type_number_t count = VM_REGION_BASIC_INFO_COUNT_64;
    mach_port_t name;
    vm_size_t size;
    for (vm_address_t address = 0;
         is_started && vm_region_64(SELF, &address, &size, VM_REGION_BASIC_INFO_64,
                                    (vm_region_info_t)&info, &count, &name) == 0;
         address += size) {
        hash += hash_range((vmsim_range_t){address, address + size},
                           HASH((uint64_t)info.protection, (uint64_t)info.max_protection,
                                info.inheritance, info.shared != 0, info.user_wired_count));
    }
    return hash;
}

/* A call that has a twin with the same arguments. */
#define SWEEP_TWINS(function, ...) SWEEP(function, __VA_ARGS__) SWEEP(mach_##function, __VA_ARGS__)

/* "Entries may have been given their objects." */
#define GETS_OBJECTS .may_change = BACKING | PAGES, .may_end_with = BACKING

/* "A copy may stop part-way." Bytes that cannot be shared are written, into pages of their own. */
#define COPIES .may_change = BACKING | BYTES | PAGES, .may_end_with = BACKING | PAGES

/* clang-format off */
SWEEP(vm_allocate, first_call, (SELF, &out->address, SIZE, ANYWHERE), default_fixture,
      .may_change = HANDLES)
SWEEP(mach_classic_vm_allocate, anywhere, (SELF, &out->address, SIZE, TRUE), usual)
SWEEP(mach_vm_allocate, over_an_entry, (SELF, &out->address, PAGE, VM_FLAGS_OVERWRITE),
      aimed_at_the_target)
SWEEP(mach_vm_allocate, over_wired_entries, (SELF, &out->address, 3 * SIZE, VM_FLAGS_OVERWRITE),
      all_is_wired)
SWEEP(vm_deallocate, a_wired_middle, (SELF, WIRED + PAGE, PAGE), usual)
SWEEP(mach_vm_deallocate, several, (SELF, PLAIN + PAGE, 2 * SIZE), all_is_wired)
SWEEP_TWINS(vm_inherit, several, (SELF, PLAIN + PAGE, 2 * SIZE, VM_INHERIT_NONE), usual)

SWEEP(vm_protect, several, (SELF, PLAIN + PAGE, 2 * SIZE, FALSE, VM_PROT_READ), usual)
SWEEP(mach_vm_protect, maximum_over_pins, (SELF, PLAIN + PAGE, 2 * SIZE, TRUE, VM_PROT_READ), usual)
SWEEP(mach_vm_protect, copying_one,
      (SELF, SHARED + PAGE, PAGE, FALSE, VM_PROT_READ | VM_PROT_COPY), usual)
/* "With VM_PROT_COPY, some of the entries may have become private copies." */
SWEEP(mach_vm_protect, copying_several,
      (SELF, PLAIN + PAGE, 2 * SIZE, FALSE, VM_PROT_READ | VM_PROT_COPY), plain_is_read_only,
      .may_change = BACKING | PAGES | VIEW, .may_end_with = BACKING)

SWEEP(vm_wire, a_middle, (HOST, SELF, PLAIN + PAGE, PAGE, VM_PROT_READ), usual, GETS_OBJECTS)
SWEEP(mach_vm_wire, several, (HOST, SELF, PLAIN + PAGE, 2 * SIZE, VM_PROT_READ), usual,
      GETS_OBJECTS)
SWEEP(mach_vm_wire, read_only, (HOST, SELF, PLAIN + PAGE, PAGE, VM_PROT_READ), plain_is_read_only,
      GETS_OBJECTS)
SWEEP(mach_vm_wire, undoing_several, (HOST, SELF, PLAIN + PAGE, 2 * SIZE, VM_PROT_NONE),
      all_is_wired)

SWEEP(vm_allocate, purgeable, (SELF, &out->address, SIZE, ANYWHERE | VM_FLAGS_PURGABLE), usual)
SWEEP(vm_allocate, superpages, (SELF, &out->address, SIZE, ANYWHERE | VM_FLAGS_SUPERPAGE_SIZE_ANY),
      usual)
SWEEP_TWINS(vm_purgable_control, emptying, (SELF, TARGET, VM_PURGABLE_SET_STATE, STATE),
      with_volatile_memory)
SWEEP(task_info, purgeable, (SELF, TASK_VM_INFO_PURGEABLE, INFO, &out->count), with_volatile_memory)

SWEEP(vm_read, one_entry, (SELF, PLAIN, SIZE, &out->address, &out->count), usual, GETS_OBJECTS)
SWEEP(mach_vm_read, several, (SELF, PLAIN + 9, 2 * SIZE + PAGE, &out->address, &out->count), usual,
      GETS_OBJECTS)
SWEEP(vm_read_overwrite, to_the_host,
      (SELF, PLAIN, SIZE, (vm_address_t)out->buffer, &out->size), usual, GETS_OBJECTS)
SWEEP(mach_vm_read_overwrite, whole_pages, (SELF, PLAIN, SIZE, TARGET, &out->size), usual,
      COPIES)
SWEEP(vm_write, from_the_host, (SELF, TARGET + 9, (vm_offset_t)pattern(), PAGE), usual,
      GETS_OBJECTS)
SWEEP(mach_vm_write, to_a_child, (child, PLAIN, TARGET, SIZE), with_a_child, COPIES)
SWEEP(vm_copy, with_head_and_tail, (SELF, PLAIN + 9, 2 * PAGE, TARGET + 9), usual, COPIES)
SWEEP(mach_vm_copy, onto_several, (SELF, TARGET, 2 * SIZE, PLAIN + PAGE), usual, COPIES)

SWEEP(vm_map, shared,
      (SELF, &out->address, SIZE, 0, ANYWHERE, entry, 0, FALSE, VM_PROT_READ, VM_PROT_READ,
       VM_INHERIT_COPY), usual)
SWEEP(mach_vm_map, a_copy_over_an_entry,
      (SELF, &out->address, SIZE, 0, VM_FLAGS_OVERWRITE, entry, 0, TRUE, VM_PROT_READ, VM_PROT_READ,
       VM_INHERIT_COPY), aimed_at_the_target)
SWEEP(mach_classic_vm_map, zeros,
      (SELF, &out->address, SIZE, 0, TRUE, MACH_PORT_NULL, 0, FALSE, VM_PROT_READ, VM_PROT_READ,
       VM_INHERIT_COPY), usual)
SWEEP(vm_remap, sharing_several,
      (SELF, &out->address, 2 * SIZE, 0, ANYWHERE, SELF, PLAIN + PAGE, FALSE, &out->protections[0],
       &out->protections[1], VM_INHERIT_COPY), usual, GETS_OBJECTS)
/* "Overwriting with several entries may leave the target unmapped." */
SWEEP(mach_vm_remap, copying_several_over_an_entry,
      (SELF, &out->address, SIZE, 0, VM_FLAGS_OVERWRITE, SELF, PLAIN + PAGE, TRUE,
       &out->protections[0], &out->protections[1], VM_INHERIT_COPY), aimed_at_the_target,
      .may_change = LAYOUT | BACKING | BYTES | PAGES | VIEW, .may_end_with = BACKING)

SWEEP_TWINS(vm_remap_new, sharing_one,
      (SELF, &out->address, PAGE, 0, ANYWHERE, SELF, SHARED, FALSE, &out->protections[0],
       &out->protections[1], VM_INHERIT_COPY), wanting_to_read)
SWEEP(vm_map_64, zeros,
      (SELF, &out->address, SIZE, 0, ANYWHERE, MACH_PORT_NULL, 0, FALSE, VM_PROT_READ, VM_PROT_READ,
       VM_INHERIT_COPY), usual)

SWEEP(mach_memory_object_memory_entry, zeros, (HOST, TRUE, SIZE, VM_PROT_READ, 0, HANDLE), usual)
SWEEP(mach_memory_object_memory_entry_64, zeros, (HOST, TRUE, SIZE, VM_PROT_READ, 0, HANDLE), usual)
SWEEP(mach_make_memory_entry, reusing,
      (SELF, &out->size, SHARED, VM_PROT_READ | MAP_MEM_NAMED_REUSE, HANDLE, entry), usual)
SWEEP(mach_make_memory_entry_64, zeros,
      (SELF, &out->size, 0, VM_PROT_READ | MAP_MEM_NAMED_CREATE, HANDLE, MACH_PORT_NULL), usual)
SWEEP(mach_make_memory_entry_64, sharing_several,
      (SELF, &out->size, PLAIN + PAGE, VM_PROT_READ | MAP_MEM_VM_SHARE, HANDLE, MACH_PORT_NULL),
      usual, .may_change = BACKING, .may_end_with = BACKING)

SWEEP(task_create, inheriting, (SELF, NULL, 0, TRUE, HANDLE), usual, GETS_OBJECTS)
SWEEP(mach_classic_task_create, empty, (SELF, FALSE, HANDLE), usual)
SWEEP(task_terminate, with_wired_memory, (child), with_a_child)
SWEEP(mach_port_deallocate, a_task, (SELF, child), with_a_child)
SWEEP(mach_port_mod_refs, a_task, (SELF, child, MACH_PORT_RIGHT_SEND, -1), with_a_child)

/* POSIX's calls give -1 and an errno. */
#define AS_MACH(call) ((call) == 0 ? KERN_SUCCESS : KERN_RESOURCE_SHORTAGE)
SWEEP_THROUGH(vm_deallocate, through_munmap, AS_MACH(munmap((void *)(WIRED + PAGE), PAGE)), usual)
SWEEP_THROUGH(vm_wire, through_mlock, AS_MACH(mlock2((void *)(PLAIN + PAGE), PAGE, 0)), usual,
      GETS_OBJECTS)

/* A variable that cannot be faulted in at the start is one that cannot be read and written. */
#define OUTPUTS_FAULT(more) outputs_are_in_the_source, .other_status = KERN_INVALID_ARGUMENT, \
      .may_change = BACKING | PAGES | (more), .may_end_with = BACKING | BYTES | PAGES
SWEEP(vm_read, into_its_source, (SELF, PLAIN, PAGE, &out->address, &out->count), OUTPUTS_FAULT(0))
SWEEP(vm_read_overwrite, into_its_source, (SELF, PLAIN, PAGE, TARGET, &out->size),
      OUTPUTS_FAULT(BYTES))
SWEEP(vm_remap, into_its_source,
      (SELF, &out->address, PAGE, 0, ANYWHERE, SELF, PLAIN, FALSE, &out->protections[0],
       &out->protections[1], VM_INHERIT_COPY), OUTPUTS_FAULT(0))
SWEEP(mach_make_memory_entry_64, into_its_source,
      (SELF, &out->size, PLAIN, VM_PROT_READ, HANDLE, MACH_PORT_NULL),
      OUTPUTS_FAULT(0))
SWEEP(task_create, into_its_source, (SELF, NULL, 0, TRUE, HANDLE), OUTPUTS_FAULT(0))
/* clang-format on */

static kern_return_t refusal_without_a_listing(vm_address_t address, vm_size_t size)
{
    host_fail_countdown = 1;
    const kern_return_t status = vm_allocate(SELF, &address, size, VM_FLAGS_FIXED);
    const bool allocated = host_fail_countdown == 0;
    host_fail_countdown = 0;
    EXPECT(!allocated);
    return status;
}

/* The host has a page of its own in the window, with free addresses on both sides. */
TEST(a_refused_fixed_allocation_does_not_list_the_task)
{
    void *const page = (void *)(64 * MIB);
    EXPECT(mmap(page, PAGE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) ==
           page);
    usual();
    EXPECT_EQ(refusal_without_a_listing(PLAIN, PAGE), KERN_NO_SPACE);
    EXPECT_EQ(refusal_without_a_listing(64 * MIB - PAGE, 3 * PAGE), KERN_INVALID_ADDRESS);
}

/* Gives a call the room for any structure. */
static mach_msg_type_number_t *room(void)
{
    out->count = TASK_INFO_MAX;
    return &out->count;
}

static void call_the_rest_that_report(void)
{
    uint64_t *const address = &out->address;
    NEVER(vm_region, (SELF, address, &out->size, VM_REGION_EXTENDED_INFO, INFO, room(), HANDLE));
    NEVER(vm_region_64, (SELF, address, &out->size, VM_REGION_TOP_INFO, INFO, room(), HANDLE));
    NEVER(mach_vm_region, (SELF, address, &out->size, VM_REGION_TOP_INFO, INFO, room(), HANDLE));
    NEVER(vm_region_recurse_64, (SELF, address, &out->size, HANDLE, INFO, room()));
    NEVER(mach_vm_region_recurse, (SELF, address, &out->size, HANDLE, INFO, room()));
    NEVER(host_info, (HOST, HOST_BASIC_INFO, INFO, room()));
    NEVER(host_statistics, (HOST, HOST_VM_INFO, INFO, room()));
    NEVER(host_statistics64, (HOST, HOST_VM_INFO64, INFO, room()));
    NEVER(mach_port_get_refs, (SELF, entry, MACH_PORT_RIGHT_SEND, &out->count));
    NEVER(task_for_pid, (SELF, getpid(), HANDLE));
    NEVER(pid_for_task, (SELF, INFO));
    NEVER(mach_timebase_info, (&(mach_timebase_info_data_t){0}));
    NEVER_THROUGH(mach_absolute_time, mach_absolute_time() > 0);
    EXPECT(freopen("/dev/null", "w", stderr));
    NEVER_THROUGH(mach_error, (mach_error("", KERN_SUCCESS), true));
}

static void call_the_rest(void)
{
    vm_inherit_t inheritance;
    boolean_t shared;
    call_the_rest_that_report();
    NEVER(mach_memory_entry_purgable_control,
          (entry, VM_PURGABLE_SET_STATE, &(int){VM_PURGABLE_NONVOLATILE}));
    NEVER(vm_behavior_set, (SELF, PLAIN, 3 * SIZE, VM_BEHAVIOR_WILLNEED));
    NEVER(mach_vm_behavior_set, (SELF, PLAIN, 3 * SIZE, VM_BEHAVIOR_WILLNEED));
    NEVER(vm_msync, (SELF, SHARED, 2 * SIZE, VM_SYNC_KILLPAGES));
    NEVER(mach_vm_msync, (SELF, SHARED, 2 * SIZE, VM_SYNC_KILLPAGES));
    NEVER(host_page_size, (HOST, &out->size));
    NEVER_THROUGH(mach_error_string, mach_error_string(KERN_SUCCESS) != NULL);
    NEVER_THROUGH(mach_host_self, mach_host_self() != MACH_PORT_NULL);
    NEVER_THROUGH(mach_task_self, (mach_task_self)() == SELF);
    NEVER(mach_classic_vm_region,
          (SELF, &out->address, &out->size, &out->protections[0], &out->protections[1],
           &inheritance, &shared, HANDLE, out->buffer));
}

const struct interface interface = {
    .library = "libvmsim-mach",
    .no_memory = KERN_RESOURCE_SHORTAGE,
    .view = view,
    .set_up_for_the_rest = with_volatile_memory,
    .call_the_rest = call_the_rest,
};
