#include "cli/html/standings.h"

#include "cli/html/values.h"
#include "cli/report/conclusions.h"

#include <stdlib.h>

static void put_paragraph(struct json_builder *builder, json_object *object, const char *key,
                          paragraph_fn *write, const struct standings *standings)
{
    char *text = paragraph_text(write, standings);
    builder->failed |= !text;
    put_text(builder, object, key, text);
    free(text);
}

static void append_column(struct json_builder *builder, json_object *list,
                          const struct standings *standings, size_t index)
{
    const struct column *column = &standings->columns.of[index];
    json_object *object = json_append(builder, list, json_object_new_object());
    put_text(builder, object, "heading", column->heading);
    put_text(builder, object, "meaning", column_meaning(column));
    put_text(builder, object, "baseline", standings_baseline_text(standings, index).of);
}

/* A cell is its text, its mean, its margin, and whether it is among the best; or null. */
static void append_cell(struct json_builder *builder, json_object *list,
                        const struct standings *standings, size_t policy, size_t column)
{
    const struct score *score = standings_score(standings, policy, column);
    if (!score->known) {
        json_append_null(builder, list);
        return;
    }
    json_object *cell = json_append(builder, list, json_object_new_array_ext(4));
    json_append(builder, cell, json_new_name(score_text(&standings->columns.of[column], score).of));
    json_append(builder, cell, new_real(score->mean, 8));
    json_append(builder, cell, new_real(score->margin, 4));
    json_append(builder, cell,
                json_object_new_boolean(standings_is_best(standings, policy, column)));
}

static void append_row(struct json_builder *builder, json_object *list,
                       const struct standings *standings, size_t policy)
{
    json_object *row = json_append(builder, list, json_object_new_object());
    put_text(builder, row, "beatenBy", standings_beaten_by(standings, policy));
    json_put(builder, row, "contends", json_object_new_boolean(standings->rows[policy].contends));
    json_object *cells = json_put(builder, row, "cells", json_object_new_array());
    for (size_t column = 0; column < standings->columns.count; column++) {
        append_cell(builder, cells, standings, policy, column);
    }
}

void put_standings(struct json_builder *builder, json_object *object,
                   const vmsim_results_t *results, size_t input,
                   const struct comparison_options *options)
{
    struct standings *standings = standings_create(results, input, options);
    if (!standings) {
        builder->failed = true;
        return;
    }
    if (input == ALL_INPUTS) {
        put_paragraph(builder, object, "title", write_summary_title, standings);
        put_text(builder, object, "baseline", standings_policy(standings, standings->baseline));
    }
    put_paragraph(builder, object, "tradeOff", write_trade_off, standings);
    put_paragraph(builder, object, "unbeaten", write_unbeaten, standings);
    put_text(builder, object, "note", standings_fall_back(standings) ? FALLBACK_NOTE : NULL);
    json_object *columns = json_put(builder, object, "columns", json_object_new_array());
    for (size_t column = 0; column < standings->columns.count; column++) {
        append_column(builder, columns, standings, column);
    }
    json_object *rows = json_put(builder, object, "rows", json_object_new_array());
    for (size_t policy = 0; policy < standings->policies; policy++) {
        append_row(builder, rows, standings, policy);
    }
    standings_destroy(standings);
}
