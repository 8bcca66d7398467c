/*
 * The rules that charge each mapping and each page table of a space to one call.
 *
 * A mapping goes to the call that split it from the mapping below, or else to the call that mapped
 * its first page. A table goes to the call that mapped the lowest page that needs it.
 */
#ifndef LAB_EXPLAIN_CHARGES_H
#define LAB_EXPLAIN_CHARGES_H

#include "lab/explain/accounts.h"
#include "lab/explain/owners.h"
#include "lab/replay/replay_space.h"

enum { PEAK_COUNT = 3 };

/* In the order of vmsim_explanation_peak. */
extern const enum metric explained_peaks[PEAK_COUNT];

/* What the space now offers for the peak of one of those metrics. */
uint64_t peak_candidate(const struct replay_space *space, enum metric metric);

/* Shares out that amount. False if memory is short. */
bool charge_peak(const struct replay_space *space, const struct owners *owners, enum metric metric,
                 struct ledger *ledger);

#endif
