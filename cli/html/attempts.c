#include "cli/html/attempts.h"

#include "cli/html/values.h"

/* The page names this many of the blocks in a request's way; `vmsim explain` has the rest. */
enum { MOST_BLOCKS = 3 };

/* An attempt's entry in the page is rarely longer than this. */
enum { ATTEMPT_BYTES = 900 };

static void put_origin(struct json_builder *builder, json_object *object,
                       const vmsim_origin_t *origin)
{
    put_whole(builder, object, "event", origin->event);
    put_whole(builder, object, "line", origin->line);
    put_text(builder, object, "call", origin->call);
    put_text(builder, object, "name", origin->name);
}

static void put_attempt(struct json_builder *builder, json_object *object,
                        const vmsim_attempt_t *attempt)
{
    put_origin(builder, object, attempt->origin);
    put_range(builder, object, attempt->range);
    put_whole(builder, object, "time", attempt->time);
    const uint64_t size = attempt->size > 0 ? attempt->size : attempt->origin->size;
    put_whole(builder, object, "size", size);
    json_put(builder, object, "orMore", json_object_new_boolean(size >= VMSIM_LARGEST_LENGTH));
    put_text(builder, object, "planRegion", attempt->plan_region);
    put_text(builder, object, "reason", vmsim_outcome_text(attempt->outcome));
    put_whole(builder, object, "free", attempt->free_bytes);
    put_whole(builder, object, "gaps", attempt->gap_count);
    put_whole(builder, object, "largestGap", attempt->gaps[0].end - attempt->gaps[0].start);
    put_whole(builder, object, "inWay", attempt->blocks_in_way);
    json_object *blocks = json_put(builder, object, "blocks", json_object_new_array());
    for (size_t i = 0;
         i < MOST_BLOCKS && i < attempt->blocks_in_way && vmsim_attempt_block(attempt, i); i++) {
        json_object *block = json_append(builder, blocks, json_object_new_object());
        put_origin(builder, block, vmsim_attempt_block(attempt, i)->origin);
        put_range(builder, block, vmsim_attempt_block(attempt, i)->range);
    }
}

size_t append_attempts(struct json_builder *builder, json_object *list, const vmsim_run_t *run,
                       uint64_t space, size_t budget)
{
    const vmsim_explanation_t *explanation = vmsim_run_explanation(run);
    size_t used = 0;
    const vmsim_attempt_t *attempt;
    for (size_t i = 0; (attempt = vmsim_explanation_attempt(explanation, i)); i++) {
        if (attempt->space == space && (used == 0 || used + ATTEMPT_BYTES <= budget)) {
            put_attempt(builder, json_append(builder, list, json_object_new_object()), attempt);
            used += ATTEMPT_BYTES;
        }
    }
    return used;
}
