/* The public calls that create and destroy CPUs. */
#include "base/host_threads.h"
#include "sim/machine.h"

static void init_cpu(vmsim_cpu_t *cpu, vmsim_process_t *process, bool may_run)
{
    soft_tlb_init(&cpu->tlb, &process->soft_tlbs);
    cpu->process = process;
    cpu->may_run = may_run;
}

static void free_cpu(vmsim_cpu_t *cpu)
{
    struct pool *pool = &cpu->process->machine->core.pool;
    soft_tlb_destroy(&cpu->tlb, pool);
    if (cpu != &cpu->process->cpu) {
        pool_free(pool, cpu, sizeof *cpu);
    }
}

void process_start_cpus(vmsim_process_t *process)
{
    init_cpu(&process->cpu, process, false);
    process->space->mmu.soft_tlbs = &process->soft_tlbs;
}

void process_free_cpus(vmsim_process_t *process)
{
    while (!list_is_empty(&process->soft_tlbs)) {
        free_cpu(CONTAINER_OF(process->soft_tlbs.next, vmsim_cpu_t, tlb.link));
    }
}

void machine_stop_cpus(vmsim_machine_t *machine)
{
    for (struct link *link = machine->processes.next; link != &machine->processes;
         link = link->next) {
        soft_tlbs_stop(&CONTAINER_OF(link, vmsim_process_t, link)->soft_tlbs);
    }
}

vmsim_status_t vmsim_cpu_create(vmsim_process_t *process, vmsim_cpu_t **cpu)
{
    if (!cpu) {
        return VMSIM_INVALID_ARGS;
    }
    const bool may_run = host_prepare_to_fence_threads();
    const vmsim_status_t status = enter_space(process);
    if (status != VMSIM_OK) {
        return leave(process, status);
    }
    vmsim_cpu_t *created = pool_alloc(&process->machine->core.pool, sizeof *created);
    if (!created) {
        return leave(process, VMSIM_NO_MEMORY);
    }
    init_cpu(created, process, may_run);
    machine_unlock(process->machine);
    *cpu = created;
    return VMSIM_OK;
}

void vmsim_cpu_destroy(vmsim_cpu_t *cpu)
{
    if (!cpu) {
        return;
    }
    vmsim_machine_t *machine = cpu->process->machine;
    machine_lock(machine);
    free_cpu(cpu);
    machine_unlock(machine);
}
