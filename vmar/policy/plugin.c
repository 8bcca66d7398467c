#include "vmar/policy/plugin.h"

#include "vmar/policy/defect.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/auxv.h>

/* The version comes first: in another one, no other field can be trusted. */
static bool is_usable(const vmsim_policy_t *policy, const char *path, char *error,
                      size_t error_size)
{
    if (policy && !policy_version_is_known(policy)) {
        (void)snprintf(error, error_size,
                       "plug-in %s has interface version %" PRIu32
                       ", but this vmsim has 1 to %u; set "
                       ".version = VMSIM_POLICY_VERSION and rebuild it",
                       path, policy->version, VMSIM_POLICY_VERSION);
        return false;
    }
    const char *problem =
        policy ? policy_defect(policy) : "does not define 'const vmsim_policy_t vmsim_plugin'";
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
