/*
 * Purgeable objects. A volatile one waits in the queue of unlocked discardable objects, from which
 * memory pressure takes it. The state is kept in the object's flags.
 */
#ifndef VMO_PURGE_H
#define VMO_PURGE_H

#include "vmo/vmo.h"

/* The object is purgeable. Returns its previous state. */
vmsim_volatility_t vmo_set_volatility(struct vmo *vmo, vmsim_volatility_t state);

#endif
