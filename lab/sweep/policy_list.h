/* A sweep's policies, each with its name and its values. */
#ifndef LAB_SWEEP_POLICY_LIST_H
#define LAB_SWEEP_POLICY_LIST_H

#include "lab/results/plugin_builds.h"
#include "lab/sweep/name_list.h"
#include "trace/io/notes.h"

/* All zeros is an empty list. */
struct policy_list {
    struct name_list names;
    vmsim_policy_config_t *configs; /* one for each name */
    struct plugin_builds plugins;   /* of those that were loaded from a file */
};

/* Adds a valid policy under a name that the list lacks. A failure gets a note. */
vmsim_status_t policy_list_add(struct policy_list *list, const char *name,
                               const vmsim_policy_config_t *config, const struct notes *notes);

/*
 * Adds the policies in `text`, which has commas between them. Each gives one policy for every
 * combination of its values: "a+b" is both, and "1..4" the numbers from 1 to 4. A failure gets a
 * note, and leaves the list as it was.
 */
vmsim_status_t policy_list_parse(struct policy_list *list, const char *text,
                                 const struct notes *notes);

bool policy_list_needs_foresight(const struct policy_list *list);

void policy_list_destroy(struct policy_list *list);

#endif
