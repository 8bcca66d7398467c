/*
 * Which build of each plug-in made some results. A plug-in keeps its path when it is edited and
 * built again, so only a hash of its contents can keep two builds' runs from being mixed.
 */
#ifndef LAB_RESULTS_PLUGIN_BUILDS_H
#define LAB_RESULTS_PLUGIN_BUILDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct plugin_build {
    char *path; /* as the user wrote it */
    uint64_t fingerprint;
};

/* All zeros is an empty list. No two entries have the same path. */
struct plugin_builds {
    struct plugin_build *of;
    size_t count;
};

/* Null if the list lacks that path. */
const struct plugin_build *plugin_builds_find(const struct plugin_builds *builds, const char *path);

/* Copies the path, which must be new to the list. False if memory is short. */
bool plugin_builds_add(struct plugin_builds *builds, const char *path, uint64_t fingerprint);

/* Drops all but the first `count` entries. */
void plugin_builds_truncate(struct plugin_builds *builds, size_t count);
void plugin_builds_destroy(struct plugin_builds *builds);

#endif
