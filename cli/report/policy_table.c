/* The table that describes policies, plug-ins and plans. */
#include "cli/report/format.h"
#include "cli/report/report.h"

enum { SUMMARY_COLUMN = 20 };

static void print_param(FILE *out, const vmsim_policy_param_t *param)
{
    const int length =
        fprintf(out, "  :%s=%s", param->name, format_param(param, param->initial).of);
    fprintf(out, "%*s%s", length < SUMMARY_COLUMN ? SUMMARY_COLUMN - length : 1, "",
            text_or_empty(param->summary));
    for (uint64_t value = 0; param->words && param->maximum > 0 && value <= param->maximum;
         value++) {
        fprintf(out, "%s%s", value == 0 ? ": " : ", ", param->words[value]);
    }
    fputc('\n', out);
}

static void print_policy(FILE *out, const vmsim_policy_t *policy)
{
    fprintf(out, "%-*s %s\n", SUMMARY_COLUMN - 1, policy->name, text_or_empty(policy->summary));
    for (size_t i = 0; i < policy->param_count; i++) {
        print_param(out, &policy->params[i]);
    }
}

static void print_in_full(FILE *out, const vmsim_policy_t *policy)
{
    print_policy(out, policy);
    const vmsim_plan_line_t *line;
    for (size_t i = 0; (line = vmsim_plan_line_at(policy, i)); i++) {
        fprintf(out, "%s    %s\n", i == 0 ? "  A region plan:\n" : "", line->text);
    }
    if (!(vmsim_policy_flags(policy) & VMSIM_POLICY_IS_PLAN)) {
        fprintf(out, "  Built for version %u of the policy interface.\n", policy->version);
    }
    if (vmsim_policy_needs_foresight(policy)) {
        fputs("  It needs foresight, so it cannot be imposed on a running program.\n", out);
    }
}

void table_policies(FILE *out, const struct policy_listing *listing)
{
    const bool is_overview = listing->plan_count > 0;
    for (size_t i = 0; i < listing->count; i++) {
        (is_overview ? print_policy : print_in_full)(out, listing->policies[i]);
    }
    if (!is_overview) {
        return;
    }
    fputs("\nRegion plans, which run only when they are named:\n", out);
    for (size_t i = 0; i < listing->plan_count; i++) {
        print_policy(out, listing->plans[i]);
    }
    fputs("\nParameters are shown with their defaults. Example: --policy linux:thp=off\n"
          "Any policy also takes :guard=N, the free pages to keep on each side of a block.\n"
          "A name with a slash in it is the path of a plug-in or a plan.\n"
          "'vmsim policies NAME' describes one in full.\n",
          out);
}
