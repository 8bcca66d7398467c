#include "lab/explain/accounts.h"

#include "base/array.h"

#include <string.h>

typedef int comparison_fn(const void *left, const void *right);

bool ledger_charge(struct ledger *ledger, struct origin *origin, size_t side, uint64_t amount)
{
    if (amount == 0) {
        return true;
    }
    if (ledger->count == 0 || ledger->charges[ledger->count - 1].origin != origin) {
        struct charge *charges =
            array_with_room(ledger->charges, ledger->count, &ledger->capacity, sizeof *charges);
        if (!charges) {
            return false;
        }
        ledger->charges = charges;
        charges[ledger->count++] = (struct charge){.origin = origin_retain(origin)};
    }
    ledger->charges[ledger->count - 1].amounts[side] += amount;
    return true;
}

bool ledger_add(struct ledger *ledger, const struct ledger *other, size_t side)
{
    bool ok = true;
    for (size_t i = 0; ok && i < other->count; i++) {
        ok = ledger_charge(ledger, other->charges[i].origin, side, other->charges[i].amounts[0]);
    }
    return ok;
}

static int compare_numbers(uint64_t left, uint64_t right)
{
    return (left > right) - (left < right);
}

static const struct origin *origin_of(const void *charge)
{
    return ((const struct charge *)charge)->origin;
}

static int by_call(const void *left, const void *right)
{
    return compare_numbers(origin_of(left)->serial, origin_of(right)->serial);
}

static int by_name(const void *left, const void *right)
{
    return strcmp(origin_of(left)->shown.name, origin_of(right)->shown.name);
}

static int by_likeness(const void *left, const void *right)
{
    const vmsim_origin_t *a = &origin_of(left)->shown;
    const vmsim_origin_t *b = &origin_of(right)->shown;
    int order = compare_numbers(a->size, b->size);
    order = order != 0 ? order : compare_numbers(a->prot, b->prot);
    order = order != 0 ? order : strcmp(a->call, b->call);
    return order != 0 ? order : by_name(left, right);
}

static uint64_t difference(const vmsim_account_t *account)
{
    return max_u64(account->amounts[0], account->amounts[1]) -
           min_u64(account->amounts[0], account->amounts[1]);
}

static uint64_t first_serial(const vmsim_account_t *account)
{
    /* What is shown is an origin's first member. */
    const void *origin = account->origin;
    return ((const struct origin *)origin)->serial;
}

static int by_difference(const void *left, const void *right)
{
    const int order = compare_numbers(difference(right), difference(left));
    return order != 0 ? order : compare_numbers(first_serial(left), first_serial(right));
}

/* Leaves one charge for each call. */
static void merge_charges(struct ledger *ledger)
{
    struct charge *charges = ledger->charges;
    qsort(charges, ledger->count, sizeof *charges, by_call);
    size_t last = 0;
    for (size_t i = 1; i < ledger->count; i++) {
        if (by_call(&charges[last], &charges[i]) != 0) {
            charges[++last] = charges[i];
            continue;
        }
        charges[last].amounts[0] += charges[i].amounts[0];
        charges[last].amounts[1] += charges[i].amounts[1];
        origin_release(charges[i].origin);
    }
    ledger->count = last + 1;
}

static bool group(struct ledger *ledger, comparison_fn *compare, struct accounts *accounts)
{
    accounts->of = calloc(ledger->count, sizeof *accounts->of);
    if (!accounts->of) {
        return false;
    }
    qsort(ledger->charges, ledger->count, sizeof *ledger->charges, compare);
    for (size_t i = 0; i < ledger->count; i++) {
        const struct charge *charge = &ledger->charges[i];
        accounts->count += i == 0 || compare(charge - 1, charge) != 0;
        vmsim_account_t *account = &accounts->of[accounts->count - 1];
        if (account->calls++ == 0 || charge->origin->serial < first_serial(account)) {
            account->origin = &charge->origin->shown;
        }
        account->amounts[0] += charge->amounts[0];
        account->amounts[1] += charge->amounts[1];
    }
    qsort(accounts->of, accounts->count, sizeof *accounts->of, by_difference);
    return true;
}

bool ledger_close(struct ledger *ledger, const struct call_details *details)
{
    if (ledger->count == 0) {
        return true;
    }
    merge_charges(ledger);
    for (size_t i = 0; i < ledger->count; i++) {
        if (!origin_name(ledger->charges[i].origin, details)) {
            return false;
        }
    }
    return group(ledger, by_call, &ledger->grouped[VMSIM_BY_CALL]) &&
           group(ledger, by_likeness, &ledger->grouped[VMSIM_BY_LIKE_CALLS]) &&
           group(ledger, by_name, &ledger->grouped[VMSIM_BY_NAME]);
}

const vmsim_account_t *ledger_account(const struct ledger *ledger, vmsim_grouping_t grouping,
                                      size_t index)
{
    const size_t which = grouping;
    return which < GROUPINGS && index < ledger->grouped[which].count
               ? &ledger->grouped[which].of[index]
               : NULL;
}

void ledger_destroy(struct ledger *ledger)
{
    for (size_t i = 0; i < ledger->count; i++) {
        origin_release(ledger->charges[i].origin);
    }
    free(ledger->charges);
    for (size_t i = 0; i < GROUPINGS; i++) {
        free(ledger->grouped[i].of);
    }
}
