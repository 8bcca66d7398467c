/*
 * The caller's ports. A port's name is one of the handles that it holds, so no name is used twice.
 * The references to the caller's own task and to the host are not counted, and never run out.
 */
#ifndef COMPAT_MACH_PORTS_H
#define COMPAT_MACH_PORTS_H

#include "compat/mach/extent.h"

struct memory_entry {
    struct extent_list extents;
    vm_prot_t rights;
    uint64_t data_offset; /* within the first page, under MAP_MEM_USE_DATA_ADDR */
    /* MAP_MEM_VM_COPY and MAP_MEM_VM_SHARE make a list of map entries. Any other is plain. */
    bool is_list;
};

static inline bool is_indivisible(const struct memory_entry *memory)
{
    return memory->is_list && dialect()->indivisible_lists;
}

/* Takes the lock, even if it fails. Unless a live task has that name: MACH_SEND_INVALID_DEST. */
kern_return_t enter_task(task_t name, const struct task **task);

/* Releases the lock, and passes the status on. */
kern_return_t leave_task(kern_return_t status);

/* The task that stands for the calling process. */
const struct task *own_task(void);

/* On success the port takes over the handles. */
kern_return_t add_task_port(const struct task *task, mach_port_t *name);
kern_return_t add_memory_port(const struct memory_entry *memory, mach_port_t *name);

/* Adds one to the references of a port that find_memory finds. */
void retain_port(mach_port_t name);

/* Notes how much a task that find_task finds has resident, and returns the most ever noted. */
uint64_t note_resident_size(mach_port_t name, uint64_t bytes);

/* Null unless the name is that of a live port of the kind. */
const struct task *find_task(mach_port_t name);
const struct memory_entry *find_memory(mach_port_t name);

/* Ends a task that find_task finds, other than the caller. Its name stays, as a dead name. */
kern_return_t end_task(mach_port_t name);

/* Closes the task's handles, which ends its process. */
void close_task(const struct task *task);

#endif
