#include "lab/results/parameter_list.h"

#include <stdlib.h>
#include <string.h>

bool parameter_list_add(struct parameter_list *list, vmsim_parameter_t parameter)
{
    struct kept_parameter *grown = reallocarray(list->of, list->count + 1, sizeof *grown);
    if (!grown) {
        return false;
    }
    list->of = grown;
    char *name = strdup(parameter.name);
    char *word = parameter.word ? strdup(parameter.word) : NULL;
    if (!name || (parameter.word && !word)) {
        free(name);
        free(word);
        return false;
    }
    grown[list->count++] = (struct kept_parameter){{name, word, parameter.number}, name, word};
    return true;
}

void parameter_list_destroy(const struct parameter_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        free(list->of[i].name);
        free(list->of[i].word);
    }
    free(list->of);
}
