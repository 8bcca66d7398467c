#include "lab/sweep/policy_list.h"

#include "base/parameters.h"
#include "lab/sweep/fingerprint.h"
#include "lab/sweep/value_lists.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* One call of policy_list_parse. */
struct expansion {
    struct policy_list *list;
    const struct notes *notes;
    size_t combinations; /* with the repeats, so that those cannot make the work endless */
    size_t repeats;
};

static vmsim_status_t out_of_memory(const struct notes *notes)
{
    note_error(notes, "out of memory");
    return VMSIM_NO_MEMORY;
}

vmsim_status_t policy_list_add(struct policy_list *list, const char *name,
                               const vmsim_policy_config_t *config, const struct notes *notes)
{
    const size_t count = list->names.count;
    vmsim_policy_config_t *configs = reallocarray(list->configs, count + 1, sizeof *configs);
    if (!configs) {
        return out_of_memory(notes);
    }
    list->configs = configs;
    configs[count] = *config;
    return name_list_add(&list->names, name) ? VMSIM_OK : out_of_memory(notes);
}

/* If the text names a plug-in or a plan that is new to the list, notes which build was loaded. */
static vmsim_status_t identify_plugin(const struct expansion *expansion, const char *text,
                                      const vmsim_policy_t *policy)
{
    struct plugin_builds *plugins = &expansion->list->plugins;
    char path[EXPANDED_SIZE];
    snprintf(path, sizeof path, "%.*s", (int)parameters_name(text).length, text);
    if (!strchr(path, '/') || plugin_builds_find(plugins, path)) {
        return VMSIM_OK;
    }
    uint64_t fingerprint;
    if (!fingerprint_plugin(path, policy, expansion->notes, &fingerprint)) {
        return VMSIM_INVALID_ARGS;
    }
    return plugin_builds_add(plugins, path, fingerprint) ? VMSIM_OK
                                                         : out_of_memory(expansion->notes);
}

/* The same for a policy, and for the plug-ins that it uses if it is a plan. */
static vmsim_status_t identify_files(const struct expansion *expansion, const char *text,
                                     const vmsim_policy_t *policy)
{
    vmsim_status_t status = identify_plugin(expansion, text, policy);
    const vmsim_plan_line_t *line;
    for (size_t i = 0; status == VMSIM_OK && (line = vmsim_plan_line_at(policy, i)); i++) {
        status = line->config ? identify_plugin(expansion, line->policy, line->config->policy)
                              : VMSIM_OK;
    }
    return status;
}

/* The text has one value for each parameter. */
static vmsim_status_t add_one(void *context, const char *text)
{
    struct expansion *expansion = context;
    vmsim_policy_config_t config;
    char error[1024];
    if (vmsim_policy_parse(text, &config, error, sizeof error) != VMSIM_OK) {
        note_error(expansion->notes, "%s", error);
        return VMSIM_INVALID_ARGS;
    }
    if (++expansion->combinations > MAX_COMBINATIONS) {
        note_error(expansion->notes, "--policy gives more than %d combinations", MAX_COMBINATIONS);
        return VMSIM_INVALID_ARGS;
    }
    if (name_list_has(&expansion->list->names, text)) {
        if (expansion->repeats++ == 0) {
            note(expansion->notes, VMSIM_LEVEL_NOTE, 0,
                 "the policy %s is given twice; each policy runs once", text);
        }
        return VMSIM_OK;
    }
    const vmsim_status_t status = identify_files(expansion, text, config.policy);
    return status == VMSIM_OK ? policy_list_add(expansion->list, text, &config, expansion->notes)
                              : status;
}

static vmsim_status_t expand_each(struct expansion *expansion, const char *text)
{
    for (const char *item = text;; item += strcspn(item, ",") + 1) {
        const size_t length = strcspn(item, ",");
        if (length > LONGEST_TEXT) {
            note_error(expansion->notes, "a policy's text is too long");
            return VMSIM_INVALID_ARGS;
        }
        char one[EXPANDED_SIZE];
        snprintf(one, sizeof one, "%.*s", (int)length, item);
        const vmsim_status_t status =
            value_lists_expand(&(struct value_lists){add_one, expansion, expansion->notes}, one);
        if (status != VMSIM_OK || item[length] == '\0') {
            return status;
        }
    }
}

vmsim_status_t policy_list_parse(struct policy_list *list, const char *text,
                                 const struct notes *notes)
{
    const size_t policies = list->names.count;
    const size_t plugins = list->plugins.count;
    const vmsim_status_t status = expand_each(&(struct expansion){list, notes, policies, 0}, text);
    if (status != VMSIM_OK) {
        name_list_truncate(&list->names, policies);
        plugin_builds_truncate(&list->plugins, plugins);
    }
    return status;
}

bool policy_list_needs_foresight(const struct policy_list *list)
{
    bool needs = false;
    for (size_t i = 0; i < list->names.count; i++) {
        needs |= vmsim_policy_needs_foresight(list->configs[i].policy);
    }
    return needs;
}

void policy_list_destroy(struct policy_list *list)
{
    name_list_destroy(&list->names);
    plugin_builds_destroy(&list->plugins);
    free(list->configs);
}
