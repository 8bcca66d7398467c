/* Tasks, inheritance and ports. */
#include "tests/compat/mach/support.h"

#include <mach/mach.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

static void expect_no_destination(task_t task)
{
    vm_address_t address = SPARE;
    vm_size_t size = PAGE;
    vm_prot_t prot;
    mach_port_t name;
    int info[9];
    mach_msg_type_number_t count = 9;
    const kern_return_t statuses[] = {
        vm_allocate(task, &address, PAGE, 0),
        vm_deallocate(task, SPARE, PAGE),
        vm_protect(task, SPARE, PAGE, FALSE, VM_PROT_READ),
        vm_inherit(task, SPARE, PAGE, VM_INHERIT_NONE),
        vm_region_64(task, &address, &size, VM_REGION_BASIC_INFO_64, info, &count, &name),
        vm_read(task, SPARE, PAGE, &address, &count),
        vm_read_overwrite(task, SPARE, PAGE, SPARE, &size),
        vm_write(task, SPARE, (vm_offset_t)info, 1),
        vm_copy(task, SPARE, PAGE, SPARE),
        vm_map(task, &address, PAGE, 0, 0, MACH_PORT_NULL, 0, FALSE, 0, 0, VM_INHERIT_NONE),
        vm_remap(task, &address, PAGE, 0, 0, SELF, SPARE, FALSE, &prot, &prot, VM_INHERIT_NONE),
        vm_wire(mach_host_self(), task, SPARE, PAGE, VM_PROT_READ),
        mach_make_memory_entry_64(task, &size, SPARE, VM_PROT_READ, &name, MACH_PORT_NULL),
        mach_port_deallocate(task, MACH_PORT_NULL),
    };
    for (size_t i = 0; i < COUNT_OF(statuses); i++) {
        EXPECT_EQ(statuses[i], MACH_SEND_INVALID_DEST);
    }
}

MACH_TEST(name_that_is_no_task_is_an_invalid_destination)
{
    expect_no_destination(TASK_NULL);
    expect_no_destination(MACH_PORT_DEAD);
    expect_no_destination(UNKNOWN_PORT);
    expect_no_destination(mach_host_self());
}

