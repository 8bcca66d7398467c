/* The calls that make memory entries. */
#include "compat/mach/ports.h"

#include <mach/mach_host.h>

#define CACHE_MODE_BITS 0xFF000000u
#define DATA_ADDRESS_BITS (MAP_MEM_USE_DATA_ADDR | MAP_MEM_4K_DATA_ADDR)
#define LIST_BITS (MAP_MEM_VM_COPY | MAP_MEM_VM_SHARE)
#define ACCEPTED_BITS \
    (VM_PROT_ALL | VM_PROT_IS_MASK | CACHE_MODE_BITS | DATA_ADDRESS_BITS | LIST_BITS | \
     MAP_MEM_ONLY | MAP_MEM_NAMED_CREATE | MAP_MEM_NAMED_REUSE | MAP_MEM_PURGABLE | \
     MAP_MEM_LEDGER_TAGGED | MAP_MEM_GRAB_SECLUDED)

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

/* MAP_MEM_4K_DATA_ADDR rounds the offset down to 4 KiB, which here is a whole page. */
static uint64_t data_offset_of(const struct request *request, uint64_t offset)
{
    return (request->permission & DATA_ADDRESS_BITS) == MAP_MEM_USE_DATA_ADDR ? offset % MACH_PAGE
                                                                              : 0;
}

static kern_return_t from_zeros(const struct request *request, struct memory_entry *memory)
{
    const bool purgeable = (request->permission & MAP_MEM_PURGABLE) != 0;
    vmsim_range_t pages;
    if (!touched_pages(request->offset, request->size, &pages) ||
        (request->permission & DATA_ADDRESS_BITS) ||
        (purgeable && !(request->permission & VM_PROT_WRITE))) {
        return KERN_INVALID_ARGUMENT;
    }
    struct extent zeros;
    const kern_return_t status =
        purgeable ? extent_create_purgeable(pages, &zeros) : extent_create(pages, &zeros);
    return status == KERN_SUCCESS ? extent_list_add(&memory->extents, &zeros) : status;
}

static kern_return_t from_parent(const struct request *request, struct memory_entry *memory)
{
    const struct memory_entry *parent = find_memory(request->parent);
    if (!parent || is_indivisible(parent)) {
        return KERN_INVALID_ARGUMENT;
    }
    if (required_rights(request) & ~parent->rights) {
        return KERN_PROTECTION_FAILURE;
    }
    const bool by_data = (request->permission & DATA_ADDRESS_BITS) != 0;
    uint64_t offset;
    vmsim_range_t offsets;
    if (!checked_add(request->offset, by_data ? parent->data_offset : 0, &offset) ||
        !touched_pages(offset, request->size, &offsets) ||
        offsets.end > range_size(extent_list_range(&parent->extents))) {
        return KERN_INVALID_ARGUMENT;
    }
    memory->rights &= parent->rights;
    memory->data_offset = data_offset_of(request, offset);
    memory->is_list = parent->is_list;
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
    memory->is_list = (request->permission & LIST_BITS) != 0;
    memory->data_offset = data_offset_of(request, request->offset);
    if (!memory->is_list) {
        pages = first_object_in(task, pages);
    }
    kern_return_t status =
        check_access(task, pages, copy ? VM_PROT_READ : required_rights(request));
    status = status == KERN_SUCCESS ? extent_list_add_range(&memory->extents, task, pages, copy)
                                    : status;
    for (size_t i = 0; i < memory->extents.count; i++) {
        struct traits *traits = &memory->extents.items[i].traits;
        memory->rights &= copy ? VM_PROT_ALL : traits->protection;
        /* A plain entry names an object, which has no tag. */
        traits->user_tag = memory->is_list ? traits->user_tag : 0;
    }
    const bool mask_left_nothing =
        !copy && (request->permission & VM_PROT_IS_MASK) && memory->rights == VM_PROT_NONE;
    return status == KERN_SUCCESS && mask_left_nothing ? KERN_PROTECTION_FAILURE : status;
}

static kern_return_t gather(const struct task *task, const struct request *request,
                            struct memory_entry *memory)
{
    if (request->permission & MAP_MEM_NAMED_CREATE) {
        return from_zeros(request, memory);
    }
    return request->parent == MACH_PORT_NULL ||
                   (request->permission & (LIST_BITS | MAP_MEM_NAMED_REUSE))
               ? from_task(task, request, memory)
               : from_parent(request, memory);
}

