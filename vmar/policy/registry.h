/* Reads the text of a built-in policy or a plug-in. Each call that fails says why in `error`. */
#ifndef VMAR_POLICY_REGISTRY_H
#define VMAR_POLICY_REGISTRY_H

#include "base/parameters.h"

#include <vmsim/policy.h>

/* `plan_names`, a list that ends with null, are only suggested in a message. It may be null. */
bool registry_parse(const char *text, const char *const *plan_names, vmsim_policy_config_t *config,
                    struct message *error);

/* Sets one parameter, or the guard. */
bool registry_apply(struct key_value pair, vmsim_policy_config_t *config, struct message *error);

#endif
