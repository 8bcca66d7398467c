/* Host faults, and the calls that access memory without risking a signal. */
#include "compat/runtime/faults.h"

#include "compat/runtime/runtime.h"

#include <errno.h>
#include <setjmp.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>

/* In the x86 page-fault error code. */
enum { FAULT_WAS_WRITE = 1 << 1, FAULT_WAS_FETCH = 1 << 4 };

enum { ALTERNATE_STACK_SIZE = 1 << 20 };

/* Where a checked copy resumes if it faults. Initial-exec, so the handler never allocates it. */
static _Thread_local struct recovery {
    sigjmp_buf *point;
    vmsim_status_t status;
} recovery __attribute__((tls_model("initial-exec")));

static _Atomic(denial_handler_fn *) denial_handler;

void vmsim_set_denial_handler(denial_handler_fn *handler)
{
    atomic_store(&denial_handler, handler);
}

static vmsim_prot_t access_of(const ucontext_t *context)
{
    const greg_t code = context->uc_mcontext.gregs[REG_ERR];
    if (code & FAULT_WAS_FETCH) {
        return VMSIM_PROT_EXECUTE;
    }
    return code & FAULT_WAS_WRITE ? VMSIM_PROT_WRITE : VMSIM_PROT_READ;
}

/*
 * A thread that waits for a pager holds no lock, and may wait for long. So meanwhile it takes the
 * signals that it took before the fault.
 */
static void set_mask_for_sleep(void *context, bool falls_asleep)
{
    const ucontext_t *interrupted = context;
    sigset_t all;
    sigfillset(&all);
    sigdelset(&all, SIGSEGV);
    pthread_sigmask(SIG_SETMASK, falls_asleep ? &interrupted->uc_sigmask : &all, NULL);
}

static void on_segv(int number, siginfo_t *info, void *context)
{
    (void)number;
    const bool is_fault = info->si_code > 0;
    vmsim_status_t status = VMSIM_NOT_FOUND;
    if (is_fault && owner_of(info->si_addr)) {
        const int saved_errno = errno;
        status = vmsim_window_fault_with(running_machine(), (uintptr_t)info->si_addr,
                                         access_of(context), set_mask_for_sleep, context);
        errno = saved_errno;
        if (status == VMSIM_OK) {
            return;
        }
        /* To the host, all of the window is mapped. */
        info->si_code = status == VMSIM_NOT_FOUND ? SEGV_MAPERR : SEGV_ACCERR;
    }
    if (is_fault && recovery.point) {
        /* The jump does not undo the mask that this handler runs under. */
        const ucontext_t *interrupted = context;
        pthread_sigmask(SIG_SETMASK, &interrupted->uc_sigmask, NULL);
        recovery.status = status;
        siglongjmp(*recovery.point, 1);
    }
    denial_handler_fn *handler = atomic_load(&denial_handler);
    if (status != VMSIM_ACCESS_DENIED || !handler || !handler(info, context)) {
        deliver_to_program(info, context);
    }
}

/* A fault on a simulated stack needs another stack to be served on. */
static void ensure_alternate_stack(void)
{
    stack_t stack;
    if (sigaltstack(NULL, &stack) == 0 && (stack.ss_flags & SS_DISABLE)) {
        void *memory = mmap(NULL, ALTERNATE_STACK_SIZE, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
        if (memory != MAP_FAILED && mprotect(memory, HOST_PAGE_SIZE, PROT_NONE) == 0) {
            sigaltstack(&(stack_t){.ss_sp = memory, .ss_size = ALTERNATE_STACK_SIZE}, NULL);
        }
    }
}

/*
 * Other signals wait while a fault is served, since their handlers might fault too, and the lock is
 * held. SIGSEGV itself stays open for the program's handler, which ours calls.
 */
void catch_faults(void)
{
    struct sigaction action = {.sa_sigaction = on_segv,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART};
    sigfillset(&action.sa_mask);
    sigdelset(&action.sa_mask, SIGSEGV);
    ensure_alternate_stack();
    take_over_segv(&action);
}

vmsim_status_t vmsim_probe(const void *pointer, vmsim_prot_t access)
{
    vmsim_default_machine();
    vmsim_process_t *process = owner_of(pointer);
    return process ? vmsim_touch(process, (uintptr_t)pointer, 1, access) : VMSIM_NOT_FOUND;
}

vmsim_status_t vmsim_prefault(const void *buffer, size_t size, vmsim_prot_t access)
{
    vmsim_status_t status = VMSIM_OK;
    const uintptr_t start = (uintptr_t)buffer;
    for (size_t done = 0; owner_of(buffer) && done < size && status == VMSIM_OK;
         done += HOST_PAGE_SIZE - (start + done) % HOST_PAGE_SIZE) {
        status = vmsim_window_fault(running_machine(), start + done, access);
    }
    return status;
}

vmsim_status_t vmsim_checked_copy(void *target, const void *source, size_t size)
{
    if (size == 0 || !target || !source) {
        return size == 0 ? VMSIM_OK : VMSIM_NOT_FOUND;
    }
    vmsim_default_machine();
    sigjmp_buf point;
    sigjmp_buf *const outer = recovery.point;
    if (sigsetjmp(point, 0) != 0) {
        recovery.point = outer;
        return recovery.status;
    }
    recovery.point = &point;
    atomic_signal_fence(memory_order_seq_cst);
    memmove(target, source, size);
    atomic_signal_fence(memory_order_seq_cst);
    recovery.point = outer;
    return VMSIM_OK;
}
