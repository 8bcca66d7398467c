/*
 * Hashes that tell whether saved runs belong with others. They guard against mistakes, such as a
 * changed option or a rebuilt plug-in, and not against forgery.
 */
#ifndef LAB_SWEEP_FINGERPRINT_H
#define LAB_SWEEP_FINGERPRINT_H

#include "base/rng.h"
#include "trace/io/notes.h"

/* A hash starts as 0. A step is one-to-one, so a single value that differs always changes it. */
static inline void fingerprint_add(uint64_t *hash, uint64_t value)
{
    *hash = rng_next(&(struct rng){*hash ^ value});
}

void fingerprint_add_text(uint64_t *hash, const char *text);

/*
 * The hash of the file at `path`, from which `policy` has just been loaded. Returns false, after a
 * note, if it cannot be read or is no longer the file that this process is running.
 */
bool fingerprint_plugin(const char *path, const vmsim_policy_t *policy, const struct notes *notes,
                        uint64_t *hash);

#endif
