/* The list of built-in policies, and the text form of a policy with its parameters. */
#include "vmar/policy/registry.h"

#include "base/arith.h"
#include "base/nearest.h"
#include "vmar/policy/builtin.h"
#include "vmar/policy/defect.h"
#include "vmar/policy/plugin.h"

#include <inttypes.h>
#include <string.h>

static const vmsim_policy_t *const builtin[] = {
    &policy_first_fit, &policy_top_down, &policy_next_fit,  &policy_best_fit, &policy_random,
    &policy_zircon,    &policy_linux,    &policy_worst_fit, &policy_buddy,    &policy_segregated,
    &policy_xnu,       &policy_haiku,    &policy_clustered, &policy_offline,
};

static const vmsim_policy_param_t guard_param = {.name = "guard",
                                                 .maximum = VMSIM_POLICY_MAX_GUARD};

/* Callers put these on a machine, which has no foresight. Those that need it come last. */
const vmsim_policy_t *vmsim_policy_at(size_t index)
{
    return index < COUNT_OF(builtin) && !vmsim_policy_needs_foresight(builtin[index])
               ? builtin[index]
               : NULL;
}

const vmsim_policy_t *vmsim_policy_any_at(size_t index)
{
    return index < COUNT_OF(builtin) ? builtin[index] : NULL;
}

static bool policy_is_valid(const vmsim_policy_t *policy)
{
    return policy && policy_version_is_known(policy) && !policy_defect(policy);
}

bool vmsim_policy_config_is_valid(const vmsim_policy_config_t *config)
{
    if (!config || !policy_is_valid(config->policy) ||
        config->guard_pages > VMSIM_POLICY_MAX_GUARD) {
        return false;
    }
    for (size_t i = 0; i < config->policy->param_count; i++) {
        const vmsim_policy_param_t *param = &config->policy->params[i];
        if (config->params[i] > param->maximum && config->params[i] != param->initial) {
            return false;
        }
    }
    return true;
}

vmsim_status_t vmsim_policy_configure(const vmsim_policy_t *policy, vmsim_policy_config_t *config)
{
    if (!policy_is_valid(policy) || !config) {
        return VMSIM_INVALID_ARGS;
    }
    *config = (vmsim_policy_config_t){.policy = policy};
    for (size_t i = 0; i < policy->param_count; i++) {
        config->params[i] = policy->params[i].initial;
    }
    return VMSIM_OK;
}

static const vmsim_policy_t *find_policy(struct word name, const char *const *plan_names,
                                         struct message *error)
{
    if (memchr(name.text, '/', name.length)) {
        return plugin_load(name.text, name.length, error->text, error->size);
    }
    struct nearest nearest = {.word = name.text, .length = name.length};
    for (size_t i = 0; i < COUNT_OF(builtin); i++) {
        if (word_is(name, builtin[i]->name)) {
            return builtin[i];
        }
        nearest_offer(&nearest, builtin[i]->name);
    }
    for (size_t i = 0; plan_names && plan_names[i]; i++) {
        nearest_offer(&nearest, plan_names[i]);
    }
    message_add(error, "unknown policy '%.*s'; ", word_precision(name), name.text);
    if (memchr(name.text, '.', name.length)) {
        message_add(error, "a file's name needs a slash, as in ./%.*s", word_precision(name),
                    name.text);
        return NULL;
    }
    if (nearest.name) {
        message_add(error, "did you mean '%s'?", nearest.name);
        return NULL;
    }
    message_add(error, "choose from");
    for (size_t i = 0; i < COUNT_OF(builtin); i++) {
        message_add_choice(error, builtin[i]->name);
    }
    for (size_t i = 0; plan_names && plan_names[i]; i++) {
        message_add_choice(error, plan_names[i]);
    }
    message_add_choice(error, "or a plug-in's path, such as ./mine.so");
    return NULL;
}

static bool parse_value(const vmsim_policy_param_t *param, struct word text, uint64_t *value,
                        struct message *error)
{
    const struct value_range range = {.most = param->maximum, .words = param->words};
    const bool takes_auto = param->initial > param->maximum;
    if (takes_auto && word_is(text, "auto")) {
        *value = VMSIM_POLICY_AUTO;
        return true;
    }
    if (parameters_value(text, range, value)) {
        return true;
    }
    message_add(error, "'%.*s' is no value for %s; ", word_precision(text), text.text, param->name);
    if (param->words) {
        message_add(error, "choose from");
        message_add_words(error, range);
    } else {
        message_add(error, "give 0 to %" PRIu64 "%s", param->maximum,
                    takes_auto ? ", or auto" : "");
    }
    return false;
}

bool registry_apply(struct key_value pair, vmsim_policy_config_t *config, struct message *error)
{
    const vmsim_policy_t *policy = config->policy;
    for (size_t i = 0; i < policy->param_count; i++) {
        if (word_is(pair.key, policy->params[i].name)) {
            return parse_value(&policy->params[i], pair.value, &config->params[i], error);
        }
    }
    if (word_is(pair.key, guard_param.name)) {
        return parse_value(&guard_param, pair.value, &config->guard_pages, error);
    }
    message_add(error, "%s has no parameter '%.*s'; choose from", policy->name,
                word_precision(pair.key), pair.key.text);
    for (size_t i = 0; i < policy->param_count; i++) {
        message_add_choice(error, policy->params[i].name);
    }
    message_add_choice(error, guard_param.name);
    return false;
}

bool registry_parse(const char *text, const char *const *plan_names, vmsim_policy_config_t *config,
                    struct message *error)
{
    const struct word name = parameters_name(text);
    bool ok = vmsim_policy_configure(find_policy(name, plan_names, error), config) == VMSIM_OK;
    const char *rest = text + name.length;
    for (struct key_value pair; ok && parameters_next(&rest, &pair);) {
        ok = registry_apply(pair, config, error);
    }
    return ok;
}
