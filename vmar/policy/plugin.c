#include "vmar/policy/plugin.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/auxv.h>

static const char *param_defect(const vmsim_policy_param_t *param)
{
    if (!param->name) {
        return "has a parameter with no name";
    }
    if (strcmp(param->name, "guard") == 0) {
        return "has a parameter called guard, a name that is taken";
    }
    return param->initial > param->maximum ? "has a parameter that starts above its maximum" : NULL;
}

/* Null if the policy is fit to use. */
static const char *defect(const vmsim_policy_t *policy)
{
    if (!policy->name || !policy->choose) {
        return "must set both .name and .choose";
    }
    if (policy->param_count > VMSIM_POLICY_MAX_PARAMS) {
        return "has more than VMSIM_POLICY_MAX_PARAMS parameters";
    }
    if (policy->param_count > 0 && !policy->params) {
        return "sets .param_count but not .params";
    }
    const char *problem = NULL;
    for (size_t i = 0; i < policy->param_count && !problem; i++) {
        problem = param_defect(&policy->params[i]);
    }
    return problem;
}

/* The version comes first: in another one, no other field can be trusted. */
static bool is_usable(const vmsim_policy_t *policy, const char *path, char *error,
                      size_t error_size)
{
    if (policy && policy->version != VMSIM_POLICY_VERSION) {
        (void)snprintf(error, error_size,
                       "plug-in %s has interface version %" PRIu32 ", but this vmsim has %u; set "
                       ".version = VMSIM_POLICY_VERSION and rebuild it",
                       path, policy->version, VMSIM_POLICY_VERSION);
        return false;
    }
    const char *problem =
        policy ? defect(policy) : "does not define 'const vmsim_policy_t vmsim_plugin'";
    if (problem) {
        (void)snprintf(error, error_size, "plug-in %s %s", path, problem);
    }
    return !problem;
}

const vmsim_policy_t *plugin_load(const char *path, size_t length, char *error, size_t error_size)
{
    /* The path may come from the environment, which a privileged program must not trust. */
    if (getauxval(AT_SECURE)) {
        (void)snprintf(error, error_size, "cannot load plug-in: the program has raised privileges");
        return NULL;
    }
    char file[PATH_MAX];
    if (length >= sizeof file) {
        (void)snprintf(error, error_size, "cannot load plug-in: its path is too long");
        return NULL;
    }
    memcpy(file, path, length);
    file[length] = '\0';
    void *library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
    if (!library) {
        (void)snprintf(error, error_size, "cannot load plug-in: %s", dlerror());
        return NULL;
    }
    const vmsim_policy_t *policy = dlsym(library, "vmsim_plugin");
    if (!is_usable(policy, file, error, error_size)) {
        dlclose(library);
        return NULL;
    }
    return policy;
}
