/* How one run is made, and who is told what happens in it. */
#ifndef LAB_REPLAY_OPTIONS_H
#define LAB_REPLAY_OPTIONS_H

#include "lab/history/history.h"
#include "lab/linux/options.h"
#include "lab/metrics/breakdown.h"
#include "lab/metrics/tlb_model.h"

#include <stdatomic.h>

/* Any of the three may be null. */
struct replay_observer {
    void (*placed)(void *context, const vmsim_placed_t *placed);
    void (*sampled)(void *context, const vmsim_sample_t *sample);
    void (*space_ended)(void *context, const vmsim_final_space_t *space);
    void *context;
};

struct replay_witness;
struct slab_shelf;

struct replay_options {
    struct linux_options kernel;
    const struct arch *arch;
    vmsim_range_t placement_range; /* where the policy may place: whole pages of user space */
    uint64_t memory_bytes;
    uint64_t swap_bytes;
    vmsim_policy_config_t policy;
    uint64_t seed;
    struct tlb_shape tlb;
    uint64_t fit_size; /* of the blocks that further_blocks counts; 0 leaves that figure out */
    bool huge_pages;
    bool addresses_only; /* touches are passed over */
    bool ignore_hints;
    /* Fixed blocks are left out, and all the others stay within the placement range. */
    bool movable_only;
    bool stops_at_failure; /* the replay refuses the first event whose placement finds no room */
    bool timed;
    /*
     * The policy's answer is only compared with the recorded address, and the block goes to the
     * recorded one. So one wrong prediction does not spoil those after it.
     */
    bool validate;
    /* The policy has answered an EVENT_ASK_MAP already, so each block goes to its recorded address.
     */
    bool follows;
    const atomic_bool *cancelled; /* once it is true, the replay soon fails. May be null */
    struct slab_shelf *shelf;     /* shared with other runs. May be null */
    struct replay_observer observer;
    const struct replay_witness *witness; /* may be null */
    struct kept_history *history;         /* complete after replay_destroy. May be null */
    struct breakdown *breakdown;          /* likewise */
};

#endif
