#include "compat/mach/shim.h"

#include "compat/mach/place.h"
#include "compat/mach/ports.h"

#include <assert.h>
#include <pthread.h>

enum { LARGEST_OUTPUT = sizeof(vm_region_basic_info_data_64_t) };

/* Everything in which the dialects differ. */
static const struct dialect {
    vm_prot_t initial_protection;
} dialects[] = {
    [VMSIM_DIALECT_MANUAL] = {VM_PROT_ALL},
    [VMSIM_DIALECT_KERNEL] = {VM_PROT_DEFAULT},
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct task own;

vm_prot_t initial_protection(void)
{
    return dialects[vmsim_dialect()].initial_protection;
}

kern_return_t kern_status(vmsim_status_t status)
{
    switch (status) {
    case VMSIM_OK:
        return KERN_SUCCESS;
    case VMSIM_INVALID_ARGS:
        return KERN_INVALID_ARGUMENT;
    case VMSIM_ACCESS_DENIED:
        return KERN_PROTECTION_FAILURE;
    case VMSIM_NO_MEMORY:
    case VMSIM_UNAVAILABLE:
        return KERN_RESOURCE_SHORTAGE;
    case VMSIM_NO_SPACE:
    case VMSIM_OVERLAP:
        return KERN_NO_SPACE;
    case VMSIM_NOT_FOUND:
        return KERN_INVALID_ADDRESS;
    case VMSIM_OUT_OF_RANGE:
        return KERN_MEMORY_ERROR;
    default:
        return KERN_FAILURE;
    }
}

vmsim_process_t *caller(void)
{
    return vmsim_default_process();
}

const struct task *own_task(void)
{
    return &own;
}

struct task task_from_handles(vmsim_handle_t process, vmsim_handle_t root)
{
    struct task task = {.handle = process, .root = root};
    vmsim_vmar_info_t info = {0};
    vmsim_process_get(caller(), process, &task.process);
    vmsim_vmar_info(caller(), root, &info);
    task.limits = info.range;
    return task;
}

static void take_lock(void)
{
    pthread_mutex_lock(&lock);
}

static void release_lock(void)
{
    pthread_mutex_unlock(&lock);
}

/* Our fork hooks come after the machine's, so a fork takes the two locks in the order we do. */
static void start(void)
{
    vmsim_default_machine();
    pthread_atfork(take_lock, release_lock, release_lock);
}

/* If memory is too short for this, the next call tries again. */
static kern_return_t open_own_task(void)
{
    vmsim_handle_t process;
    kern_return_t status = find_host_regions(&(struct task){.root = vmsim_default_root()});
    if (status == KERN_SUCCESS) {
        status = kern_status(vmsim_process_open_self(caller(), &process));
    }
    if (status == KERN_SUCCESS) {
        own = task_from_handles(process, vmsim_default_root());
    }
    return status;
}

kern_return_t enter_task(task_t name, const struct task **task)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start);
    take_lock();
    *task = find_task(name);
    if (!*task) {
        return MACH_SEND_INVALID_DEST;
    }
    return own.process ? KERN_SUCCESS : open_own_task();
}

kern_return_t leave_task(kern_return_t status)
{
    release_lock();
    return status;
}

bool touched_pages(uint64_t address, uint64_t size, vmsim_range_t *pages)
{
    pages->start = align_down(address, MACH_PAGE);
    return checked_add(address, size, &pages->end) &&
           checked_align_up(pages->end, MACH_PAGE, &pages->end);
}

bool is_output(void *output, size_t size)
{
    uint8_t value[LARGEST_OUTPUT];
    assert(size <= sizeof value);
    return load_output(value, output, size);
}

kern_return_t regain_output(void *output, size_t size)
{
    return is_output(output, size) ? KERN_SUCCESS : KERN_RESOURCE_SHORTAGE;
}

void store_output(void *output, const void *value, size_t size)
{
    vmsim_checked_copy(output, value, size);
}
