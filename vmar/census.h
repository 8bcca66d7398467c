/* Counts the mappings and the address spaces that show an object, for the calls that list them. */
#ifndef VMAR_CENSUS_H
#define VMAR_CENSUS_H

#include "vmar/vmar.h"

/*
 * Starts a listing. Within one, each object is counted only once however often it is asked about.
 */
static inline void census_begin(struct core *core)
{
    core->censuses++;
}

/* The object must not be a space's private memory. */
struct vmo_census census_of(struct vmo *vmo);

/*
 * A run is a series of adjacent mappings that differ only in protection, which Zircon counts as one
 * mapping. This returns the next mapping of the run, or null at its end.
 */
const struct mapping *mapping_next_in_run(const struct mapping *mapping);
/* Where the run ends, or `limit` if that is lower. */
uint64_t mapping_run_end(const struct mapping *mapping, uint64_t limit);

#endif
