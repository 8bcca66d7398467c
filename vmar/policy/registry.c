/* The list of built-in policies, and the text form of a policy with its parameters. */
#include "base/arith.h"
#include "base/nearest.h"
#include "base/number.h"
#include "vmar/policy/builtin.h"
#include "vmar/policy/defect.h"
#include "vmar/policy/plugin.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const vmsim_policy_t *const builtin[] = {
    &policy_first_fit, &policy_top_down, &policy_next_fit,  &policy_best_fit, &policy_random,
    &policy_zircon,    &policy_linux,    &policy_worst_fit, &policy_buddy,    &policy_segregated,
    &policy_xnu,       &policy_haiku,    &policy_clustered,
};

static const vmsim_policy_param_t guard_param = {.name = "guard",
                                                 .maximum = VMSIM_POLICY_MAX_GUARD};

/* Messages quote no more than this of what was typed. */
enum { MAX_QUOTED = 64 };

struct word {
    const char *text;
    size_t length;
};

/* An error message, built piece by piece. What does not fit is dropped. */
struct message {
    char *text;
    size_t size;
};

const vmsim_policy_t *vmsim_policy_at(size_t index)
{
    return index < COUNT_OF(builtin) ? builtin[index] : NULL;
}

static bool policy_is_valid(const vmsim_policy_t *policy)
{
    return policy && policy->version == VMSIM_POLICY_VERSION && !policy_defect(policy);
}

bool vmsim_policy_config_is_valid(const vmsim_policy_config_t *config)
{
    if (!config || !policy_is_valid(config->policy) ||
        config->guard_pages > VMSIM_POLICY_MAX_GUARD) {
        return false;
    }
    for (size_t i = 0; i < config->policy->param_count; i++) {
        if (config->params[i] > config->policy->params[i].maximum) {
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

static struct word whole_word(const char *text)
{
    return (struct word){text, strlen(text)};
}

static bool word_is(struct word word, const char *name)
{
    return strlen(name) == word.length && memcmp(name, word.text, word.length) == 0;
}

static void say(struct message message, const char *before, struct word word, const char *after)
{
    if (message.size > 0) {
        const size_t used = strlen(message.text);
        (void)snprintf(message.text + used, message.size - used, "%s%.*s%s", before,
                       (int)min_u64(word.length, MAX_QUOTED), word.text, after);
    }
}

static void say_choice(struct message message, size_t index, const char *name)
{
    say(message, index == 0 ? " " : ", ", whole_word(name), "");
}

/* The name ends at a colon, but the folders in a plug-in's path may have colons of their own. */
static struct word name_in(const char *text)
{
    const char *last_part = text[strcspn(text, ":/")] == '/' ? strrchr(text, '/') : text;
    return (struct word){text, (size_t)(last_part - text) + strcspn(last_part, ":")};
}

static const vmsim_policy_t *find_policy(struct word name, struct message error)
{
    if (memchr(name.text, '/', name.length)) {
        return plugin_load(name.text, name.length, error.text, error.size);
    }
    struct nearest nearest = {.word = name.text, .length = name.length};
    for (size_t i = 0; i < COUNT_OF(builtin); i++) {
        if (word_is(name, builtin[i]->name)) {
            return builtin[i];
        }
        nearest_offer(&nearest, builtin[i]->name);
    }
    say(error, "unknown policy '", name, "'; ");
    if (nearest.name) {
        say(error, "did you mean '", whole_word(nearest.name), "'?");
        return NULL;
    }
    say(error, "choose from", whole_word(""), "");
    for (size_t i = 0; i < COUNT_OF(builtin); i++) {
        say_choice(error, i, builtin[i]->name);
    }
    say_choice(error, COUNT_OF(builtin), "or a plug-in's path, such as ./mine.so");
    return NULL;
}

static bool parse_value(const vmsim_policy_param_t *param, struct word text, uint64_t *value,
                        struct message error)
{
    if (!param->words && number_parse(text.text, text.length, value) && *value <= param->maximum) {
        return true;
    }
    for (*value = 0; param->words && *value <= param->maximum; ++*value) {
        if (word_is(text, param->words[*value])) {
            return true;
        }
    }
    say(error, "'", text, "' is no value for ");
    say(error, param->name, whole_word(""), param->words ? "; choose from" : "; give 0 to");
    for (size_t i = 0; param->words && i <= param->maximum; i++) {
        say_choice(error, i, param->words[i]);
    }
    if (!param->words) {
        char maximum[24];
        (void)snprintf(maximum, sizeof maximum, "%" PRIu64, param->maximum);
        say_choice(error, 0, maximum);
    }
    return false;
}

/* Reads one "name=value". */
static bool parse_setting(struct word setting, vmsim_policy_config_t *config, struct message error)
{
    const vmsim_policy_t *policy = config->policy;
    const struct word name = {setting.text, strcspn(setting.text, "=:")};
    const size_t skipped = min_u64(name.length + 1, setting.length);
    const struct word value = {setting.text + skipped, setting.length - skipped};
    for (size_t i = 0; i < policy->param_count; i++) {
        if (word_is(name, policy->params[i].name)) {
            return parse_value(&policy->params[i], value, &config->params[i], error);
        }
    }
    if (word_is(name, guard_param.name)) {
        return parse_value(&guard_param, value, &config->guard_pages, error);
    }
    say(error, policy->name, whole_word(""), " has no parameter ");
    say(error, "'", name, "'; choose from");
    for (size_t i = 0; i < policy->param_count; i++) {
        say_choice(error, i, policy->params[i].name);
    }
    say_choice(error, policy->param_count, guard_param.name);
    return false;
}

vmsim_status_t vmsim_policy_parse(const char *text, vmsim_policy_config_t *config, char *error,
                                  size_t error_size)
{
    const struct message message = {error, error ? error_size : 0};
    if (message.size > 0) {
        error[0] = '\0';
    }
    if (!text || !config) {
        return VMSIM_INVALID_ARGS;
    }
    struct word word = name_in(text);
    vmsim_policy_config_t parsed;
    if (vmsim_policy_configure(find_policy(word, message), &parsed) != VMSIM_OK) {
        return VMSIM_INVALID_ARGS;
    }
    while (word.text[word.length] == ':') {
        word.text += word.length + 1;
        word.length = strcspn(word.text, ":");
        if (!parse_setting(word, &parsed, message)) {
            return VMSIM_INVALID_ARGS;
        }
    }
    *config = parsed;
    return VMSIM_OK;
}
