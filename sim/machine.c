/* The public calls that create, destroy, describe and check a machine. */
#include "sim/machine.h"

#include "handles/event.h"
#include "handles/port.h"
#include "vmo/dma.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Zircon's 300 seconds. */
#define DEFAULT_PAGER_TIMEOUT UINT64_C(300000000000)

const char *vmsim_version(void)
{
    return PACKAGE_VERSION;
}

/* The host can only stand in for an MMU that has its page size and covers the window. */
static vmsim_status_t open_window(vmsim_machine_t *machine)
{
    const struct arch *arch = machine->core.arch;
    if (arch_page_size(arch) != HOST_PAGE || sysconf(_SC_PAGESIZE) != HOST_PAGE ||
        arch->user_end < WINDOW_TOP) {
        return VMSIM_NOT_SUPPORTED;
    }
    const vmsim_status_t status = frames_share(&machine->core.frames);
    return status == VMSIM_OK ? window_open(&machine->window) : status;
}

vmsim_status_t vmsim_machine_create(const vmsim_machine_options_t *options,
                                    vmsim_machine_t **machine)
{
    const vmsim_machine_options_t chosen = options ? *options : (vmsim_machine_options_t){0};
    const struct arch *arch = chosen.arch ? arch_find(chosen.arch) : arch_at(0);
    if (!arch || !machine ||
        (chosen.flags & ~(VMSIM_MACHINE_HOST_WINDOW | VMSIM_MACHINE_ALL_EVENTS))) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_machine_t *created = calloc(1, sizeof *created);
    if (!created) {
        return VMSIM_NO_MEMORY;
    }
    const uint64_t memory_bytes = chosen.memory_bytes ? chosen.memory_bytes : DEFAULT_MEMORY_BYTES;
    vmsim_status_t status = core_init(&created->core, arch, memory_bytes, chosen.seed);
    if (status != VMSIM_OK) {
        free(created);
        return status;
    }
    created->core.reports_all = (chosen.flags & VMSIM_MACHINE_ALL_EVENTS) != 0;
    created->pager_timeout = chosen.pager_timeout ? chosen.pager_timeout : DEFAULT_PAGER_TIMEOUT;
    pthread_mutex_init(&created->lock, NULL);
    list_init(&created->processes);
    list_init(&created->deferred);
    list_init(&created->sleepers);
    status = core_add_swap(&created->core, chosen.swap_bytes);
    if (status == VMSIM_OK && (chosen.flags & VMSIM_MACHINE_HOST_WINDOW)) {
        status = open_window(created);
    }
    if (status != VMSIM_OK) {
        vmsim_machine_destroy(created);
        return status;
    }
    *machine = created;
    return VMSIM_OK;
}

void vmsim_machine_destroy(vmsim_machine_t *machine)
{
    if (!machine) {
        return;
    }
    while (!list_is_empty(&machine->processes)) {
        vmsim_process_destroy(CONTAINER_OF(machine->processes.next, vmsim_process_t, link));
    }
    window_close(&machine->window);
    core_destroy(&machine->core);
    pthread_mutex_destroy(&machine->lock);
    free(machine);
}

vmsim_status_t vmsim_machine_info(vmsim_machine_t *machine, vmsim_machine_info_t *info)
{
    if (!machine || !info) {
        return VMSIM_INVALID_ARGS;
    }
    const struct core *core = &machine->core;
    machine_lock(machine);
    const vmsim_machine_info_t now = {
        .arch = core->arch->name,
        .page_size = core_page_size(core),
        .total_frames = core->frames.total,
        .used_frames = core->frames.in_use,
        .total_swap_slots = core_swap_slots(core),
        /* A page that is also in memory may occupy the spare slot, which callers never see. */
        .used_swap_slots = min_u64(core->swap.in_use, core_swap_slots(core)),
        .objects = core->objects_alive,
        .bookkeeping_bytes = core->pool.bytes_in_use,
    };
    machine_unlock(machine);
    *info = now;
    return VMSIM_OK;
}

vmsim_status_t vmsim_machine_watch(vmsim_machine_t *machine, vmsim_watcher_fn *watcher,
                                   void *context)
{
    if (!machine) {
        return VMSIM_INVALID_ARGS;
    }
    machine_lock(machine);
    machine->core.watcher = watcher;
    machine->core.watcher_context = context;
    machine_unlock(machine);
    return VMSIM_OK;
}

static const char *check_object(struct object *object)
{
    switch (object->class->type) {
    case VMSIM_OBJECT_PORT:
        return port_check(as_port(object));
    case VMSIM_OBJECT_EVENT_PAIR:
        return event_pair_check(as_pair(object));
    case VMSIM_OBJECT_BTI:
        return bti_check(as_bti(object));
    case VMSIM_OBJECT_PMT:
        return pmt_check(as_pmt(object));
    default:
        return NULL;
    }
}

static const char *check_handles(const struct handle_table *table)
{
    const char *problem = handle_table_check(table);
    struct capability held;
    for (uint32_t position = 0; !problem && handle_next(table, &position, &held);) {
        problem = check_object(held.object);
    }
    return problem;
}

static const char *find_problem(vmsim_machine_t *machine)
{
    const char *problem = vmo_check_all(&machine->core);
    for (struct link *link = machine->processes.next; link != &machine->processes && !problem;
         link = link->next) {
        const vmsim_process_t *process = CONTAINER_OF(link, vmsim_process_t, link);
        problem = check_handles(&process->handles);
        problem = problem || !process->space ? problem : space_check(process->space);
    }
    return problem;
}

vmsim_status_t vmsim_machine_check(vmsim_machine_t *machine)
{
    if (!machine) {
        return VMSIM_INVALID_ARGS;
    }
    machine_lock(machine);
    const char *problem = find_problem(machine);
    if (problem) {
        (void)snprintf(machine->core.diagnostic, DIAGNOSTIC_SIZE, "%s", problem);
    }
    machine_unlock(machine);
    return problem ? VMSIM_BAD_STATE : VMSIM_OK;
}

vmsim_status_t vmsim_machine_diagnostic(vmsim_machine_t *machine, char *text, size_t size)
{
    if (!machine || !text) {
        return VMSIM_INVALID_ARGS;
    }
    char copy[DIAGNOSTIC_SIZE];
    machine_lock(machine);
    memcpy(copy, machine->core.diagnostic, sizeof copy);
    machine_unlock(machine);
    (void)snprintf(text, size, "%s", copy);
    return VMSIM_OK;
}
