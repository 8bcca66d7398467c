#include "lab/sweep/policy_list.h"

#include "base/number.h"
#include "base/parameters.h"
#include "lab/sweep/fingerprint.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A number in a range may be longer when it is written out, so a text has room to grow. */
enum { MAX_POLICIES = 100000, LONGEST_TEXT = 2175, TEXT_SIZE = 2 * (LONGEST_TEXT + 1) };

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
    char path[TEXT_SIZE];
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
static vmsim_status_t add_one(struct expansion *expansion, const char *text)
{
    vmsim_policy_config_t config;
    char error[1024];
    if (vmsim_policy_parse(text, &config, error, sizeof error) != VMSIM_OK) {
        note_error(expansion->notes, "%s", error);
        return VMSIM_INVALID_ARGS;
    }
    if (++expansion->combinations > MAX_POLICIES) {
        note_error(expansion->notes, "--policy gives more than %d combinations", MAX_POLICIES);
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

static vmsim_status_t expand(struct expansion *expansion, const char *text);

/* Expands the text with `value` in the place of `old`, which is a part of it. */
static vmsim_status_t expand_with(struct expansion *expansion, const char *text, struct word old,
                                  struct word value)
{
    char changed[TEXT_SIZE];
    snprintf(changed, sizeof changed, "%.*s%.*s%s", (int)(old.text - text), text, (int)value.length,
             value.text, old.text + old.length);
    return expand(expansion, changed);
}

static vmsim_status_t expand_choices(struct expansion *expansion, const char *text,
                                     struct word choices)
{
    vmsim_status_t status = VMSIM_OK;
    for (const char *choice = choices.text;
         status == VMSIM_OK && choice <= choices.text + choices.length;) {
        const size_t length = strcspn(choice, "+:");
        status = expand_with(expansion, text, choices, (struct word){choice, length});
        choice += length + 1;
    }
    return status;
}

static vmsim_status_t expand_range(struct expansion *expansion, const char *text, struct word range,
                                   const char *dots)
{
    const size_t low_length = (size_t)(dots - range.text);
    uint64_t number;
    uint64_t last;
    if (!number_parse(range.text, low_length, &number) ||
        !number_parse(dots + 2, range.length - low_length - 2, &last) || number > last) {
        note_error(expansion->notes,
                   "a range of values is written LOW..HIGH, unlike the one in '%s'", text);
        return VMSIM_INVALID_ARGS;
    }
    for (;; number++) {
        char digits[24];
        snprintf(digits, sizeof digits, "%" PRIu64, number);
        const vmsim_status_t status =
            expand_with(expansion, text, range, (struct word){digits, strlen(digits)});
        if (status != VMSIM_OK || number == last) {
            return status;
        }
    }
}

/*
 * Each level of recursion settles the first parameter that has several values. Only as many are
 * looked at as a policy can have, with its guard, which bounds the depth.
 */
static vmsim_status_t expand(struct expansion *expansion, const char *text)
{
    const char *rest = text + parameters_name(text).length;
    struct key_value pair;
    for (size_t seen = 0; seen <= VMSIM_POLICY_MAX_PARAMS && parameters_next(&rest, &pair);
         seen++) {
        if (memchr(pair.value.text, '+', pair.value.length)) {
            return expand_choices(expansion, text, pair.value);
        }
        const char *dots = memmem(pair.value.text, pair.value.length, "..", 2);
        if (dots) {
            return expand_range(expansion, text, pair.value, dots);
        }
    }
    return add_one(expansion, text);
}

static vmsim_status_t expand_each(struct expansion *expansion, const char *text)
{
    for (const char *item = text;; item += strcspn(item, ",") + 1) {
        const size_t length = strcspn(item, ",");
        if (length > LONGEST_TEXT) {
            note_error(expansion->notes, "a policy's text is too long");
            return VMSIM_INVALID_ARGS;
        }
        char one[TEXT_SIZE];
        snprintf(one, sizeof one, "%.*s", (int)length, item);
        const vmsim_status_t status = expand(expansion, one);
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
