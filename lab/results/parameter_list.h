/* The values of a policy's or a workload's parameters, as results keep them. */
#ifndef LAB_RESULTS_PARAMETER_LIST_H
#define LAB_RESULTS_PARAMETER_LIST_H

#include <vmsim/lab.h>

struct kept_parameter {
    vmsim_parameter_t parameter; /* points at the two below */
    char *name;
    char *word;
};

/* All zeros is an empty list. */
struct parameter_list {
    struct kept_parameter *of;
    size_t count;
};

/* Copies the parameter's texts. False if memory is short. */
bool parameter_list_add(struct parameter_list *list, vmsim_parameter_t parameter);
void parameter_list_destroy(const struct parameter_list *list);

/* Null past the last. */
static inline const vmsim_parameter_t *parameter_list_at(const struct parameter_list *list,
                                                         size_t index)
{
    return index < list->count ? &list->of[index].parameter : NULL;
}

#endif
