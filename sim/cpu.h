/*
 * A CPU is a process as one thread sees it: through a soft TLB of its own. Each process also has
 * one built in, which serves vmsim_read and its kin under the lock.
 */
#ifndef SIM_CPU_H
#define SIM_CPU_H

#include "vmcore/soft_tlb.h"

#include <vmsim/vmsim.h>

struct vmsim_cpu {
    /* The alignment keeps two threads' CPUs out of one cache line. */
    _Alignas(64) struct soft_tlb tlb;
    vmsim_process_t *process;
    bool may_run; /* whether its TLB may be used without the lock */
};

/* Sets up the built-in CPU of a process that has just been given its address space. */
void process_start_cpus(vmsim_process_t *process);

/* Frees all the CPUs of a process that has ended. */
void process_free_cpus(vmsim_process_t *process);

/* Makes every CPU wait for the lock, which the caller holds, before it accesses memory again. */
void machine_stop_cpus(vmsim_machine_t *machine);

#endif
