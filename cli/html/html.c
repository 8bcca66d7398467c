#include "cli/html/html.h"

#include "cli/html/history.h"
#include "cli/html/page.h"
#include "cli/notes.h"
#include "cli/report/format.h"
#include "lab/metrics/statistics.h"
#include "trace/io/notes.h"

#include <inttypes.h>
#include <string.h>

/* Shared by all the histories. With Chart.js and the tables, the page stays under 5 MB. */
enum { HISTORY_BUDGET = 4000000 };

static const char *const unit_names[] = {
    [UNIT_COUNT] = "count",    [UNIT_BYTES] = "bytes", [UNIT_RATIO] = "ratio",
    [UNIT_NANOSECONDS] = "ns", [UNIT_BITS] = "bits",
};

/*
 * With no "<" in it, no text can end the script element or open a comment there. The browser
 * replaces bytes that are not UTF-8 before it reads the JSON.
 */
static void print_text(FILE *out, const char *key, const char *text)
{
    fprintf(out, "\"%s\":\"", key);
    for (; text && *text; text++) {
        const unsigned char byte = (unsigned char)*text;
        if (byte < ' ' || strchr("\"\\<>&", byte)) {
            fprintf(out, "\\u%04x", byte);
        } else {
            fputc(byte, out);
        }
    }
    fputs("\",", out);
}

static const char *comma_before(size_t index)
{
    return index > 0 ? "," : "";
}

static void print_metrics(FILE *out)
{
    for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
        fprintf(out, "%s{", comma_before(metric));
        print_text(out, "name", metric_table[metric].name);
        print_text(out, "meaning", metric_table[metric].meaning);
        fprintf(out, "\"unit\":\"%s\"}", unit_names[metric_table[metric].unit]);
    }
}

/* The mean over the finished seeds and its margin, or null. */
static void print_figure(FILE *out, struct running_mean mean)
{
    if (mean.count > 0) {
        fprintf(out, "[%.17g,%.4g]", mean.mean, mean_margin(&mean));
    } else {
        fputs("null", out);
    }
}

/* Null if the run has a history to draw. */
static const char *why_not_drawn(const struct run *run)
{
    if (!run->finished) {
        return "the run with the first seed did not finish";
    }
    if (!run->timeline) {
        return "the figures were merged or resumed, and those keep no history";
    }
    if (run->timeline->incomplete) {
        return "memory ran short while its history was recorded";
    }
    return run->timeline->fullest ? NULL : "the input has no events";
}

/* The runs of one input and policy. */
static void print_row(FILE *out, const struct results *results, const struct run *runs,
                      size_t budget)
{
    size_t finished = 0;
    for (size_t i = 0; i < results->seeds; i++) {
        finished += runs[i].finished;
    }
    const vmsim_policy_t *policy = runs->policy->config.policy;
    fputc('{', out);
    print_text(out, "policy", runs->policy->name);
    print_text(out, "summary", policy ? policy->summary : NULL);
    print_text(out, "whyNotDrawn", why_not_drawn(runs));
    fprintf(out, "\"finished\":%zu,\"figures\":[", finished);
    for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
        fputs(comma_before(metric), out);
        print_figure(out, spread_of(results, runs, metric));
    }
    fputc(']', out);
    if (!why_not_drawn(runs)) {
        fprintf(out, ",\"spaces\":%" PRIu64 ",\"history\":", runs->timeline->spaces);
        print_history(out, runs->timeline->fullest, budget);
    }
    fputs("}\n", out);
}

static void print_input(FILE *out, const struct results *results, size_t input)
{
    const size_t budget = HISTORY_BUDGET / (results->inputs * results->policies);
    fputc('{', out);
    print_text(out, "name", input_label(results_at(results, input, 0)->input));
    fputs("\"rows\":[", out);
    for (size_t policy = 0; policy < results->policies; policy++) {
        fputs(comma_before(policy), out);
        print_row(out, results, results_at(results, input, policy), budget);
    }
    fputs("]}", out);
}

static void print_data(FILE *out, const struct results *results, const char *command)
{
    fputc('{', out);
    print_text(out, "version", PACKAGE_VERSION);
    print_text(out, "command", command);
    /* Seeds are strings, because JavaScript would round large ones. */
    fprintf(out, "\"seeds\":%zu,\"firstSeed\":\"%" PRIu64 "\",\"lastSeed\":\"%" PRIu64 "\",",
            results->seeds, results->runs[0].seed, results->runs[results->seeds - 1].seed);
    fputs("\"metrics\":[", out);
    print_metrics(out);
    fputs("],\"inputs\":[", out);
    for (size_t input = 0; input < results->inputs; input++) {
        fputs(comma_before(input), out);
        print_input(out, results, input);
    }
    fputs("]}", out);
}

void html_report(FILE *out, const struct results *results, const char *command)
{
    const char *rest = strstr(html_page, HTML_DATA_TAG) + strlen(HTML_DATA_TAG);
    fwrite(html_page, 1, (size_t)(rest - html_page), out);
    print_data(out, results, command);
    fputs(rest, out);
}
