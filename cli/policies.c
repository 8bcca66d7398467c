/* The command that describes policies: all that vmsim has, or those that are named. */
#include "cli/commands.h"
#include "cli/notes.h"
#include "cli/report/report.h"

#include <stdlib.h>

static const vmsim_policy_t *find(const char *text)
{
    vmsim_policy_config_t config;
    char error[1024];
    if (vmsim_policy_parse(text, &config, error, sizeof error) != VMSIM_OK) {
        complain("%s", error);
        return NULL;
    }
    return config.policy;
}

static enum exit_status print(enum output_format format, const struct policy_listing *listing)
{
    if (format == FORMAT_JSON) {
        return json_policies(stdout, listing) || complain("out of memory") ? EXIT_OK : EXIT_BAD_RUN;
    }
    (format == FORMAT_CSV ? csv_policies : table_policies)(stdout, listing);
    return EXIT_OK;
}

/* The operands; or with none, the built-in policies and then the bundled plans. */
static const char *name_at(const struct settings *settings, const struct policy_listing *listing,
                           size_t index)
{
    if (settings->operand_count > 0) {
        return settings->operands[index];
    }
    return index < listing->count ? vmsim_policy_any_at(index)->name
                                  : vmsim_plan_name_at(index - listing->count);
}

enum exit_status command_policies(const struct settings *settings)
{
    struct policy_listing listing = {.count = settings->operand_count};
    while (settings->operand_count == 0 && vmsim_policy_any_at(listing.count)) {
        listing.count++;
    }
    while (settings->operand_count == 0 && vmsim_plan_name_at(listing.plan_count)) {
        listing.plan_count++;
    }
    const size_t total = listing.count + listing.plan_count;
    const vmsim_policy_t **policies = calloc(total + 1, sizeof(const vmsim_policy_t *));
    if (!policies) {
        complain("out of memory");
        return EXIT_BAD_RUN;
    }
    bool found = true;
    for (size_t i = 0; found && i < total; i++) {
        policies[i] = find(name_at(settings, &listing, i));
        found = policies[i] != NULL;
    }
    listing.policies = policies;
    listing.plans = policies + listing.count;
    const enum exit_status status = found ? print(settings->format, &listing) : EXIT_BAD_USAGE;
    free(policies);
    return status;
}
