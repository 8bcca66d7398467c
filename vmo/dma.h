/*
 * Pins for devices: <vmsim/dma.h> says what BTIs and PMTs are.
 *
 * An open token holds its BTI. Once it is closed without being unpinned, the BTI holds the token
 * instead, in its quarantine. So the two never keep each other alive.
 */
#ifndef VMO_DMA_H
#define VMO_DMA_H

#include "vmo/vmo.h"

struct bti {
    struct object object;
    struct link quarantine;
    uint64_t pins; /* with those in quarantine */
    uint64_t quarantined;
};

struct pmt {
    struct object object;
    struct bti *bti;
    struct link link; /* in the quarantine */
    struct vmo *vmo;  /* null once it is unpinned */
    uint64_t offset;
    uint64_t size;
};

static inline struct bti *as_bti(struct object *object)
{
    return CONTAINER_OF(object, struct bti, object);
}

static inline struct pmt *as_pmt(struct object *object)
{
    return CONTAINER_OF(object, struct pmt, object);
}

/* Null if memory is short. */
struct bti *bti_create(struct core *core);

void bti_release_quarantine(struct bti *bti);

/* Takes over a pin that the caller has just made with vmo_pin. On failure, undoes that pin. */
vmsim_status_t pmt_create(struct bti *bti, struct vmo *vmo, uint64_t offset, uint64_t size,
                          struct pmt **pmt);

/* Does nothing the second time. */
void pmt_unpin(struct pmt *pmt);

vmsim_status_t pmt_address(const struct pmt *pmt, uint64_t offset, uint64_t *address);

/* Null if the BTI's quarantine and its counts agree; otherwise what is wrong. */
const char *bti_check(const struct bti *bti);

/* The same for a token that has a handle, and for its BTI, which may have none. */
const char *pmt_check(const struct pmt *pmt);

#endif
