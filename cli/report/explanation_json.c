#include "base/arith.h"
#include "cli/report/explanations.h"
#include "cli/report/json_document.h"
#include "cli/report/json_fields.h"

static void put_unless_zero(struct json_builder *builder, json_object *object, const char *key,
                            uint64_t value)
{
    if (value == 0) {
        json_put_null(builder, object, key);
    } else {
        put_whole(builder, object, key, value);
    }
}

static void put_text(struct json_builder *builder, json_object *object, const char *key,
                     const char *text)
{
    if (text[0] == '\0') {
        json_put_null(builder, object, key);
    } else {
        json_put(builder, object, key, json_new_name(text));
    }
}

static json_object *put_object(struct json_builder *builder, json_object *object, const char *key)
{
    return json_put(builder, object, key, json_object_new_object());
}

static json_object *put_list(struct json_builder *builder, json_object *object, const char *key)
{
    return json_put(builder, object, key, json_object_new_array());
}

static json_object *append_object(struct json_builder *builder, json_object *list)
{
    return json_append(builder, list, json_object_new_object());
}

static void put_origin(struct json_builder *builder, json_object *object,
                       const vmsim_origin_t *origin)
{
    put_unless_zero(builder, object, "event", origin->event);
    put_unless_zero(builder, object, "line", origin->line);
    put_text(builder, object, "call", origin->call);
    put_whole(builder, object, "size", origin->size);
    put_text(builder, object, "prot", format_prot(origin).of);
    put_text(builder, object, "name", origin->name);
}

static void put_request(struct json_builder *builder, json_object *object,
                        const vmsim_attempt_t *attempt)
{
    put_whole(builder, object, "size", attempt->size);
    put_whole(builder, object, "align", attempt->align);
    put_whole(builder, object, "guard_bytes", attempt->guard_bytes);
    put_unless_zero(builder, object, "hint", attempt->hint);
    put_range(builder, put_object(builder, object, "limits"), attempt->limits);
    if (attempt->region) {
        put_origin(builder, put_object(builder, object, "region"), attempt->region);
    } else {
        json_put_null(builder, object, "region");
    }
    put_text(builder, object, "plan_region", text_or_empty(attempt->plan_region));
    put_whole(builder, object, "free_bytes", attempt->free_bytes);
    put_whole(builder, object, "gap_count", attempt->gap_count);
    json_object *gaps = put_list(builder, object, "largest_gaps");
    for (size_t i = 0; i < VMSIM_LARGEST_GAPS && i < attempt->gap_count; i++) {
        put_range(builder, append_object(builder, gaps), attempt->gaps[i]);
    }
}

static void put_attempt(struct json_builder *builder, json_object *object,
                        const vmsim_attempt_t *attempt)
{
    put_origin(builder, object, attempt->origin);
    put_text(builder, object, "outcome", vmsim_outcome_name(attempt->outcome));
    put_whole(builder, object, "space", attempt->space);
    put_whole(builder, object, "mappings", attempt->mappings);
    put_whole(builder, object, "mapped_bytes", attempt->mapped_bytes);
    if (attempt->size != 0) {
        put_request(builder, put_object(builder, object, "request"), attempt);
    } else {
        json_put_null(builder, object, "request");
    }
    if (range_is_empty(attempt->range)) {
        json_put_null(builder, object, "range");
    } else {
        put_range(builder, put_object(builder, object, "range"), attempt->range);
    }
    json_object *in_way = put_list(builder, object, "in_the_way");
    json_object *neighbours = put_list(builder, object, "neighbours");
    const vmsim_block_t *block;
    for (size_t i = 0; (block = vmsim_attempt_block(attempt, i)); i++) {
        json_object *entry =
            append_object(builder, attempt_succeeded(attempt) ? neighbours : in_way);
        put_range(builder, entry, block->range);
        put_origin(builder, entry, block->origin);
    }
}

static void put_amounts(struct json_builder *builder, json_object *object, uint64_t first,
                        uint64_t second)
{
    json_object *amounts = put_list(builder, object, "amounts");
    json_append(builder, amounts, json_object_new_uint64(first));
    json_append(builder, amounts, json_object_new_uint64(second));
    json_put(builder, object, "difference",
             json_object_new_int64((int64_t)second - (int64_t)first));
}

