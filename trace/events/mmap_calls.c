#include "trace/events/mmap_calls.h"

#include "trace/events/arenas.h"
#include "trace/events/exec_images.h"
#include "trace/events/requests.h"

/* Marks a call as one on the slack of `block`, which `mmap` mapped. */
static void mark_trim(const struct call_context *context, struct call *call,
                      const struct call *mmap, struct trim trim, uint32_t block)
{
    call->flags |= CALL_TRIMS;
    call->trim = trim;
    call->trimmed = block;
    call->trimmed_in = context->space->serial;
    call->new_length = mmap->length;
    context->map->blocks[block].references++;
}

static void mark_absorbed(const struct call_context *context, struct call *call)
{
    call->flags = (call->flags & ~(uint32_t)CALL_TRIMS) | CALL_ABSORBED;
    call->trimmed_in = context->space->serial;
}

/*
 * Marks the cuts, and the changes that reach the slack which is left before them. Where the
 * recording had slack on only one side, another address may leave it on both, so a lone munmap
 * trims both sides.
 */
static void mark_trimming(const struct call_context *context, const struct trimming *trimming,
                          uint32_t block)
{
    struct trim left = trimming->trim;
    left.sides = TRIM_HEAD | TRIM_TAIL;
    for (uint32_t i = trimming->start; i < trimming->end; i++) {
        struct call *call = queue_at(context->queue, i);
        if (call == trimming->head || call == trimming->tail) {
            struct trim cut = left;
            if (trimming->head && trimming->tail) {
                cut.sides = call == trimming->head ? TRIM_HEAD : TRIM_TAIL;
            }
            mark_trim(context, call, context->call, cut, block);
            left.sides = left.sides & ~cut.sides & (TRIM_HEAD | TRIM_TAIL);
        } else if (changes_slack(call, context->call, trimming->kept)) {
            mark_trim(context, call, context->call, left, block);
        }
    }
}

/*
 * Marks the calls that one event now stands for. Changes to the larger mapping reach what is kept.
 */
static void mark_retry(const struct call_context *context, const struct call *larger,
                       const struct trimming *trimming, uint32_t block)
{
    const vmsim_range_t first_try = call_result_range(context->call);
    for (uint32_t i = 0; i < trimming->end; i++) {
        struct call *call = queue_at(context->queue, i);
        const bool is_on_first_try =
            i < trimming->start && follows_in_thread(call, context->call) &&
            is_memory_call(call->kind) && range_contains(first_try, call_argument_range(call));
        if (is_on_first_try || call == larger || call == trimming->head || call == trimming->tail) {
            mark_absorbed(context, call);
        } else if (i >= trimming->start && changes_slack(call, larger, trimming->kept)) {
            mark_trim(context, call, larger, (struct trim){0}, block);
        }
    }
}

/* Emits the event for the block that `mmap` maps, of which `kept` will remain. */
static uint32_t emit_map(struct call_context *context, const struct call *mmap, uint64_t length,
                         struct trim trim, vmsim_range_t kept)
{
    struct event event = {
        .kind = EVENT_MAP,
        .extent.length = length,
        .where = request_for(context, mmap),
        .content = mmap->content,
        .trim = trim,
    };
    event.where.for_arena = follow_arenas(&context->space->next_arena, mmap, trim);
    if (trim.align != 0) {
        emit_unmap(context, call_result_range(mmap));
    } else if (mmap->role != ROLE_NONE) {
        event.images = measure_exec_images(context->queue, mmap);
    }
    return emit_new_block(context, kept, &event);
}

/* Emits one event for a whole retry. False if the two tries are none, or must stay apart. */
static bool collapse_retry(struct call_context *context, struct second_try second)
{
    const struct call *first = context->call;
    struct trimming trimming = recognise_retry(context->queue, first, second);
    if (trimming.trim.align == 0) {
        count_discarded(context->guesses, first, second.mmap,
                        context->space->settings.values[SETTING_SHOWS_WRITES] != 0);
        return false;
    }
    learn_retry(&context->space->retries, second.mmap, trimming.trim);
    /* Another thread's call in between saw the first try, or the slack, and so must a replay. */
    if (queue_has_rival_step(context->queue, first, trimming.end)) {
        return false;
    }
    trimming.trim.tries_exact_size = true;
    trimming.trim.first_try = first->result % TRACE_LIMIT;
    emit_unmap(context, call_result_range(first));
    const uint32_t block =
        emit_map(context, second.mmap, second.mmap->length, trimming.trim, trimming.kept);
    if (block != NO_BLOCK) {
        mark_retry(context, second.mmap, &trimming, block);
    }
    return true;
}

