/* Loading a policy from a shared object. */
#ifndef VMAR_POLICY_PLUGIN_H
#define VMAR_POLICY_PLUGIN_H

#include <vmsim/policy.h>

/*
 * `path` is `length` bytes, and need not end in a NUL. A good plug-in stays loaded, as any machine
 * may be using it. Otherwise the result is null, and `error` says why unless `error_size` is 0.
 */
const vmsim_policy_t *plugin_load(const char *path, size_t length, char *error, size_t error_size);

#endif
