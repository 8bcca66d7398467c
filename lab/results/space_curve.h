/* One policy's failures on one input, against the size of the space. */
#ifndef LAB_RESULTS_SPACE_CURVE_H
#define LAB_RESULTS_SPACE_CURVE_H

#include "base/json_builder.h"

#include <vmsim/lab.h>

/* Where a result file has the curves. */
#define SPACE_CURVES_KEY "space_curves"

/* All zeros is an empty curve. Its owner frees `points`. */
struct space_curve {
    vmsim_space_point_t *points;
    size_t count;
};

/* False if memory is short. */
bool space_curve_add(struct space_curve *curve, vmsim_space_point_t point);

/* Adds the curves to a result file, if the results have any. */
void json_put_space_curves(struct json_builder *builder, const vmsim_results_t *results);

#endif
