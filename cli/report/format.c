#include "cli/report/format.h"

#include "base/arith.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* A mean over seeds may have a fraction. */
static struct text format_count(double value)
{
    char digits[32];
    const int length = snprintf(digits, sizeof digits, "%.0f", value);
    struct text text = {{0}};
    if (value < 1000 && value != floor(value)) {
        snprintf(text.of, sizeof text.of, "%.1f", value);
        return text;
    }
    for (int from = 0, to = 0; from < length; from++) {
        if (from > 0 && (length - from) % 3 == 0) {
            text.of[to++] = ',';
        }
        text.of[to++] = digits[from];
    }
    return text;
}

/* Three significant digits, or four just below the next unit. */
static struct text format_bytes(double value)
{
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    size_t unit = 0;
    for (; value >= 1023.5 && unit + 1 < COUNT_OF(units); unit++) {
        value /= 1024;
    }
    const int decimals = unit == 0 || value >= 99.95 ? 0 : value >= 9.995 ? 1 : 2;
    struct text text;
    snprintf(text.of, sizeof text.of, "%.*f %s", decimals, value, units[unit]);
    return text;
}

struct text format_human(enum metric_unit unit, double value)
{
    struct text text;
    switch (unit) {
    case UNIT_COUNT:
        return format_count(value);
    case UNIT_BYTES:
        return format_bytes(value);
    case UNIT_RATIO:
        snprintf(text.of, sizeof text.of, "%.1f%%", value * 100);
        break;
    case UNIT_BITS:
        snprintf(text.of, sizeof text.of, "%.1f bits", value);
        break;
    case UNIT_NANOSECONDS:
        snprintf(text.of, sizeof text.of, "%.0f ns", value);
        break;
    }
    return text;
}

struct text format_exact(enum metric metric, struct figure figure)
{
    struct text text = {{0}};
    if (figure.known && metric_is_whole(metric)) {
        snprintf(text.of, sizeof text.of, "%" PRIu64, figure.whole);
    } else if (figure.known) {
        snprintf(text.of, sizeof text.of, "%.*f", metric_table[metric].unit == UNIT_RATIO ? 12 : 1,
                 figure.real);
    }
    return text;
}

struct text format_param(const vmsim_policy_param_t *param, uint64_t value)
{
    struct text text;
    if (param->words) {
        snprintf(text.of, sizeof text.of, "%s", param->words[value]);
    } else {
        snprintf(text.of, sizeof text.of, "%" PRIu64, value);
    }
    return text;
}

struct running_mean spread_of(const struct results *results, const struct run *runs,
                              enum metric metric)
{
    struct running_mean spread = {0};
    for (size_t i = 0; i < results->seeds; i++) {
        if (runs[i].finished && runs[i].metrics.of[metric].known) {
            mean_add(&spread, figure_value(metric, runs[i].metrics.of[metric]));
        }
    }
    return spread;
}
