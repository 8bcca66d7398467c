#include "tests/fidelity/kernel.h"

#include "tests/fidelity/arena.h"
#include "tests/fidelity/system_calls.h"

#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static sigjmp_buf after_fault;
static volatile sig_atomic_t touching;

/* A fault that failed late may have given its mapping an anon_vma, which /proc does not show. */
static volatile sig_atomic_t fault_failed_late;

static void on_fault(int number)
{
    fault_failed_late = number == SIGBUS;
    if (!touching) {
        arena_fail("a fault outside the arena");
    }
    siglongjmp(after_fault, 1);
}

static bool try_access(uint64_t address, vmsim_prot_t access)
{
    volatile char *byte = (volatile char *)(uintptr_t)address;
    if (sigsetjmp(after_fault, 0) != 0) {
        touching = false;
        return false;
    }
    touching = true;
    if (access == VMSIM_PROT_WRITE) {
        *byte = 1;
    } else {
        (void)*byte;
    }
    touching = false;
    return true;
}

/* A stack limit would stop the growth of a large mapping, but only after it had an anon_vma. */
static bool may_reach(const struct listed *next, uint64_t address)
{
    return next->range.start <= address ||
           (next->range.start - address <= 16 * TRACE_PAGE && range_size(next->range) <= 4 * MIB);
}

/* A touch in a hole succeeds only if the mapping above it grows down. */
static bool touch(struct answer *answer, const struct listing *mappings)
{
    const struct call *call = &answer->call;
    const struct listed *next = listing_next(mappings, call->address);
    if (!next || !(next->prot & call->content.prot) || !may_reach(next, call->address) ||
        !try_access(call->address, call->content.prot)) {
        return false;
    }
    answer->growth = max_u64(next->range.start, call->address) - call->address;
    answer->growth_prot = next->prot;
    return true;
}

static bool ended_well(pid_t child)
{
    int status = 1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

/* The system call is made directly, so that no allocator's fork handlers run. */
static void fork_and_go_on(bool in_child)
{
    const pid_t child = (pid_t)syscall(SYS_clone, (long)SIGCHLD, 0L, 0L, 0L, 0L);
    if (child == 0 && in_child) {
        arena_follow_fork();
        return;
    }
    if (child != 0 && !ended_well(child)) {
        arena_fail("a forked process failed");
    }
    if (child == 0 || in_child) {
        _exit(0);
    }
}

/* CALL_SUCCEEDED stands for a failure that recordings leave out. */
static enum call_error recorded_error(enum call_kind kind, int error)
{
    if (kind == CALL_SETTING) {
        return CALL_SUCCEEDED;
    }
    if (error == ENOMEM || error == EAGAIN) {
        return CALL_NO_MEMORY;
    }
    if (error == EEXIST) {
        return CALL_TAKEN;
    }
    const bool denied = error == EINVAL || error == EPERM || error == EACCES;
    return denied && (kind == CALL_MPROTECT || kind == CALL_MADVISE) ? CALL_DENIED : CALL_SUCCEEDED;
}

static void make_step(struct answer *answer, const struct listing *mappings)
{
    struct call *call = &answer->call;
    if (call->kind == CALL_TOUCH) {
        answer->unseen = !touch(answer, mappings);
    } else if (call->kind == CALL_CLONE) {
        fork_and_go_on(call->flags & CALL_IS_LAST);
    } else {
        const int error = make_system_call(call);
        call->error = error ? recorded_error(call->kind, error) : CALL_SUCCEEDED;
        fault_failed_late = call->kind == CALL_MADVISE && error == EFAULT;
        answer->unseen = error && call->error == CALL_SUCCEEDED;
    }
}

static void run_steps(struct sequence *sequence, struct generator *generator)
{
    struct state *state = &sequence->last;
    struct answer before = {0};
    arena_read(state);
    for (size_t i = 0; i < sequence->plan.count; i++) {
        if (generator) {
            sequence->plan.steps[i] = generator_next(generator, &state->listing);
        }
        struct answer answer = {.call = sequence->plan.steps[i]};
        make_step(&answer, &state->listing);
        arena_read(state);
        answer.digest = listing_digest(&state->listing);
        answer.table_bytes = state->table_bytes;
        if (answer.unseen && (fault_failed_late || !digests_equal(answer.digest, before.digest) ||
                              answer.table_bytes != before.table_bytes)) {
            sequence->cut_short = true;
            sequence->plan.count = i;
        }
        before = sequence->answers[i] = answer;
    }
}

bool kernel_run(struct sequence *sequence, struct generator *generator)
{
    sequence->cut_short = false;
    const pid_t child = fork();
    if (child == 0) {
        const struct sigaction action = {.sa_handler = on_fault, .sa_flags = SA_NODEFER};
        sigaction(SIGSEGV, &action, NULL);
        sigaction(SIGBUS, &action, NULL);
        arena_prepare();
        move_heap_to_arena();
        run_steps(sequence, generator);
        _exit(0);
    }
    return ended_well(child);
}