MACH_TEST(task_calls_check_their_arguments)
{
    task_t child;
    EXPECT_EQ(task_create(TASK_NULL, NULL, 0, TRUE, &child), KERN_INVALID_TASK);
    EXPECT_EQ(task_create(UNKNOWN_PORT, NULL, 0, TRUE, &child), MACH_SEND_INVALID_DEST);
    EXPECT_EQ(task_create(SELF, NULL, 0, TRUE, NULL), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(task_terminate(TASK_NULL), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(task_terminate(SELF), KERN_FAILURE);
}

MACH_TEST(child_that_does_not_inherit_is_empty)
{
    const uint64_t base = new_pages(1);
    EXPECT(!is_mapped(new_empty_task(), base));
}

MACH_TEST(each_range_is_copied_shared_or_left_out_down_the_generations)
{
    const uint64_t base = new_pages(3);
    EXPECT_OK(vm_inherit(SELF, base + PAGE, PAGE, VM_INHERIT_SHARE));
    EXPECT_OK(vm_inherit(SELF, base + 2 * PAGE, PAGE, VM_INHERIT_NONE));
    const task_t child = new_child(SELF);
    poke(child, base, 1);
    const task_t grandchild = new_child(child);
    EXPECT_OK(task_terminate(child));
    poke(grandchild, base + PAGE, 2);
    EXPECT(*bytes_at(base) == 0 && peek(grandchild, base) == 1);
    EXPECT(*bytes_at(base + PAGE) == 2 && region_at(SELF, base + PAGE).info.shared);
    EXPECT(!is_mapped(grandchild, base + 2 * PAGE));
}

MACH_TEST(inherited_copy_takes_frames_only_when_written)
{
    const uint64_t base = new_pages(32);
    fill(base, 32 * PAGE);
    const uint64_t before = default_machine_info().used_frames;
    const task_t child = new_child(SELF);
    EXPECT_EQ(default_machine_info().used_frames, before);
    poke(child, base, 0);
    EXPECT_EQ(default_machine_info().used_frames, before + 1);
}

MACH_TEST(child_keeps_both_protections_and_can_change_its_own)
{
    const uint64_t base = new_pages(1);
    *bytes_at(base) = 6;
    limit_pages(base, 1, VM_PROT_READ | VM_PROT_EXECUTE);
    protect_pages(base, 1, VM_PROT_NONE);
    const task_t child = new_child(SELF);
    EXPECT_EQ(region_at(child, base).info.protection, VM_PROT_NONE);
    EXPECT_EQ(region_at(child, base).info.max_protection, VM_PROT_READ | VM_PROT_EXECUTE);
    EXPECT_OK(vm_protect(child, base, PAGE, FALSE, VM_PROT_READ));
    EXPECT_EQ(peek(child, base), 6);
    EXPECT_EQ(probe(base, VMSIM_PROT_READ), VMSIM_ACCESS_DENIED);
}

MACH_TEST(terminated_task_leaves_a_dead_name)
{
    const task_t child = new_empty_task();
    EXPECT_OK(task_terminate(child));
    expect_no_destination(child);
    EXPECT_EQ(task_terminate(child), MACH_SEND_INVALID_DEST);
    EXPECT_OK(mach_port_deallocate(SELF, child));
    EXPECT_EQ(mach_port_deallocate(SELF, child), KERN_INVALID_NAME);
    EXPECT(new_empty_task() != child);
}

MACH_TEST(port_deallocate_knows_the_special_names)
{
    EXPECT_OK(mach_port_deallocate(SELF, MACH_PORT_NULL));
    EXPECT_OK(mach_port_deallocate(SELF, MACH_PORT_DEAD));
    EXPECT_OK(mach_port_deallocate(SELF, mach_host_self()));
    EXPECT_EQ(mach_port_deallocate(SELF, UNKNOWN_PORT), KERN_INVALID_NAME);
    EXPECT_EQ(mach_port_deallocate(SELF, vmsim_default_root()), KERN_INVALID_NAME);
    const task_t child = new_empty_task();
    EXPECT_EQ(mach_port_deallocate(child, child), KERN_INVALID_NAME);
}

/* Makes and ends a task, a memory entry and several kinds of mapping. */
static void use_everything(void)
{
    vm_address_t base = 0;
    vm_offset_t data;
    mach_msg_type_number_t count;
    memory_object_size_t size = PAGE;
    mach_port_t entry;
    EXPECT_OK(vm_allocate(SELF, &base, 4 * PAGE, VM_FLAGS_ANYWHERE));
    fill(base, 4 * PAGE);
    wire_pages(SELF, base, 1, VM_PROT_READ);
    const task_t child = new_child(SELF);
    EXPECT_OK(mach_make_memory_entry_64(child, &size, base, VM_PROT_READ, &entry, MACH_PORT_NULL));
    EXPECT_OK(vm_read(child, base, 4 * PAGE, &data, &count));
    EXPECT(holds_pattern(data, count, 0));
    free_pages(data, 4);
    free_pages(base, 4);
    EXPECT_OK(mach_port_deallocate(SELF, child));
    EXPECT_OK(mach_port_deallocate(SELF, entry));
}

MACH_TEST(nothing_is_left_once_the_ports_and_ranges_have_gone)
{
    EXPECT(!is_mapped(SELF, SPARE));
    const vmsim_machine_info_t before = default_machine_info();
    use_everything();
    EXPECT_EQ(default_machine_info().objects, before.objects);
    EXPECT_EQ(default_machine_info().used_frames, before.used_frames);
}

static void *keep_busy(void *stop)
{
    do {
        use_everything();
    } while (!atomic_load((atomic_bool *)stop));
    return NULL;
}

MACH_TEST(threads_and_host_forks_find_the_calls_whole)
{
    atomic_bool stop = false;
    pthread_t thread;
    use_everything();
    EXPECT_OK(pthread_create(&thread, NULL, keep_busy, &stop));
    for (int round = 0; round < 20; round++) {
        use_everything();
        const pid_t pid = fork();
        if (pid == 0) {
            vm_address_t address = 0;
            _exit(vm_allocate(SELF, &address, PAGE, VM_FLAGS_ANYWHERE));
        }
        int status;
        EXPECT(waitpid(pid, &status, 0) == pid && status == 0);
    }
    atomic_store(&stop, true);
    EXPECT_OK(pthread_join(thread, NULL));
}