static void put_account(struct json_builder *builder, json_object *object, struct account_list list,
                        const vmsim_account_t *account)
{
    if (list.grouping == VMSIM_BY_NAME) {
        put_text(builder, object, "name", account->origin->name);
    } else {
        put_origin(builder, object, account->origin);
    }
    put_whole(builder, object, "count", account->calls);
    if (list.diff) {
        put_amounts(builder, object, account->amounts[0], account->amounts[1]);
    } else {
        put_whole(builder, object, "amount", account->amounts[0]);
    }
}

static void put_accounts(struct json_builder *builder, json_object *object,
                         struct account_list list)
{
    for (list.grouping = VMSIM_BY_CALL; list.grouping <= VMSIM_BY_NAME; list.grouping++) {
        json_object *accounts = put_list(builder, object, grouping_name(list.grouping));
        for (size_t i = 0; account_at(list, i); i++) {
            put_account(builder, append_object(builder, accounts), list, account_at(list, i));
        }
    }
}

static void put_run(struct json_builder *builder, json_object *object,
                    const vmsim_explanation_t *explanation, bool with_accounts)
{
    static const char *const counts[] = {
        "events",        "placements",    "failed_placements", "fixed_collisions",
        "failed_remaps", "refused_calls", "recorded_failures", "foresight"};
    const vmsim_run_t *run = vmsim_explanation_run(explanation);
    put_text(builder, object, "input", vmsim_run_input(run));
    put_text(builder, object, "policy", vmsim_run_policy(run));
    put_whole(builder, object, "seed", vmsim_run_seed(run));
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        put_whole(builder, object, counts[i], whole_or_zero(run, counts[i]));
    }
    json_object *attempts = put_list(builder, object, "attempts");
    const vmsim_attempt_t *attempt;
    for (size_t i = 0; (attempt = vmsim_explanation_attempt(explanation, i)); i++) {
        put_attempt(builder, append_object(builder, attempts), attempt);
    }
    json_object *peaks = put_list(builder, object, "peaks");
    const vmsim_peak_t *peak;
    for (size_t i = 0; (peak = vmsim_explanation_peak(explanation, i)); i++) {
        json_object *entry = append_object(builder, peaks);
        put_text(builder, entry, "metric", peak->metric);
        put_whole(builder, entry, "amount", peak->amount);
        json_put(builder, entry, "estimate", json_object_new_boolean(peak->estimate));
        put_whole(builder, entry, "space", peak->space);
        put_origin(builder, put_object(builder, entry, "reached_by"), peak->origin);
        if (with_accounts) {
            put_accounts(builder, entry,
                         (struct account_list){.explanation = explanation, .peak = i});
        }
    }
}

bool json_explanation(FILE *out, const vmsim_explanation_t *explanation)
{
    struct json_builder builder = json_document_begin();
    put_run(&builder, builder.root, explanation, true);
    return json_document_finish(out, &builder);
}

static void put_parting(struct json_builder *builder, json_object *object,
                        const vmsim_parting_t *parting)
{
    put_text(builder, object, "subject", parting->subject);
    put_origin(builder, object, parting->origin);
    if (parting->amounts[0] != parting->amounts[1]) {
        put_amounts(builder, object, parting->amounts[0], parting->amounts[1]);
    }
}

bool json_diff(FILE *out, const vmsim_diff_t *diff)
{
    struct json_builder builder = json_document_begin();
    json_object *list = put_list(&builder, builder.root, "runs");
    for (size_t side = 0; side < 2; side++) {
        put_run(&builder, append_object(&builder, list), vmsim_diff_side(diff, side), false);
    }
    list = put_list(&builder, builder.root, "partings");
    for (size_t i = 0; vmsim_diff_parting(diff, i); i++) {
        put_parting(&builder, append_object(&builder, list), vmsim_diff_parting(diff, i));
    }
    list = put_list(&builder, builder.root, "peaks");
    const vmsim_peak_t *peak;
    for (size_t i = 0; (peak = diff_peak(diff, 0, i)); i++) {
        json_object *entry = append_object(&builder, list);
        put_text(&builder, entry, "metric", peak->metric);
        put_amounts(&builder, entry, peak->amount, diff_peak(diff, 1, i)->amount);
        json_put(&builder, entry, "estimate", json_object_new_boolean(peak->estimate));
        put_accounts(&builder, entry, (struct account_list){.diff = diff, .peak = i});
    }
    return json_document_finish(out, &builder);
}
