#include "cli/policy_list.h"

#include "base/number.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_POLICIES = 100000, MAX_TEXT = 4096 + 256 };

/* A policy's text with one value cut out: what lies between `head` characters and `tail`. */
struct cut {
    const char *text;
    int head;
    const char *tail;
};

static bool expand(struct settings *settings, const char *text);

static bool add(struct settings *settings, const char *text)
{
    struct named_policy policy = {0};
    char error[1024];
    if (vmsim_policy_parse(text, &policy.config, error, sizeof error) != VMSIM_OK) {
        return complain("%s", error);
    }
    if (settings->sweep.policy_count == MAX_POLICIES) {
        return complain("--policy gives more than %d combinations", MAX_POLICIES);
    }
    struct named_policy *policies =
        reallocarray(settings->policies, settings->sweep.policy_count + 1, sizeof *policies);
    char **names =
        reallocarray(settings->policy_names, settings->sweep.policy_count + 1, sizeof *names);
    settings->sweep.policies = settings->policies = policies ? policies : settings->policies;
    settings->policy_names = names ? names : settings->policy_names;
    char *name = policies && names ? strdup(text) : NULL;
    if (!name) {
        return complain("out of memory");
    }
    policy.name = names[settings->sweep.policy_count] = name;
    policies[settings->sweep.policy_count++] = policy;
    return true;
}

static bool expand_with(struct settings *settings, struct cut cut, const char *value, size_t length)
{
    char text[MAX_TEXT];
    snprintf(text, sizeof text, "%.*s%.*s%s", cut.head, cut.text, (int)length, value, cut.tail);
    return expand(settings, text);
}

static bool expand_range(struct settings *settings, struct cut cut, const char *dots)
{
    const char *value = cut.text + cut.head;
    uint64_t number;
    uint64_t last;
    if (!number_parse(value, (size_t)(dots - value), &number) ||
        !number_parse(dots + 2, (size_t)(cut.tail - dots) - 2, &last) || number > last) {
        return complain("a range of values is written LOW..HIGH, unlike the one in '%s'", cut.text);
    }
    for (;; number++) {
        char digits[24];
        snprintf(digits, sizeof digits, "%" PRIu64, number);
        if (!expand_with(settings, cut, digits, strlen(digits))) {
            return false;
        }
        if (number == last) {
            return true;
        }
    }
}

/* Each level of recursion settles one value, and a policy has few. */
static bool expand(struct settings *settings, const char *text)
{
    const char *sign = strchr(text + strcspn(text, ":"), '=');
    for (int seen = 0; sign && seen <= VMSIM_POLICY_MAX_PARAMS;
         sign = strchr(sign + 1, '='), seen++) {
        const char *value = sign + 1;
        const struct cut cut = {text, (int)(value - text), value + strcspn(value, ":")};
        const char *dots = memmem(value, (size_t)(cut.tail - value), "..", 2);
        if (value + strcspn(value, "+:") == cut.tail) {
            if (dots) {
                return expand_range(settings, cut, dots);
            }
            continue;
        }
        bool ok = true;
        for (; ok && value <= cut.tail; value += strcspn(value, "+:") + 1) {
            ok = expand_with(settings, cut, value, strcspn(value, "+:"));
        }
        return ok;
    }
    return add(settings, text);
}

bool settings_add_policies(struct settings *settings, const char *list)
{
    for (const char *item = list;; item += strcspn(item, ",") + 1) {
        const size_t length = strcspn(item, ",");
        if (length >= MAX_TEXT / 2) {
            return complain("a policy's text is too long");
        }
        if (!expand_with(settings, (struct cut){"", 0, ""}, item, length)) {
            return false;
        }
        if (item[length] == '\0') {
            return true;
        }
    }
}
