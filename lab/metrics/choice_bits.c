#include "lab/metrics/choice_bits.h"

#include <math.h>

void choice_bits_add(struct metrics *metrics, const struct placing_state *placing)
{
    struct figure *sum = &metrics->of[METRIC_CHOICE_BITS];
    const struct chance chance = placing->last_chance;
    sum->known = placing->measures_chance;
    sum->estimate |= chance.certainty == CHANCE_ESTIMATED;
    if (chance.certainty == CHANCE_UNKNOWN) {
        sum->real = NAN;
    } else if (sum->known && chance.value < 1) {
        sum->real -= log2(chance.value);
    }
}

void choice_bits_finish(struct metrics *metrics)
{
    struct figure *figure = &metrics->of[METRIC_CHOICE_BITS];
    const uint64_t found =
        metrics->of[METRIC_PLACEMENTS].whole - metrics->of[METRIC_FAILED_PLACEMENTS].whole;
    if (figure->known && !isnan(figure->real)) {
        figure->real /= (double)found;
    } else {
        *figure = (struct figure){0};
    }
}