static uint64_t data_size(const struct memory_entry *memory)
{
    return range_size(extent_list_range(&memory->extents)) - memory->data_offset;
}

/* Whether the parent is a plain entry for the same bytes. As in XNU, its rights may differ. */
static bool can_reuse_parent(const struct request *request, const struct memory_entry *memory)
{
    const struct memory_entry *parent = find_memory(request->parent);
    if (!(request->permission & MAP_MEM_NAMED_REUSE) || !parent || parent->is_list ||
        memory->is_list) {
        return false;
    }
    const struct extent *theirs = &parent->extents.items[0];
    const struct extent *ours = &memory->extents.items[0];
    return extent_object(theirs).koid == extent_object(ours).koid &&
           theirs->offset == ours->offset && parent->data_offset == memory->data_offset &&
           data_size(parent) == data_size(memory);
}

/* Takes the memory over if it succeeds. */
static kern_return_t give_port(const struct request *request, struct memory_entry *memory,
                               mach_port_t *name)
{
    if (!can_reuse_parent(request, memory)) {
        return add_memory_port(memory, name);
    }
    extent_list_close(&memory->extents);
    retain_port(request->parent);
    *name = request->parent;
    return KERN_SUCCESS;
}

static kern_return_t make_entry(const struct task *task, const struct request *request)
{
    struct memory_entry memory = {.rights = request->permission & VM_PROT_ALL};
    mach_port_t name;
    uint64_t size;
    kern_return_t status = gather(task, request, &memory);
    status = status == KERN_SUCCESS ? refault_output(request->size_output, sizeof size) : status;
    status = status == KERN_SUCCESS ? refault_output(request->entry_output, sizeof name) : status;
    status = status == KERN_SUCCESS ? give_port(request, &memory, &name) : status;
    if (status != KERN_SUCCESS) {
        extent_list_unshare(&memory.extents, task);
        extent_list_close(&memory.extents);
        return status;
    }
    size = data_size(find_memory(name));
    store_output(request->size_output, &size, sizeof size);
    store_output(request->entry_output, &name, sizeof name);
    return KERN_SUCCESS;
}

/* MAP_MEM_ONLY sets the cache mode of a plain parent, and so has only its arguments to check. */
static bool accept_cache_mode(const struct request *request)
{
    const struct memory_entry *parent = find_memory(request->parent);
    return parent && !parent->is_list && !(request->permission & DATA_ADDRESS_BITS);
}

static kern_return_t answer(const struct task *task, struct request *request)
{
    if (!load_output(&request->size, request->size_output, sizeof request->size) ||
        !is_output(request->entry_output, sizeof *request->entry_output) ||
        !flags_within(request->permission, ACCEPTED_BITS)) {
        return KERN_INVALID_ARGUMENT;
    }
    const bool only_cache_mode = (request->permission & MAP_MEM_ONLY) != 0;
    if (!only_cache_mode && request->size != 0) {
        return make_entry(task, request);
    }
    if (only_cache_mode ? !accept_cache_mode(request)
                        : !(request->permission & MAP_MEM_NAMED_CREATE)) {
        return KERN_INVALID_ARGUMENT;
    }
    store_output(request->entry_output, &(mach_port_t){MACH_PORT_NULL}, sizeof(mach_port_t));
    return KERN_SUCCESS;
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

kern_return_t mach_memory_object_memory_entry_64(host_t host, boolean_t internal,
                                                 memory_object_size_t size, vm_prot_t permission,
                                                 memory_object_t pager, mach_port_t *entry)
{
    if (host != HOST_PORT) {
        return KERN_INVALID_HOST;
    }
    if (!internal || pager != MEMORY_OBJECT_NULL || size == 0 ||
        !flags_within(permission, VM_PROT_ALL | MAP_MEM_FLAGS_MASK | CACHE_MODE_BITS)) {
        return KERN_INVALID_ARGUMENT;
    }
    return mach_make_memory_entry_64(OWN_TASK_PORT, &size, 0,
                                     (permission & VM_PROT_ALL) | MAP_MEM_NAMED_CREATE, entry,
                                     MACH_PORT_NULL);
}
