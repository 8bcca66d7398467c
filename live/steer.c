#include "live/steer.h"

#include "live/failures.h"
#include "live/map_limit.h"
#include "live/unseen.h"

#include <errno.h>
#include <linux/mman.h>
#include <string.h>
#include <sys/shm.h>

/* The places of the arguments that are rewritten. */
enum {
    BRK_ADDRESS = 0,
    MMAP_ADDRESS = 0,
    MAP_FLAGS = 3,
    MREMAP_ADDRESS = 4,
    SHMAT_ADDRESS = 1,
    SHMAT_FLAGS = 2
};

/* It lies above user space with or without arm64's tag, and is aligned for any huge page. */
#define NO_SUCH_ADDRESS (UINT64_C(0x1ff) << 48)

static struct mirror *mirror_of(const struct tracee *task)
{
    return task->tracer->options.mirror;
}

static struct call question_of(const struct tracee *task)
{
    struct call question = task->request.call;
    question.pid = task->id;
    question.error = CALL_UNUSED;
    return question;
}

/* The mirror has had the question already, so only the trace gets it. */
static void drop_answer(struct tracee *task)
{
    if (task->steering.answer != ANSWER_NONE && task->tracer->options.trace) {
        const struct call question = question_of(task);
        text_write_call(&task->tracer->writer, &question);
    }
    task->steering.answer = ANSWER_NONE;
}

/*
 * brk fails by giving the old break, as it does when it is asked for address 0. mmap gets an
 * address that no kernel has, so that a bad argument still has its own error before that of no
 * room.
 */
static void refuse(struct tracee *task, vmsim_failure_cause_t cause)
{
    struct steering *steering = &task->steering;
    uint64_t arguments[SYSCALL_ARGUMENTS];
    memcpy(arguments, task->request.arguments, sizeof arguments);
    if (task->request.call.kind == CALL_BRK) {
        arguments[BRK_ADDRESS] = 0;
        registers_replace(task->tid, arguments, &steering->saved);
    } else if (task->request.call.kind == CALL_MMAP) {
        arguments[MMAP_ADDRESS] = NO_SUCH_ADDRESS;
        arguments[MAP_FLAGS] |= MAP_FIXED;
        registers_replace(task->tid, arguments, &steering->saved);
    } else {
        registers_skip(task->tid, task->request.is_madvise ? -EAGAIN : -ENOMEM, &steering->saved);
    }
    steering->state = STEERING_REFUSED;
    steering->cause = cause;
}

/*
 * MAP_SHARED_VALIDATE rejects MAP_FIXED_NOREPLACE, and so may a program's own seccomp filter. Those
 * calls get MAP_FIXED, which like MREMAP_FIXED needs a look at the target first.
 */
static bool can_use_no_replace(const struct tracee *task)
{
    return task->request.call.kind == CALL_MMAP && !task->tracer->has_own_filter &&
           (task->request.arguments[MAP_FLAGS] & MAP_TYPE) != MAP_SHARED_VALIDATE;
}

static void rewrite(struct tracee *task, struct policy_answer answer)
{
    uint64_t arguments[SYSCALL_ARGUMENTS];
    memcpy(arguments, task->request.arguments, sizeof arguments);
    if (task->request.call.kind == CALL_MMAP) {
        arguments[MMAP_ADDRESS] = answer.address;
        arguments[MAP_FLAGS] |= can_use_no_replace(task) ? MAP_FIXED_NOREPLACE : MAP_FIXED;
    } else if (task->request.call.kind == CALL_SHMAT) {
        arguments[SHMAT_ADDRESS] = answer.address;
    } else if (answer.kind == ANSWER_IN_PLACE) {
        arguments[MAP_FLAGS] &= ~(uint64_t)MREMAP_MAYMOVE;
    } else {
        arguments[MREMAP_ADDRESS] = answer.address;
        arguments[MAP_FLAGS] |= MREMAP_FIXED;
    }
    registers_replace(task->tid, arguments, &task->steering.saved);
    task->steering.state = STEERING_PLACED;
}

/* The addresses that must be free for the answer to hold. */
static vmsim_range_t target_of(const struct call *call, struct policy_answer answer)
{
    struct call placed = *call;
    placed.result = answer.address;
    return answer.kind == ANSWER_IN_PLACE ? call_growth_range(call) : call_result_range(&placed);
}

/* Returns false if the mirror has had to learn of a mapping, and must be asked again. */
static bool try_answer(struct tracee *task)
{
    struct steering *steering = &task->steering;
    const struct call question = question_of(task);
    const struct policy_answer answer = mirror_ask(mirror_of(task), &question);
    steering->answer = answer.kind;
    if (answer.kind == ANSWER_TOO_BIG || answer.kind == ANSWER_FRAGMENTED) {
        refuse(task, answer.kind == ANSWER_TOO_BIG ? VMSIM_CAUSE_SIZE : VMSIM_CAUSE_FRAGMENTATION);
        return true;
    }
    steering->state = STEERING_LEFT_TO_KERNEL;
    if (answer.kind == ANSWER_NONE) {
        return true;
    }
    steering->target = target_of(&question, answer);
    if (!can_use_no_replace(task) &&
        mappings_overlap(task->space->mappings, task->tid, steering->target)) {
        drop_answer(task);
        return !unseen_write(task, steering->target);
    }
    rewrite(task, answer);
    return true;
}

