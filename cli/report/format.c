#include "cli/report/format.h"

#include "base/arith.h"
#include "base/input_file.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* Commas part the thousands. A small mean over seeds keeps one decimal. */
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

struct text format_human(vmsim_unit_t unit, double value)
{
    struct text text;
    switch (unit) {
    case VMSIM_UNIT_COUNT:
    case VMSIM_UNIT_MEAN:
        return format_count(value);
    case VMSIM_UNIT_BYTES:
        return format_bytes(value);
    case VMSIM_UNIT_RATIO:
        snprintf(text.of, sizeof text.of, "%.1f%%", value * 100);
        break;
    case VMSIM_UNIT_BITS:
        snprintf(text.of, sizeof text.of, "%.1f bits", value);
        break;
    case VMSIM_UNIT_NANOSECONDS:
        snprintf(text.of, sizeof text.of, "%.0f ns", value);
        break;
    }
    return text;
}

struct text format_length(uint64_t bytes)
{
    struct text text;
    snprintf(text.of, sizeof text.of, "%.32s%s", format_size(bytes).of,
             bytes >= VMSIM_LARGEST_LENGTH ? " or more" : "");
    return text;
}

struct text format_param(const vmsim_policy_param_t *param, uint64_t value)
{
    struct text text;
    if (param->words) {
        snprintf(text.of, sizeof text.of, "%s", param->words[value]);
    } else if (value > param->maximum) {
        snprintf(text.of, sizeof text.of, "auto");
    } else {
        snprintf(text.of, sizeof text.of, "%" PRIu64, value);
    }
    return text;
}

const char *input_label(const char *input)
{
    return is_standard_input(input) ? "standard input" : input;
}

int width_of(const char *text)
{
    return (int)min_u64(strlen(text), INT16_MAX);
}

int wider(int width, const char *text)
{
    return width_of(text) > width ? width_of(text) : width;
}

uint64_t whole_or_zero(const vmsim_run_t *run, const char *metric)
{
    uint64_t value;
    return vmsim_run_whole(run, metric, &value) == VMSIM_OK ? value : 0;
}

bool write_to_stream(void *stream, const char *text, size_t size)
{
    return fwrite(text, 1, size, stream) == size && !ferror(stream);
}

struct text mark_estimate(struct text text, bool estimate)
{
    struct text marked;
    snprintf(marked.of, sizeof marked.of, ESTIMATE_MARK "%.60s", text.of);
    return estimate ? marked : text;
}

struct text format_figure(const vmsim_run_t *run, const char *metric)
{
    double value;
    if (vmsim_run_real(run, metric, &value) != VMSIM_OK) {
        return (struct text){"-"};
    }
    struct text text;
    snprintf(text.of, sizeof text.of, "%s%.60s", vmsim_run_is_lower_bound(run, metric) ? ">=" : "",
             format_human(vmsim_metric_find(metric)->unit, value).of);
    return mark_estimate(text, vmsim_run_is_estimate(run, metric));
}

bool mean_is_estimate(const vmsim_results_t *results, size_t input, size_t policy,
                      const char *metric)
{
    for (size_t seed = 0; seed < vmsim_results_seeds(results); seed++) {
        if (vmsim_run_is_estimate(vmsim_results_run(results, input, policy, seed), metric)) {
            return true;
        }
    }
    return false;
}
