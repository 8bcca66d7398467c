/* The public calls that read a policy's text, which may name a plan, and that describe plans. */
#include "vmar/plan/bundled.h"
#include "vmar/plan/parse.h"
#include "vmar/plan/plan_policy.h"
#include "vmar/plan/plan_text.h"
#include "vmar/policy/registry.h"

#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/*
 * Like a plug-in, a plan stays for the life of the process, since any machine may be using it. One
 * that is asked for again is reused, unless its file has changed.
 */
struct loaded_plan {
    struct plan *plan;
    char *asked; /* the policy's text */
    char *text;
    struct loaded_plan *next;
};

static struct loaded_plan *loaded_plans;
static pthread_mutex_t loaded_plans_lock = PTHREAD_MUTEX_INITIALIZER;

static struct plan *remember(struct plan_source source, const char *asked, struct message *error)
{
    struct plan *plan = plan_parse(source, error);
    if (!plan) {
        return NULL;
    }
    struct loaded_plan *entry = malloc(sizeof *entry);
    const struct loaded_plan filled = {plan, strdup(asked), strdup(source.text), loaded_plans};
    if (!entry || !filled.asked || !filled.text) {
        message_add(error, "%s: out of memory", source.path);
        free(entry);
        free(filled.asked);
        free(filled.text);
        plan_destroy(plan);
        return NULL;
    }
    *entry = filled;
    loaded_plans = entry;
    return plan;
}

static const struct plan *load(struct plan_source source, const char *asked, struct message *error)
{
    pthread_mutex_lock(&loaded_plans_lock);
    const struct loaded_plan *entry = loaded_plans;
    while (entry && (strcmp(entry->asked, asked) != 0 || strcmp(entry->text, source.text) != 0)) {
        entry = entry->next;
    }
    const struct plan *plan = entry ? entry->plan : remember(source, asked, error);
    pthread_mutex_unlock(&loaded_plans_lock);
    return plan;
}

static bool configure_plan(struct plan_source source, const char *asked,
                           vmsim_policy_config_t *config, struct message *error)
{
    const struct plan *plan = load(source, asked, error);
    bool ok = plan && vmsim_policy_configure(&plan->policy, config) == VMSIM_OK;
    for (struct key_value pair; ok && parameters_next(&source.arguments, &pair);) {
        ok = !word_is(pair.key, "guard") || registry_apply(pair, config, error);
    }
    return ok;
}

static bool parse(const char *text, vmsim_policy_config_t *config, struct message *error)
{
    const struct word name = parameters_name(text);
    char path[PATH_MAX];
    struct plan_source source = {.path = path, .arguments = text + name.length};
    if (name.length >= sizeof path) {
        return registry_parse(text, bundled_plan_names, config, error);
    }
    (void)snprintf(path, sizeof path, "%.*s", (int)name.length, name.text);
    for (size_t i = 0; bundled_plan_names[i]; i++) {
        if (strcmp(path, bundled_plan_names[i]) == 0) {
            source.text = bundled_plan_texts[i];
            return configure_plan(source, text, config, error);
        }
    }
    if (!strchr(path, '/') || !plan_text_is_at(path)) {
        return registry_parse(text, bundled_plan_names, config, error);
    }
    char *contents = plan_text_read(path, error);
    source.text = contents;
    const bool ok = contents && configure_plan(source, text, config, error);
    free(contents);
    return ok;
}

vmsim_status_t vmsim_policy_parse(const char *text, vmsim_policy_config_t *config, char *error,
                                  size_t error_size)
{
    struct message message = message_begin(error, error_size);
    vmsim_policy_config_t parsed;
    if (!text || !config || !parse(text, &parsed, &message)) {
        return VMSIM_INVALID_ARGS;
    }
    *config = parsed;
    return VMSIM_OK;
}

const char *vmsim_plan_name_at(size_t index)
{
    const char *const *name = bundled_plan_names;
    for (; *name && index > 0; index--) {
        name++;
    }
    return *name;
}

const vmsim_plan_line_t *vmsim_plan_line_at(const vmsim_policy_t *policy, size_t index)
{
    const struct plan *plan = plan_behind(policy);
    return plan && index < plan->line_count ? &plan->lines[index] : NULL;
}
