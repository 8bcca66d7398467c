/* vm_map, vm_remap and memory entries. */
#include "tests/compat/mach/support.h"

#include <mach/mach.h>

/* The arguments of vm_map or vm_remap. */
struct call {
    task_t task;
    vm_address_t address;
    vm_size_t size;
    vm_address_t mask;
    int flags;
    mach_port_t port;
    vm_offset_t offset;
    boolean_t copy;
    vm_prot_t protection;
    vm_prot_t maximum;
    vm_inherit_t inheritance;
};

static struct call usual(mach_port_t port, uint64_t offset, uint64_t size)
{
    return (struct call){SELF,
                         0,
                         size,
                         0,
                         VM_FLAGS_ANYWHERE,
                         port,
                         offset,
                         FALSE,
                         VM_PROT_DEFAULT,
                         VM_PROT_DEFAULT,
                         VM_INHERIT_COPY};
}

static kern_return_t map(struct call *call)
{
    return vm_map(call->task, &call->address, call->size, call->mask, call->flags, call->port,
                  call->offset, call->copy, call->protection, call->maximum, call->inheritance);
}

static kern_return_t remap(struct call *call)
{
    return vm_remap(call->task, &call->address, call->size, call->mask, call->flags, call->port,
                    call->offset, call->copy, &call->protection, &call->maximum, call->inheritance);
}

/* Makes the call with one argument changed. */
#define EXPECT_WITH(function, call, field, value, status) \
    do { \
        struct call changed = (call); \
        changed.field = (value); \
        EXPECT_EQ(function(&changed), status); \
    } while (0)

static uint64_t view_of(mach_port_t entry, uint64_t size)
{
    struct call call = usual(entry, 0, size);
    EXPECT_OK(map(&call));
    return call.address;
}

static mach_port_t new_entry(uint64_t offset, uint64_t size, vm_prot_t permission,
                             mach_port_t parent, uint64_t expected_size)
{
    mach_port_t entry;
    EXPECT_OK(mach_make_memory_entry_64(SELF, &size, offset, permission, &entry, parent));
    EXPECT_EQ(size, expected_size);
    return entry;
}

static mach_port_t new_memory(uint64_t pages, vm_prot_t rights)
{
    return new_entry(0, pages * PAGE, MAP_MEM_NAMED_CREATE | rights, MACH_PORT_NULL, pages * PAGE);
}

/* Also checks that both outputs are left alone. */
static kern_return_t no_entry(uint64_t offset, uint64_t size, vm_prot_t permission,
                              mach_port_t parent)
{
    mach_port_t entry = UNKNOWN_PORT;
    memory_object_size_t covered = size;
    const kern_return_t status =
        mach_make_memory_entry_64(SELF, &covered, offset, permission, &entry, parent);
    EXPECT(covered == size && entry == UNKNOWN_PORT);
    return status;
}

/* Two pages in a row, each with an object of its own. */
static uint64_t two_objects(void)
{
    for (uint64_t page = 0; page < 2; page++) {
        struct call call = usual(new_memory(1, VM_PROT_DEFAULT), 0, PAGE);
        call.address = SPARE;
        EXPECT_OK(map(&call));
    }
    fill(SPARE, 2 * PAGE);
    return SPARE;
}

MACH_TEST(map_of_no_port_gives_zeros_with_the_attributes_asked_for)
{
    struct call call = usual(MACH_PORT_NULL, UINT64_MAX, 1);
    call.copy = TRUE;
    call.maximum = VM_PROT_READ | VM_PROT_EXECUTE;
    call.inheritance = VM_INHERIT_NONE;
    EXPECT_OK(map(&call));
    const struct region region = region_at(SELF, call.address);
    EXPECT(region.size == PAGE && region.info.protection == VM_PROT_READ);
    EXPECT(region.info.max_protection == call.maximum &&
           region.info.inheritance == VM_INHERIT_NONE);
    EXPECT_EQ(*bytes_at(call.address), 0);
}

