/*
 * A stack in a region of its own, with an unmapped page below it that nothing else can be given.
 * A function recurses on that stack until it meets the guard, which is a real SIGSEGV.
 *
 *     cc guarded_stack.c $(pkg-config --cflags --libs vmsim-zircon)
 */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <ucontext.h>
#include <zircon/process.h>
#include <zircon/status.h>
#include <zircon/syscalls.h>

enum { STACK_SIZE = 64 * 1024, GUARD_SIZE = 4096 };

static sigjmp_buf overflowed;
static volatile zx_vaddr_t fault_address;

static void must(zx_status_t status)
{
    if (status != ZX_OK) {
        fprintf(stderr, "guarded_stack: %s\n", zx_status_get_string(status));
        exit(EXIT_FAILURE);
    }
}

static void on_overflow(int number, siginfo_t *info, void *context)
{
    (void)number, (void)context;
    fault_address = (zx_vaddr_t)info->si_addr;
    siglongjmp(overflowed, 1);
}

static void recurse(void)
{
    volatile char frame[256];
    frame[0] = 1;
    if (fault_address == 0) {
        recurse();
    }
    frame[1] = frame[0];
}

int main(void)
{
    zx_handle_t vmo;
    zx_handle_t region;
    zx_vaddr_t guard;
    zx_vaddr_t stack;
    must(zx_vmo_create(STACK_SIZE, 0, &vmo));
    must(zx_vmar_allocate(zx_vmar_root_self(),
                          ZX_VM_CAN_MAP_READ | ZX_VM_CAN_MAP_WRITE | ZX_VM_CAN_MAP_SPECIFIC, 0,
                          GUARD_SIZE + STACK_SIZE, &region, &guard));
    must(zx_vmar_map(region, ZX_VM_PERM_READ | ZX_VM_PERM_WRITE | ZX_VM_SPECIFIC, GUARD_SIZE, vmo,
                     0, STACK_SIZE, &stack));

    /* The handler runs on the alternate stack that vmsim gives the thread of the first call. */
    static struct sigaction action;
    action.sa_sigaction = on_overflow;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK;
    sigaction(SIGSEGV, &action, NULL);

    ucontext_t task;
    getcontext(&task);
    task.uc_stack.ss_sp = (void *)stack;
    task.uc_stack.ss_size = STACK_SIZE;
    task.uc_link = NULL;
    makecontext(&task, recurse, 0);
    if (sigsetjmp(overflowed, 1) == 0) {
        setcontext(&task);
    }

    zx_info_vmo_t info;
    must(zx_object_get_info(vmo, ZX_INFO_VMO, &info, sizeof info, NULL, NULL));
    printf("stopped %s the guard page, with %zu KiB of stack committed\n",
           fault_address >= guard && fault_address < stack ? "in" : "outside",
           (size_t)info.committed_bytes / 1024);
    must(zx_vmar_destroy(region));
    return EXIT_SUCCESS;
}