/* Maps a block that the recording kept as it came. */
static void map_whole(struct call_context *context, const struct call *call)
{
    bool is_guess;
    const struct retry_habit retry =
        infer_retry(&context->space->retries, context->queue, call, &is_guess);
    struct trim trim = {0};
    if (retry.keep != 0) {
        trim = (struct trim){.align = retry.align,
                             .keep = retry.keep,
                             .tries_exact_size = true,
                             .first_try = call->result % TRACE_LIMIT};
    }
    if (is_guess) {
        tally_add(&context->guesses->retries, call);
    }
    emit_map(context, call, call->length + retry.slack, trim, call_result_range(call));
}

/* Maps a block that the program retries or trims. False if it does neither. */
__attribute__((noinline)) static bool map_reworked(struct call_context *context,
                                                   const struct call *call)
{
    const struct second_try second = find_second_try(context->queue, call);
    if (second.mmap) {
        if (!collapse_retry(context, second)) {
            emit_map(context, call, call->length, (struct trim){0}, call_result_range(call));
        }
        return true;
    }
    const struct trimming trimming =
        recognise_trimming(&context->space->trims, context->queue, 0, call);
    if (trimming.trim.align == 0) {
        return false;
    }
    const uint32_t block = emit_map(context, call, call->length, trimming.trim, trimming.kept);
    if (block != NO_BLOCK) {
        mark_trimming(context, &trimming, block);
    }
    return true;
}

/* Maps a block whose address the program may look at. */
static void map_trimmable(struct call_context *context, const struct call *call)
{
    context->guesses->blocks++;
    count_radix_tree(context->guesses, context->queue, call);
    if (!next_step_is_within(context->queue, call) || !map_reworked(context, call)) {
        map_whole(context, call);
    }
}

/* A fixed mapping over memory that is all mapped changes those blocks, and makes no new one. */
void translate_mmap(struct call_context *context, const struct call *call)
{
    const vmsim_range_t range = call_result_range(call);
    go_follow_mmap(&context->space->go, call);
    if (is_trimmable(call)) {
        map_trimmable(context, call);
    } else if ((call->flags & CALL_FIXED) && call->role == ROLE_NONE &&
               recorded_map_covers(context->map, range)) {
        emit_for_each_part(context, range,
                           &(struct event){.kind = EVENT_OVERLAY, .content = call->content});
    } else {
        emit_map(context, call, call->length, (struct trim){0}, range);
    }
}

/* Protects or advises a block along with its slack, unless another thread has since cut into it. */
static void change_with_slack(struct call_context *context, const struct call *call)
{
    const vmsim_range_t kept = context->map->blocks[call->trimmed].recorded;
    struct event event = {.kind = call->kind == CALL_MPROTECT ? EVENT_PROTECT : EVENT_ADVISE,
                          .content = call->content};
    struct recorded_range part;
    if (call->trim.sides != 0 && recorded_map_first(context->map, kept, &part) &&
        part.block == call->trimmed && range_contains(part.range, kept)) {
        event.extent = (struct extent){.length = call->new_length, .block = call->trimmed};
        event.trim = call->trim;
        emit_event(context, &event);
    } else {
        apply_to_range(context, kept, &event);
    }
}

void translate_marked_call(struct call_context *context, const struct call *call)
{
    if (!(call->flags & CALL_TRIMS)) {
        return;
    }
    if (call->kind == CALL_MUNMAP) {
        emit_event(context, &(struct event){
                                .kind = EVENT_TRIM,
                                .extent = {.length = call->new_length, .block = call->trimmed},
                                .trim = call->trim,
                            });
    } else if (call->kind == CALL_MPROTECT || call->content.advice != ADVICE_NONE) {
        change_with_slack(context, call);
    }
    recorded_map_release(context->map, call->trimmed);
}