/* Whether the kernel would have to find addresses for the call. */
static bool needs_address(const struct request *request)
{
    const struct call *call = &request->call;
    if (call->flags & CALL_FIXED) {
        return false;
    }
    if (call->kind == CALL_MREMAP) {
        return (call->flags & CALL_MAY_MOVE) && is_aligned(call->address, TRACE_PAGE) &&
               (call->new_length > call->length ||
                ((call->flags & CALL_KEEP_SOURCE) && call->new_length == call->length &&
                 call->length > 0));
    }
    return call->kind == CALL_MMAP ||
           (call->kind == CALL_SHMAT && !(request->arguments[SHMAT_FLAGS] & SHM_REMAP));
}

/* The range that a call would map without the kernel's choosing it. */
static vmsim_range_t demanded_range(const struct tracee *task)
{
    const struct call *call = &task->request.call;
    if (call->kind != CALL_MREMAP) {
        return returns_mapping(call->kind) && (call->flags & CALL_FIXED) ? call_argument_range(call)
                                                                         : (vmsim_range_t){0, 0};
    }
    if (call->flags & CALL_FIXED) {
        return task->request.replaced;
    }
    const bool grows_from_inside =
        !(call->flags & CALL_MAY_MOVE) && call->address < task->tracer->options.range.end;
    return grows_from_inside ? call_growth_range(call) : (vmsim_range_t){0, 0};
}

/* What is mapped up there already, such as the executable's data, may be mapped over. */
static bool is_new_past_the_top(const struct tracee *task)
{
    const vmsim_range_t above = range_intersect(
        demanded_range(task), (vmsim_range_t){task->tracer->options.range.end, UINT64_MAX});
    return !range_is_empty(above) && !mappings_cover(task->space->mappings, task->tid, above);
}

static bool has_to_move(const struct tracee *task)
{
    const struct call *call = &task->request.call;
    return call->kind == CALL_MREMAP &&
           mappings_overlap(task->space->mappings, task->tid, call_growth_range(call));
}

void steer_call(struct tracee *task)
{
    struct steering *steering = &task->steering;
    const bool was_refused = steering->state == STEERING_REPEATS_UNSTEERED;
    const bool is_placement = needs_address(&task->request);
    steering->state = STEERING_NONE;
    if (map_limit_refuses(task) ||
        (is_placement && map_limit_refuses_move(task) && has_to_move(task))) {
        refuse(task, VMSIM_CAUSE_LIMIT);
    } else if (is_new_past_the_top(task)) {
        refuse(task, VMSIM_CAUSE_SIZE);
    } else if (is_placement && (was_refused || (task->request.call.kind != CALL_MREMAP &&
                                                task->request.call.length == 0))) {
        steering->state = STEERING_LEFT_TO_KERNEL;
    } else {
        while (is_placement && !try_answer(task)) {
        }
    }
}

/* Whether the errno may be about the address that the call was given. io_uring accepts none. */
static bool may_object_to_address(int64_t result)
{
    return result == -EEXIST || result == -EINVAL || result == -EPERM || result == -EACCES;
}

/* The trace has such a block as a fixed one, since no policy had a say in it. */
static void accept_kernels_choice(struct tracee *task, uint64_t address)
{
    struct call *call = &task->request.call;
    if (call->kind != CALL_MREMAP || address != call->address) {
        call->flags |= CALL_FIXED;
        task->tracer->result.unsteered_calls++;
    }
}

bool steer_return(struct tracee *task, int64_t result)
{
    struct steering *steering = &task->steering;
    const enum steering_state state = steering->state;
    steering->state = STEERING_NONE;
    if (state == STEERING_PLACED && result >= 0) {
        task->tracer->result.measured.placements += steering->answer == ANSWER_ADDRESS;
        task->tracer->result.measured.honoured_hints += steering->answer == ANSWER_HINT;
        steering->answer = ANSWER_NONE;
    } else if (state == STEERING_REFUSED &&
               (task->request.call.kind != CALL_MMAP || result == -ENOMEM)) {
        failures_add_refusal(task, steering->cause, steering->answer != ANSWER_NONE);
    }
    drop_answer(task);
    if (state == STEERING_PLACED && may_object_to_address(result)) {
        const bool has_learnt = result == -EEXIST && unseen_write(task, steering->target);
        steering->state = has_learnt ? STEERING_NONE : STEERING_REPEATS_UNSTEERED;
        registers_repeat(task->tid, &steering->saved);
        return false;
    }
    if (state == STEERING_PLACED || state == STEERING_REFUSED) {
        registers_return(task->tid, &steering->saved, result);
    }
    if (state == STEERING_LEFT_TO_KERNEL && result >= 0) {
        accept_kernels_choice(task, (uint64_t)result);
    }
    if (state != STEERING_REFUSED) {
        failures_add_kernels(task, result);
    }
    return true;
}
