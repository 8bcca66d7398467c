#include "lab/results/plugin_builds.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

const struct plugin_build *plugin_builds_find(const struct plugin_builds *builds, const char *path)
{
    for (size_t i = 0; i < builds->count; i++) {
        if (strcmp(builds->of[i].path, path) == 0) {
            return &builds->of[i];
        }
    }
    return NULL;
}

bool plugin_builds_add(struct plugin_builds *builds, const char *path, uint64_t fingerprint)
{
    assert(!plugin_builds_find(builds, path));
    struct plugin_build *grown = reallocarray(builds->of, builds->count + 1, sizeof *grown);
    if (!grown) {
        return false;
    }
    builds->of = grown;
    char *copy = strdup(path);
    if (copy) {
        grown[builds->count++] = (struct plugin_build){copy, fingerprint};
    }
    return copy != NULL;
}

void plugin_builds_truncate(struct plugin_builds *builds, size_t count)
{
    while (builds->count > count) {
        free(builds->of[--builds->count].path);
    }
}

void plugin_builds_destroy(struct plugin_builds *builds)
{
    plugin_builds_truncate(builds, 0);
    free(builds->of);
}
