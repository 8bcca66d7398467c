/*
 * The value of --policy: policies with commas between, whose parameters may each have several
 * values.
 */
#ifndef CLI_POLICY_LIST_H
#define CLI_POLICY_LIST_H

#include "cli/options.h"

/*
 * Adds a policy for each combination of values: "a+b" gives both, and "1..4" the numbers from 1
 * to 4. Returns false after explaining a mistake.
 */
bool settings_add_policies(struct settings *settings, const char *list);

#endif
