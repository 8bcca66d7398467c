#include "lab/sweep/fingerprint.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/*
 * A plug-in stays loaded for the life of the process, and loading its path again gives the old code
 * even if the file is new. So the hash that each had when it was first seen is kept for as long.
 */
struct loaded_plugin {
    const vmsim_policy_t *policy;
    uint64_t hash;
    const struct loaded_plugin *next;
};

static const struct loaded_plugin *loaded_plugins;
static pthread_mutex_t loaded_plugins_lock = PTHREAD_MUTEX_INITIALIZER;

void fingerprint_add_text(uint64_t *hash, const char *text)
{
    do {
        fingerprint_add(hash, (unsigned char)*text);
    } while (*text++ != '\0');
}

/* Returns an errno value. */
static int hash_file(const char *path, uint64_t *hash)
{
    FILE *file = fopen(path, "rbe");
    if (!file) {
        return errno;
    }
    *hash = 0;
    for (int byte; (byte = getc_unlocked(file)) != EOF;) {
        fingerprint_add(hash, (unsigned char)byte);
    }
    const int error = ferror(file) ? errno : 0;
    fclose(file);
    return error;
}

/* The entry for a policy, made with `hash` if it is new. Null if memory is short. */
static const struct loaded_plugin *first_load(const vmsim_policy_t *policy, uint64_t hash)
{
    pthread_mutex_lock(&loaded_plugins_lock);
    const struct loaded_plugin *entry = loaded_plugins;
    while (entry && entry->policy != policy) {
        entry = entry->next;
    }
    struct loaded_plugin *added = entry ? NULL : malloc(sizeof *added);
    if (added) {
        *added = (struct loaded_plugin){policy, hash, loaded_plugins};
        entry = loaded_plugins = added;
    }
    pthread_mutex_unlock(&loaded_plugins_lock);
    return entry;
}

bool fingerprint_plugin(const char *path, const vmsim_policy_t *policy, const struct notes *notes,
                        uint64_t *hash)
{
    const int error = hash_file(path, hash);
    if (error != 0) {
        return note_error(notes, "cannot read plug-in %s: %s", path, strerror(error));
    }
    /* A plan is read afresh each time, so it cannot be stale. */
    if (vmsim_policy_flags(policy) & VMSIM_POLICY_IS_PLAN) {
        return true;
    }
    const struct loaded_plugin *first = first_load(policy, *hash);
    if (!first) {
        return note_error(notes, "out of memory");
    }
    return first->hash == *hash || note_error(notes,
                                              "plug-in %s has changed since this process loaded "
                                              "it; give the new build another name",
                                              path);
}
