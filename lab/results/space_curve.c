#include "lab/results/space_curve.h"

#include <stdlib.h>

bool space_curve_add(struct space_curve *curve, vmsim_space_point_t point)
{
    vmsim_space_point_t *points = reallocarray(curve->points, curve->count + 1, sizeof *points);
    if (points) {
        points[curve->count++] = point;
        curve->points = points;
    }
    return points != NULL;
}

static void put_curve(struct json_builder *builder, json_object *list,
                      const vmsim_results_t *results, size_t input, size_t policy)
{
    const vmsim_run_t *run = vmsim_results_run(results, input, policy, 0);
    json_object *curve = json_append(builder, list, json_object_new_object());
    json_put(builder, curve, "input", json_new_name(vmsim_run_input(run)));
    json_put(builder, curve, "policy", json_new_name(vmsim_run_policy(run)));
    json_put(builder, curve, "seeds", json_object_new_uint64(vmsim_results_seeds(results)));
    json_object *points = json_put(builder, curve, "points", json_object_new_array());
    const vmsim_space_point_t *point;
    for (size_t i = 0; (point = vmsim_results_space_point(results, input, policy, i)); i++) {
        json_object *object = json_append(builder, points, json_object_new_object());
        json_put(builder, object, "size_bytes", json_object_new_uint64(point->size_bytes));
        json_put(builder, object, "failed_seeds", json_object_new_uint64(point->failed_seeds));
    }
}

void json_put_space_curves(struct json_builder *builder, const vmsim_results_t *results)
{
    json_object *list = NULL;
    for (size_t input = 0; input < vmsim_results_inputs(results); input++) {
        for (size_t policy = 0; policy < vmsim_results_policies(results); policy++) {
            if (!vmsim_results_space_point(results, input, policy, 0)) {
                continue;
            }
            if (!list) {
                list = json_put(builder, builder->root, SPACE_CURVES_KEY, json_object_new_array());
            }
            put_curve(builder, list, results, input, policy);
        }
    }
}