MACH_TEST(map_refuses_bad_arguments)
{
    const struct call call = usual(MACH_PORT_NULL, 0, PAGE);
    EXPECT_WITH(map, call, flags, VM_FLAGS_RESILIENT_MEDIA, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(map, call, protection, 8, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(map, call, maximum, VM_PROT_COPY, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(map, call, inheritance, VM_INHERIT_DONATE_COPY, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(map, call, size, 0, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(map, call, size, UINT64_MAX, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(map, call, port, SELF, KERN_INVALID_OBJECT);
}

MACH_TEST(map_anywhere_takes_the_address_as_a_lower_bound)
{
    struct call call = usual(MACH_PORT_NULL, 0, 2 * PAGE);
    EXPECT_WITH(map, call, address, own_limits().end - PAGE, KERN_NO_SPACE);
    EXPECT_WITH(map, call, address, UINT64_MAX, KERN_NO_SPACE);
    call.address = SPARE + 1;
    EXPECT_OK(map(&call));
    EXPECT_EQ(call.address, SPARE + PAGE);
}

MACH_TEST(bits_of_the_mask_are_zero_in_the_result)
{
    static const uint64_t masks[] = {0x1fffff, 0x10000, UINT64_C(0xffffffff00000000)};
    struct call call = usual(MACH_PORT_NULL, 0, PAGE);
    for (size_t i = 0; i < COUNT_OF(masks); i++) {
        call.address = SPARE + 0x11000;
        call.mask = masks[i];
        EXPECT_OK(map(&call));
        EXPECT_EQ(call.address & masks[i], 0);
    }
    EXPECT_WITH(map, call, address, 4 * GIB, KERN_NO_SPACE);
    EXPECT_WITH(map, call, mask, UINT64_MAX, KERN_NO_SPACE);
    EXPECT_WITH(map, call, mask, UINT64_MAX >> 1, KERN_NO_SPACE);
}

MACH_TEST(fixed_map_rounds_and_checks_its_address)
{
    struct call call = usual(MACH_PORT_NULL, 0, 2);
    call.flags = VM_FLAGS_FIXED;
    call.address = SPARE + 2 * PAGE - 1;
    EXPECT_WITH(map, call, mask, 0xffff, KERN_NO_SPACE);
    EXPECT_WITH(map, call, address, LAST_PAGE, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(map, call, address, 0, KERN_INVALID_ADDRESS);
    EXPECT_OK(map(&call));
    EXPECT(call.address == SPARE + PAGE && region_at(SELF, call.address).size == PAGE);
    EXPECT_EQ(map(&call), KERN_NO_SPACE);
}

MACH_TEST(views_of_an_entry_share_it_and_outlive_its_port)
{
    const mach_port_t entry = new_memory(2, VM_PROT_DEFAULT);
    const uint64_t view = view_of(entry, 2 * PAGE);
    struct call call = usual(entry, PAGE, PAGE);
    call.task = new_empty_task();
    EXPECT_OK(map(&call));
    EXPECT_OK(mach_port_deallocate(SELF, entry));
    poke(call.task, call.address, 8);
    EXPECT(*bytes_at(view) == 0 && *bytes_at(view + PAGE) == 8);
    EXPECT_EQ(region_at(call.task, call.address).info.offset, PAGE);
    EXPECT_EQ(map(&call), KERN_INVALID_OBJECT);
}

MACH_TEST(map_with_copy_is_private)
{
    struct call call = usual(new_memory(1, VM_PROT_DEFAULT), 0, PAGE);
    const uint64_t view = view_of(call.port, PAGE);
    *bytes_at(view) = 1;
    call.copy = TRUE;
    EXPECT_OK(map(&call));
    *bytes_at(view) = 2;
    EXPECT_EQ(*bytes_at(call.address), 1);
}

MACH_TEST(map_stays_within_the_rights_and_the_size_of_the_entry)
{
    struct call call = usual(new_memory(2, VM_PROT_DEFAULT), PAGE, PAGE);
    EXPECT_WITH(map, call, protection, VM_PROT_ALL, KERN_INVALID_RIGHT);
    EXPECT_WITH(map, call, maximum, VM_PROT_ALL, KERN_INVALID_RIGHT);
    EXPECT_WITH(map, call, size, PAGE + 1, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(map, call, offset, LAST_PAGE, KERN_INVALID_ARGUMENT);
    call.protection = call.maximum = VM_PROT_ALL | VM_PROT_IS_MASK;
    EXPECT_OK(map(&call));
    EXPECT_EQ(region_at(SELF, call.address).info.max_protection, VM_PROT_DEFAULT);
}

MACH_TEST(entry_shares_a_range_and_outlives_it)
{
    const uint64_t base = new_pages(3);
    const uint64_t view =
        view_of(new_entry(base + PAGE, 1, VM_PROT_DEFAULT, MACH_PORT_NULL, PAGE), PAGE);
    fill(base, 3 * PAGE);
    free_pages(base, 3);
    EXPECT(holds_pattern(view, PAGE, PAGE));
}

MACH_TEST(entry_shrinks_to_the_first_object_unless_it_shares_the_range)
{
    const uint64_t base = two_objects();
    new_entry(base, 2 * PAGE, VM_PROT_DEFAULT, MACH_PORT_NULL, PAGE);
    const mach_port_t entry =
        new_entry(base, 2 * PAGE, MAP_MEM_VM_SHARE | VM_PROT_DEFAULT, MACH_PORT_NULL, 2 * PAGE);
    const uint64_t view = view_of(entry, 2 * PAGE);
    EXPECT(holds_pattern(view, 2 * PAGE, 0));
    *bytes_at(view + PAGE) = 0;
    EXPECT_EQ(*bytes_at(base + PAGE), 0);
}

MACH_TEST(entry_spans_a_change_of_protection_within_one_object)
{
    const uint64_t base = view_of(new_memory(3, VM_PROT_DEFAULT), 3 * PAGE);
    protect_pages(base + PAGE, 1, VM_PROT_READ);
    new_entry(base, 3 * PAGE, VM_PROT_READ, MACH_PORT_NULL, 3 * PAGE);
}

MACH_TEST(copying_entry_is_a_snapshot)
{
    const uint64_t base = two_objects();
    const mach_port_t entry =
        new_entry(base, 2 * PAGE, MAP_MEM_VM_COPY | VM_PROT_DEFAULT, MACH_PORT_NULL, 2 * PAGE);
    *bytes_at(base) = 0;
    EXPECT(holds_pattern(view_of(entry, 2 * PAGE), 2 * PAGE, 0));
}

MACH_TEST(entry_with_a_parent_is_a_part_of_it)
{
    const mach_port_t parent = new_memory(3, VM_PROT_DEFAULT);
    const mach_port_t part = new_entry(PAGE, PAGE, VM_PROT_DEFAULT, parent, PAGE);
    fill(view_of(parent, 3 * PAGE), 3 * PAGE);
    EXPECT_EQ(no_entry(PAGE, 3 * PAGE, VM_PROT_READ, parent), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(no_entry(0, PAGE, VM_PROT_ALL, parent), KERN_PROTECTION_FAILURE);
    EXPECT_OK(mach_port_deallocate(SELF, parent));
    EXPECT_EQ(no_entry(0, PAGE, VM_PROT_READ, parent), KERN_INVALID_ARGUMENT);
    EXPECT(holds_pattern(view_of(part, PAGE), PAGE, PAGE));
}

MACH_TEST(entry_can_remember_where_its_data_starts)
{
    const uint64_t base = new_pages(2);
    fill(base, 2 * PAGE);
    struct call call = usual(MACH_PORT_NULL, 0, PAGE);
    memory_object_size_t size = PAGE;
    EXPECT_OK(mach_make_memory_entry_64(SELF, &size, base + 50,
                                        MAP_MEM_USE_DATA_ADDR | VM_PROT_DEFAULT, &call.port,
                                        MACH_PORT_NULL));
    call.flags |= VM_FLAGS_RETURN_DATA_ADDR;
    EXPECT_OK(map(&call));
    EXPECT(holds_pattern(call.address, PAGE, 50));
}

MACH_TEST(failed_entry_leaves_the_size_and_the_port_alone)
{
    const uint64_t base = new_pages(1);
    EXPECT_EQ(no_entry(base, 0, VM_PROT_READ, MACH_PORT_NULL), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(no_entry(base, PAGE, VM_PROT_COPY, MACH_PORT_NULL), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(no_entry(0, PAGE, MAP_MEM_NAMED_CREATE | MAP_MEM_USE_DATA_ADDR, MACH_PORT_NULL),
              KERN_INVALID_ARGUMENT);
    EXPECT_EQ(no_entry(0, LAST_PAGE, MAP_MEM_NAMED_CREATE, MACH_PORT_NULL), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(no_entry(base, UINT64_MAX, VM_PROT_READ, MACH_PORT_NULL), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(no_entry(base - PAGE, 2 * PAGE, VM_PROT_READ, MACH_PORT_NULL), KERN_INVALID_ADDRESS);
    EXPECT_EQ(no_entry(base, 2 * PAGE, MAP_MEM_VM_SHARE, MACH_PORT_NULL), KERN_INVALID_ADDRESS);
    limit_pages(base, 1, VM_PROT_READ);
    EXPECT_EQ(no_entry(base, PAGE, VM_PROT_DEFAULT, MACH_PORT_NULL), KERN_PROTECTION_FAILURE);
    EXPECT_EQ(no_entry(base, PAGE, VM_PROT_WRITE | VM_PROT_IS_MASK, MACH_PORT_NULL),
              KERN_PROTECTION_FAILURE);
    EXPECT(!region_at(SELF, base).info.shared);
}

MACH_TEST(an_empty_new_entry_and_a_change_of_cache_mode_give_no_port)
{
    EXPECT_EQ(new_entry(0, 0, MAP_MEM_NAMED_CREATE, MACH_PORT_NULL, 0), MACH_PORT_NULL);
    vm_prot_t permission = MAP_MEM_ONLY;
    SET_MAP_MEM(MAP_MEM_COPYBACK, permission);
    EXPECT_EQ(new_entry(0, PAGE, permission, new_memory(1, VM_PROT_DEFAULT), PAGE), MACH_PORT_NULL);
    EXPECT_EQ(no_entry(0, PAGE, permission, MACH_PORT_NULL), KERN_INVALID_ARGUMENT);
}

static const vm_prot_t list_kinds[] = {MAP_MEM_VM_COPY, MAP_MEM_VM_SHARE};

static mach_port_t entry_for(uint64_t address, uint64_t pages, vm_prot_t kind)
{
    return new_entry(address, pages * PAGE, kind | VM_PROT_DEFAULT, MACH_PORT_NULL, pages * PAGE);
}

MACH_TEST(a_user_tag_survives_a_copying_or_sharing_entry_unless_the_mapper_gives_one)
{
    for (int tag = 1; tag <= 2; tag++) {
        vm_address_t address = SPARE + (vm_address_t)(tag - 1) * PAGE;
        EXPECT_OK(vm_allocate(SELF, &address, PAGE, VM_MAKE_TAG(tag)));
    }
    for (size_t i = 0; i < COUNT_OF(list_kinds); i++) {
        struct call call = usual(entry_for(SPARE, 2, list_kinds[i]), 0, 2 * PAGE);
        EXPECT_OK(map(&call));
        EXPECT(usage_at(call.address).user_tag == 1 && usage_at(call.address + PAGE).user_tag == 2);
        call.flags |= VM_MAKE_TAG(VM_MEMORY_APPLICATION_SPECIFIC_1);
        EXPECT_OK(map(&call));
        EXPECT_EQ(usage_at(call.address + PAGE).user_tag, 240);
    }
    EXPECT_EQ(usage_at(view_of(entry_for(SPARE, 1, 0), PAGE)).user_tag, 0);
}

MACH_TEST(an_unaligned_offset_into_a_plain_entry_needs_return_data_addr)
{
    struct call call = usual(new_memory(2, VM_PROT_DEFAULT), 50, PAGE);
    fill(view_of(call.port, 2 * PAGE), 2 * PAGE);
    EXPECT_EQ(map(&call), KERN_INVALID_ARGUMENT);
    EXPECT_WITH(map, call, flags, VM_FLAGS_ANYWHERE | VM_FLAGS_RETURN_4K_DATA_ADDR,
                KERN_INVALID_ARGUMENT);
    call.flags |= VM_FLAGS_RETURN_DATA_ADDR;
    EXPECT_OK(map(&call));
    EXPECT(holds_pattern(call.address, PAGE, 50));
    EXPECT_WITH(map, call, offset, PAGE + 1, KERN_INVALID_ARGUMENT);
}

MACH_TEST(the_kernel_dialect_maps_a_copying_or_sharing_entry_whole)
{
    const uint64_t base = new_pages(3);
    fill(base, 3 * PAGE);
    for (size_t i = 0; i < COUNT_OF(list_kinds); i++) {
        struct call call = usual(entry_for(base, 3, list_kinds[i]), PAGE, PAGE);
        EXPECT_WITH(map, call, size, 2 * PAGE + 1, KERN_INVALID_ARGUMENT);
        EXPECT_OK(map(&call));
        const uint64_t size = region_at(SELF, call.address).size;
        EXPECT_EQ(size / PAGE, by_dialect(1, 3));
        EXPECT(holds_pattern(call.address, size, by_dialect(true, false) ? PAGE : 0));
        mach_port_t part;
        EXPECT_EQ(mach_make_memory_entry(SELF, &call.size, PAGE, VM_PROT_READ, &part, call.port),
                  by_dialect(KERN_SUCCESS, KERN_INVALID_ARGUMENT));
    }
    struct call plain = usual(entry_for(base, 3, 0), PAGE, PAGE);
    EXPECT_OK(map(&plain));
    EXPECT_EQ(region_at(SELF, plain.address).size, PAGE);
}

static mach_port_urefs_t references_to(mach_port_t name, mach_port_right_t right)
{
    mach_port_urefs_t references;
    EXPECT_OK(mach_port_get_refs(SELF, name, right, &references));
    return references;
}

MACH_TEST(named_reuse_gives_the_parent_again_only_for_the_same_pages)
{
    const vm_prot_t reuse = MAP_MEM_NAMED_REUSE | VM_PROT_DEFAULT;
    const uint64_t base = new_pages(3);
    fill(base, 3 * PAGE);
    const mach_port_t parent = entry_for(base, 2, 0);
    EXPECT(new_entry(base, PAGE, reuse, parent, PAGE) != parent);
    EXPECT(new_entry(new_pages(2), 2 * PAGE, reuse, parent, 2 * PAGE) != parent);
    const mach_port_t shifted = new_entry(base + PAGE, 2 * PAGE, reuse, parent, 2 * PAGE);
    EXPECT(shifted != parent && holds_pattern(view_of(shifted, 2 * PAGE), 2 * PAGE, PAGE));
    EXPECT_EQ(new_entry(base, 2 * PAGE, reuse, parent, 2 * PAGE), parent);
    EXPECT_OK(mach_port_deallocate(SELF, parent));
    EXPECT(holds_pattern(view_of(parent, 2 * PAGE), 2 * PAGE, 0));
    EXPECT_OK(mach_port_deallocate(SELF, parent));
    EXPECT_EQ(mach_port_deallocate(SELF, parent), KERN_INVALID_NAME);
}

MACH_TEST(a_port_lasts_as_long_as_its_references)
{
    const mach_port_t entry = new_memory(1, VM_PROT_DEFAULT);
    EXPECT_OK(mach_port_mod_refs(SELF, entry, MACH_PORT_RIGHT_SEND, 2));
    EXPECT_EQ(mach_port_mod_refs(SELF, entry, MACH_PORT_RIGHT_SEND, -4), KERN_INVALID_VALUE);
    EXPECT_EQ(mach_port_mod_refs(SELF, entry, MACH_PORT_RIGHT_RECEIVE, -1), KERN_INVALID_RIGHT);
    EXPECT_EQ(mach_port_mod_refs(SELF, entry, MACH_PORT_RIGHT_NUMBER, -1), KERN_INVALID_VALUE);
    EXPECT_EQ(references_to(entry, MACH_PORT_RIGHT_SEND), 3);
    EXPECT_OK(mach_port_mod_refs(SELF, entry, MACH_PORT_RIGHT_SEND, -3));
    EXPECT_EQ(mach_port_mod_refs(SELF, entry, MACH_PORT_RIGHT_SEND, 1), KERN_INVALID_NAME);
    const task_t task = new_empty_task();
    EXPECT_OK(task_terminate(task));
    EXPECT_EQ(references_to(task, MACH_PORT_RIGHT_SEND), 0);
    EXPECT_EQ(references_to(task, MACH_PORT_RIGHT_DEAD_NAME), 1);
}

MACH_TEST(the_host_makes_an_entry_of_new_zeros)
{
    const host_t host = mach_host_self();
    struct call call = usual(MACH_PORT_NULL, 0, 2 * PAGE);
    EXPECT_OK(mach_memory_object_memory_entry_64(host, TRUE, PAGE + 1, VM_PROT_DEFAULT,
                                                 MEMORY_OBJECT_NULL, &call.port));
    EXPECT_WITH(map, call, maximum, VM_PROT_ALL, KERN_INVALID_RIGHT);
    EXPECT_WITH(map, call, size, 3 * PAGE, KERN_INVALID_ARGUMENT);
    EXPECT_OK(map(&call));
    *bytes_at(call.address + PAGE) += 4;
    EXPECT_EQ(*bytes_at(view_of(call.port, 2 * PAGE) + PAGE), 4);
    mach_port_t entry;
    EXPECT_EQ(mach_memory_object_memory_entry(HOST_NULL, TRUE, PAGE, 0, 0, &entry),
              KERN_INVALID_HOST);
    EXPECT_EQ(mach_memory_object_memory_entry(host, FALSE, PAGE, 0, 0, &entry),
              KERN_INVALID_ARGUMENT);
    EXPECT_EQ(mach_memory_object_memory_entry(host, TRUE, 0, 0, 0, &entry), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(mach_memory_object_memory_entry(host, TRUE, PAGE, 0, SELF, &entry),
              KERN_INVALID_ARGUMENT);
}

MACH_TEST(a_superpage_size_must_be_known_divide_the_size_and_come_alone)
{
    struct call call = usual(MACH_PORT_NULL, 0, 2 * MIB);
    call.flags |= VM_FLAGS_SUPERPAGE_SIZE_2MB;
    for (int kind = SUPERPAGE_SIZE_2MB + 1; kind < 8; kind++) {
        EXPECT_WITH(map, call, flags, VM_FLAGS_ANYWHERE | kind << 16, KERN_INVALID_ARGUMENT);
    }
    EXPECT_WITH(map, call, size, 2 * MIB + PAGE, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(map, call, flags, call.flags | VM_FLAGS_PURGABLE, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(map, call, flags, call.flags | VM_FLAGS_TPRO, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(map, call, port, new_memory(512, VM_PROT_DEFAULT), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(vm_allocate(SELF, &call.address, PAGE, call.flags), KERN_INVALID_ARGUMENT);
    EXPECT_OK(map(&call));
}

MACH_TEST(superpages_are_aligned_not_inherited_and_changed_whole)
{
    vm_address_t base = SPARE + PAGE;
    EXPECT_EQ(vm_allocate(SELF, &base, 2 * MIB, VM_FLAGS_SUPERPAGE_SIZE_2MB), KERN_NO_SPACE);
    EXPECT_OK(
        vm_allocate(SELF, &base, 4 * MIB + 1, VM_FLAGS_ANYWHERE | VM_FLAGS_SUPERPAGE_SIZE_ANY));
    EXPECT(base % (2 * MIB) == 0 && region_at(SELF, base).size == 6 * MIB);
    EXPECT_EQ(usage_at(base).share_mode, SM_LARGE_PAGE);
    EXPECT(!is_mapped(new_child(SELF), base));
    protect_pages(base + PAGE, 1, VM_PROT_READ);
    EXPECT_EQ(region_at(SELF, base).size, 2 * MIB);
    free_pages(base + 3 * MIB, 1);
    EXPECT(!is_mapped(SELF, base + 2 * MIB) && !is_mapped(SELF, base + 4 * MIB - 1));
    EXPECT(is_mapped(SELF, base + 2 * MIB - 1) && is_mapped(SELF, base + 4 * MIB));
}

MACH_TEST(remap_shares_with_another_task)
{
    const uint64_t base = new_pages(1);
    struct call call = usual(SELF, base, PAGE);
    call.task = new_empty_task();
    call.inheritance = VM_INHERIT_SHARE;
    EXPECT_OK(remap(&call));
    poke(call.task, call.address, 3);
    EXPECT_EQ(*bytes_at(base), 3);
    EXPECT_EQ(region_at(call.task, call.address).info.inheritance, VM_INHERIT_SHARE);
}

MACH_TEST(remap_copies_on_write)
{
    struct call call = usual(SELF, two_objects(), 2 * PAGE);
    call.copy = TRUE;
    const uint64_t before = default_machine_info().used_frames;
    EXPECT_OK(remap(&call));
    EXPECT_EQ(default_machine_info().used_frames, before);
    *bytes_at(call.offset) = 0;
    EXPECT(holds_pattern(call.address, 2 * PAGE, 0));
}

MACH_TEST(remap_reports_the_protections_that_all_entries_have)
{
    const uint64_t base = new_pages(2);
    protect_pages(base, 1, VM_PROT_READ | VM_PROT_EXECUTE);
    limit_pages(base + PAGE, 1, VM_PROT_DEFAULT);
    struct call call = usual(SELF, base, 2 * PAGE);
    EXPECT_OK(remap(&call));
    EXPECT(call.protection == VM_PROT_READ && call.maximum == VM_PROT_DEFAULT);
}

MACH_TEST(remap_covers_all_touched_pages_only_for_the_data_address)
{
    const uint64_t base = new_pages(2);
    fill(base, 2 * PAGE);
    struct call call = usual(SELF, base + PAGE - 1, 2);
    EXPECT_OK(remap(&call));
    EXPECT(holds_pattern(call.address, PAGE, 0) && !is_mapped(SELF, call.address + PAGE));
    call.flags |= VM_FLAGS_RETURN_DATA_ADDR;
    EXPECT_OK(remap(&call));
    EXPECT(holds_pattern(call.address, 2, PAGE - 1));
}

MACH_TEST(remap_can_overwrite_its_own_source)
{
    const uint64_t base = new_pages(3);
    fill(base, 3 * PAGE);
    struct call call = usual(SELF, base, 2 * PAGE);
    call.flags = VM_FLAGS_OVERWRITE;
    call.address = base + PAGE;
    EXPECT_OK(remap(&call));
    EXPECT(holds_pattern(base, PAGE, 0) && holds_pattern(base + PAGE, 2 * PAGE, 0));
}

MACH_TEST(failed_remap_changes_nothing)
{
    const uint64_t base = new_pages(3);
    struct call call = usual(SELF, base + PAGE, PAGE);
    call.address = base;
    EXPECT_WITH(remap, call, size, 0, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(remap, call, offset, LAST_PAGE, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(remap, call, inheritance, 3, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(remap, call, flags, VM_FLAGS_PURGABLE, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(remap, call, port, TASK_NULL, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(remap, call, size, 3 * PAGE, KERN_INVALID_ADDRESS);
    EXPECT_WITH(remap, call, flags, VM_FLAGS_FIXED, KERN_NO_SPACE);
    EXPECT(region_at(SELF, base).size == 3 * PAGE && !region_at(SELF, base).info.shared);
}

static kern_return_t remap_new(struct call *call)
{
    return vm_remap_new(call->task, &call->address, call->size, call->mask, call->flags, call->port,
                        call->offset, call->copy, &call->protection, &call->maximum,
                        call->inheritance);
}

MACH_TEST(remap_new_sets_the_protections_that_the_source_allows)
{
    const uint64_t base = new_pages(2);
    fill(base, 2 * PAGE);
    struct call call = usual(SELF, base + PAGE - 1, 2);
    EXPECT_WITH(remap_new, call, maximum, VM_PROT_READ, KERN_INVALID_ARGUMENT);
    EXPECT_WITH(remap_new, call, maximum, VM_PROT_ALL, KERN_PROTECTION_FAILURE);
    limit_pages(base, 2, VM_PROT_READ);
    EXPECT_EQ(remap_new(&call), KERN_PROTECTION_FAILURE);
    call.protection = VM_PROT_READ;
    EXPECT_EQ(remap_new(&call), KERN_PROTECTION_FAILURE);
    call.copy = TRUE;
    EXPECT_OK(remap_new(&call));
    EXPECT(holds_pattern(call.address, 2, PAGE - 1));
    const struct region region = region_at(SELF, call.address);
    EXPECT(region.info.protection == VM_PROT_READ && region.info.max_protection == VM_PROT_DEFAULT);
}
