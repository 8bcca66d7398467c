/* vm_read, vm_read_overwrite, vm_write and vm_copy. */
#include "compat/mach/image.h"
#include "compat/mach/place.h"
#include "compat/mach/ports.h"

static kern_return_t map_copy(const struct span *source, vm_offset_t *data,
                              mach_msg_type_number_t *count, uint64_t *address)
{
    struct extent image;
    const uint64_t offset = offset_after_read(source);
    kern_return_t status = span_check(source, VM_PROT_READ);
    status = status == KERN_SUCCESS ? span_capture(source, offset, &image) : status;
    if (status != KERN_SUCCESS) {
        return status;
    }
    status = refault_output(data, sizeof *data);
    status = status == KERN_SUCCESS ? refault_output(count, sizeof *count) : status;
    if (status == KERN_SUCCESS) {
        status = place_extent(own_task(), &(struct destination){.flags = VM_FLAGS_ANYWHERE}, &image,
                              address);
        *address += offset;
    }
    extent_close(&image);
    return status;
}

static kern_return_t read_to_new_memory(const struct span *source, vm_offset_t *data,
                                        mach_msg_type_number_t *count)
{
    if (source->size > UINT32_MAX || !is_output(data, sizeof *data) ||
        !is_output(count, sizeof *count)) {
        return KERN_INVALID_ARGUMENT;
    }
    const mach_msg_type_number_t size = (mach_msg_type_number_t)source->size;
    uint64_t address = 0;
    const kern_return_t status = size == 0 ? KERN_SUCCESS : map_copy(source, data, count, &address);
    if (status == KERN_SUCCESS) {
        store_output(data, &address, sizeof *data);
        store_output(count, &size, sizeof *count);
    }
    return status;
}

kern_return_t mach_vm_read(vm_map_t task, mach_vm_address_t address, mach_vm_size_t size,
                           vm_offset_t *data, mach_msg_type_number_t *count)
{
    struct span source = {.address = address, .size = size};
    const kern_return_t status = enter_task(task, &source.task);
    return leave_task(status == KERN_SUCCESS ? read_to_new_memory(&source, data, count) : status);
}

static kern_return_t check_and_copy(const struct span *target, const struct span *source)
{
    if (source->size == 0) {
        return KERN_SUCCESS;
    }
    kern_return_t status = span_check(source, VM_PROT_READ);
    status = status == KERN_SUCCESS ? span_check(target, VM_PROT_WRITE) : status;
    return status == KERN_SUCCESS ? span_copy(target, source) : status;
}

static kern_return_t read_over(const struct span *source, uint64_t data, uint64_t *copied)
{
    if (!is_output(copied, sizeof *copied)) {
        return KERN_INVALID_ARGUMENT;
    }
    kern_return_t status = check_and_copy(&(struct span){own_task(), data, source->size}, source);
    status = status == KERN_SUCCESS ? refault_output(copied, sizeof *copied) : status;
    if (status == KERN_SUCCESS) {
        store_output(copied, &source->size, sizeof *copied);
    }
    return status;
}

kern_return_t mach_vm_read_overwrite(vm_map_t task, mach_vm_address_t address, mach_vm_size_t size,
                                     mach_vm_address_t data, mach_vm_size_t *copied)
{
    struct span source = {.address = address, .size = size};
    const kern_return_t status = enter_task(task, &source.task);
    return leave_task(status == KERN_SUCCESS ? read_over(&source, data, copied) : status);
}

/* On Mach the data travels in the request, so bad data is a failure to send. */
static kern_return_t write_data(const struct span *target, uint64_t data)
{
    const struct span source = {own_task(), data, target->size};
    if (source.size == 0) {
        return KERN_SUCCESS;
    }
    if (span_check(&source, VM_PROT_READ) != KERN_SUCCESS) {
        return MACH_SEND_INVALID_MEMORY;
    }
    const kern_return_t status = span_check(target, VM_PROT_WRITE);
    return status == KERN_SUCCESS ? span_copy(target, &source) : status;
}

kern_return_t mach_vm_write(vm_map_t task, mach_vm_address_t address, vm_offset_t data,
                            mach_msg_type_number_t count)
{
    struct span target = {.address = address, .size = count};
    const kern_return_t status = enter_task(task, &target.task);
    return leave_task(status == KERN_SUCCESS ? write_data(&target, data) : status);
}

kern_return_t mach_vm_copy(vm_map_t task, mach_vm_address_t source, mach_vm_size_t size,
                           mach_vm_address_t target)
{
    struct span from = {.address = source, .size = size};
    const kern_return_t status = enter_task(task, &from.task);
    return leave_task(status == KERN_SUCCESS
                          ? check_and_copy(&(struct span){from.task, target, size}, &from)
                          : status);
}
