/* mach_make_memory_entry_64. */
#include "compat/mach/ports.h"

#define ACCEPTED_BITS \
    (VM_PROT_ALL | VM_PROT_IS_MASK | MAP_MEM_NAMED_CREATE | MAP_MEM_USE_DATA_ADDR | \
     MAP_MEM_VM_COPY | MAP_MEM_VM_SHARE)

struct request {
    uint64_t offset;
    uint64_t size;
    vm_prot_t permission;
    mach_port_t parent;
    uint64_t *size_output;
    mach_port_t *entry_output;
};

/* The rights that the source must have. A mask takes what there is. */
static vm_prot_t required_rights(const struct request *request)
{
    return request->permission & VM_PROT_IS_MASK ? VM_PROT_NONE : request->permission & VM_PROT_ALL;
}

static kern_return_t from_zeros(const struct request *request, struct memory_entry *memory)
{
    vmsim_range_t pages;
    struct extent zeros;
    const kern_return_t status = touched_pages(0, request->size, &pages)
                                     ? extent_create(pages, &zeros)
                                     : KERN_INVALID_ARGUMENT;
    return status == KERN_SUCCESS ? extent_list_add(&memory->extents, &zeros) : status;
}

static kern_return_t from_parent(const struct request *request, struct memory_entry *memory)
{
    const struct memory_entry *parent = find_memory(request->parent);
    if (!parent) {
        return KERN_INVALID_ARGUMENT;
    }
    if (required_rights(request) & ~parent->rights) {
        return KERN_PROTECTION_FAILURE;
    }
    const bool by_data = (request->permission & MAP_MEM_USE_DATA_ADDR) != 0;
    uint64_t offset;
    vmsim_range_t offsets;
    if (!checked_add(request->offset, by_data ? parent->data_offset : 0, &offset) ||
        !touched_pages(offset, request->size, &offsets) ||
        offsets.end > range_size(extent_list_range(&parent->extents))) {
        return KERN_INVALID_ARGUMENT;
    }
    memory->rights &= parent->rights;
    memory->data_offset = by_data ? offset % MACH_PAGE : 0;
    return extent_list_add_part(&memory->extents, &parent->extents, offsets);
}

static bool continues(const struct map_entry *lower, const struct map_entry *upper)
{
    return lower->range.end == upper->range.start && lower->object == upper->object &&
           (lower->object == 0 || lower->offset + range_size(lower->range) == upper->offset);
}

/* The part of the range that shows the first object. Adjacent anonymous entries count as one. */
static vmsim_range_t first_object_in(const struct task *task, vmsim_range_t range)
{
    vmsim_range_t rest = range;
    struct map_entry last;
    if (!take_entry(task, &rest, &last)) {
        return range;
    }
    for (struct map_entry next; take_entry(task, &rest, &next) && continues(&last, &next);) {
        last = next;
    }
    return (vmsim_range_t){range.start, last.range.end};
}

static kern_return_t from_task(const struct task *task, const struct request *request,
                               struct memory_entry *memory)
{
    const bool copy = (request->permission & MAP_MEM_VM_COPY) != 0;
    vmsim_range_t pages;
    if (!touched_pages(request->offset, request->size, &pages)) {
        return KERN_INVALID_ARGUMENT;
    }
    if (!copy && !(request->permission & MAP_MEM_VM_SHARE)) {
        pages = first_object_in(task, pages);
    }
    kern_return_t status =
        check_access(task, pages, copy ? VM_PROT_READ : required_rights(request));
    status = status == KERN_SUCCESS ? extent_list_add_range(&memory->extents, task, pages, copy)
                                    : status;
    for (size_t i = 0; !copy && i < memory->extents.count; i++) {
        memory->rights &= memory->extents.items[i].traits.protection;
    }
    memory->data_offset =
        request->permission & MAP_MEM_USE_DATA_ADDR ? request->offset % MACH_PAGE : 0;
    return status;
}

static kern_return_t gather(const struct task *task, const struct request *request,
                            struct memory_entry *memory)
{
    if (request->permission & MAP_MEM_NAMED_CREATE) {
        return from_zeros(request, memory);
    }
    return request->parent == MACH_PORT_NULL ? from_task(task, request, memory)
                                             : from_parent(request, memory);
}

/* Sets `name` and `size` only when it makes an entry. */
static kern_return_t make_entry(const struct task *task, const struct request *request,
                                mach_port_t *name, uint64_t *size)
{
    if (!flags_within(request->permission, ACCEPTED_BITS)) {
        return KERN_INVALID_ARGUMENT;
    }
    if (request->size == 0) {
        return request->permission & MAP_MEM_NAMED_CREATE ? KERN_SUCCESS : KERN_INVALID_ARGUMENT;
    }
    struct memory_entry memory = {.rights = request->permission & VM_PROT_ALL};
    kern_return_t status = gather(task, request, &memory);
    status = status == KERN_SUCCESS ? refault_output(request->size_output, sizeof *size) : status;
    status = status == KERN_SUCCESS ? refault_output(request->entry_output, sizeof *name) : status;
    status = status == KERN_SUCCESS ? add_memory_port(&memory, name) : status;
    if (status != KERN_SUCCESS) {
        extent_list_unshare(&memory.extents, task);
        extent_list_close(&memory.extents);
        return status;
    }
    *size = range_size(extent_list_range(&memory.extents)) - memory.data_offset;
    return KERN_SUCCESS;
}

static kern_return_t answer(const struct task *task, struct request *request)
{
    mach_port_t name = MACH_PORT_NULL;
    uint64_t covered = 0;
    if (!load_output(&request->size, request->size_output, sizeof covered) ||
        !is_output(request->entry_output, sizeof name)) {
        return KERN_INVALID_ARGUMENT;
    }
    const kern_return_t status = make_entry(task, request, &name, &covered);
    store_output(request->size_output, &covered, sizeof covered);
    store_output(request->entry_output, &name, sizeof name);
    return status;
}

kern_return_t mach_make_memory_entry_64(vm_map_t task, memory_object_size_t *size,
                                        memory_object_offset_t offset, vm_prot_t permission,
                                        mach_port_t *entry, mem_entry_name_port_t parent)
{
    struct request request = {.offset = offset, .permission = permission, .parent = parent};
    request.size_output = size;
    request.entry_output = entry;
    const struct task *source;
    const kern_return_t status = enter_task(task, &source);
    return leave_task(status == KERN_SUCCESS ? answer(source, &request) : status);
}
