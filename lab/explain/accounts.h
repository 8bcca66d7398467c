/* A ledger shares out one peak among calls, and then adds the shares up in each grouping. */
#ifndef LAB_EXPLAIN_ACCOUNTS_H
#define LAB_EXPLAIN_ACCOUNTS_H

#include "lab/explain/origin.h"

enum { GROUPINGS = VMSIM_BY_NAME + 1 };

struct accounts {
    vmsim_account_t *of;
    size_t count;
};

struct charge {
    struct origin *origin; /* holds a reference */
    uint64_t amounts[2];
};

/* All zeros is an empty ledger. */
struct ledger {
    struct charge *charges;
    size_t count;
    size_t capacity;
    struct accounts grouped[GROUPINGS];
};

/* These three return false if memory is short. `side` is the index among a charge's amounts. */
bool ledger_charge(struct ledger *ledger, struct origin *origin, size_t side, uint64_t amount);

/* Charges to `side` all that another ledger, of another run of the input, has on its first side. */
bool ledger_add(struct ledger *ledger, const struct ledger *other, size_t side);

/* Names the origins, and makes the accounts. They are in order of the two amounts' difference. */
bool ledger_close(struct ledger *ledger, const struct call_details *details);

/* Null past the last, or for a value that is no grouping. */
const vmsim_account_t *ledger_account(const struct ledger *ledger, vmsim_grouping_t grouping,
                                      size_t index);

void ledger_destroy(struct ledger *ledger);

#endif
