/*
 * Machines and processes: the lock and the handles around the engine.
 *
 * Each public call takes the machine's one lock, does its work, and lets go. A caller's pointer may
 * be simulated memory, and touching that takes the same lock. So arguments are copied in before the
 * lock is taken, and results are copied out after it is released.
 */
#ifndef SIM_MACHINE_MACHINE_H
#define SIM_MACHINE_MACHINE_H

#include "handles/handle_table.h"
#include "vmar/space.h"

#include <pthread.h>
#include <vmsim/vmsim.h>

#define DEFAULT_MEMORY_BYTES (1024 * GIB)

/* Data passes between a caller and the machine in pieces of this size, which no page boundary cuts.
 */
enum { BOUNCE_SIZE = 4096 };

struct vmsim_machine {
    pthread_mutex_t lock;
    struct link processes;
    uint64_t processes_created;
    struct core core;
};

struct vmsim_process {
    vmsim_machine_t *machine;
    struct link link;
    struct space *space;
    struct handle_table handles;
};

static inline void machine_lock(vmsim_machine_t *machine)
{
    pthread_mutex_lock(&machine->lock);
}

static inline void machine_unlock(vmsim_machine_t *machine)
{
    pthread_mutex_unlock(&machine->lock);
}

/* The rights of a new handle to a region. */
vmsim_rights_t vmar_rights(const struct vmar *region);

/* Moves one piece between `bytes` and the position `at` of some target, under the lock. */
typedef vmsim_status_t piece_mover(void *target, uint64_t at, uint8_t *bytes, size_t size);

struct transfer {
    vmsim_machine_t *machine;
    piece_mover *move;
    void *target;
    uint64_t at;
    size_t size;
};

/* Call these without the lock. They stop at the first piece that fails. */
vmsim_status_t transfer_to_caller(const struct transfer *transfer, uint8_t *buffer);
vmsim_status_t transfer_from_caller(const struct transfer *transfer, const uint8_t *buffer);

#endif
