/* Names and values as text, for all the forms of output. */
#ifndef CLI_REPORT_FORMAT_H
#define CLI_REPORT_FORMAT_H

#include <vmsim/lab.h>

/* A short text that can be returned by value. */
struct text {
    char of[VMSIM_FIGURE_SIZE];
};

/* For people: "12,345", "1.50 GiB", "3.2%". */
struct text format_human(vmsim_unit_t unit, double value);

static inline struct text format_size(uint64_t bytes)
{
    return format_human(VMSIM_UNIT_BYTES, (double)bytes);
}

/* The size that a call asked for, which is a lower bound if it is VMSIM_LARGEST_LENGTH. */
struct text format_length(uint64_t bytes);

/* A parameter's value as one would type it. */
struct text format_param(const vmsim_policy_param_t *param, uint64_t value);

/* How people are told of an input. Output for programs has the name as it was typed. */
const char *input_label(const char *input);

/* The columns that a text takes, as printf's "%*s" wants them. */
int width_of(const char *text);

/* The width, or the text's if that is more. */
int wider(int width, const char *text);

/* A count, or 0 if the run lacks the figure. */
uint64_t whole_or_zero(const vmsim_run_t *run, const char *metric);

#define FORESIGHT_MARK "(with foresight)"

/* Goes before an estimate in a table, and ESTIMATE_LEGEND under that table. */
#define ESTIMATE_MARK "~"
#define ESTIMATE_LEGEND \
    ESTIMATE_MARK " marks an estimate: the input does not show all that the figure depends on."

/* The text, with ESTIMATE_MARK before it if it is an estimate. */
struct text mark_estimate(struct text text, bool estimate);

/* A run's figure for people, with any mark; or "-" if the run lacks it. */
struct text format_figure(const vmsim_run_t *run, const char *metric);

/* Whether the metric is an estimate under any seed of this input and policy. */
bool mean_is_estimate(const vmsim_results_t *results, size_t input, size_t policy,
                      const char *metric);

/* Writes to the FILE that `stream` points at, and stops once that has an error. */
vmsim_write_fn write_to_stream;

/* A plug-in need not give a summary, of itself or of a parameter. */
static inline const char *text_or_empty(const char *text)
{
    return text ? text : "";
}

#endif
