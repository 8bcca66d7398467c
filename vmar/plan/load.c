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
    struct loaded_plan *next;
    const char *text; /* the plan's, which follows `asked` in this block */
    char asked[];     /* the policy's text */
};

static struct loaded_plan *loaded_plans;
static pthread_mutex_t loaded_plans_lock = PTHREAD_MUTEX_INITIALIZER;

static struct plan *remember(struct plan_source source, const char *asked, struct message *error)
{
    struct plan *plan = plan_parse(source, error);
    if (!plan) {
        return NULL;
    }
    const size_t asked_size = strlen(asked) + 1;
    const size_t text_size = strlen(source.text) + 1;
    struct loaded_plan *entry = malloc(sizeof *entry + asked_size + text_size);
    if (!entry) {
        message_add(error, "%s: out of memory", source.path);
        plan_destroy(plan);
        return NULL;
    }
    entry->plan = plan;
    entry->next = loaded_plans;
    memcpy(entry->asked, asked, asked_size);
    entry->text = memcpy(entry->asked + asked_size, source.text, text_size);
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
