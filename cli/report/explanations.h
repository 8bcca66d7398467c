/* The output of `explain` and `diff`, for people and for programs. docs/explain.md has the fields.
 */
#ifndef CLI_REPORT_EXPLANATIONS_H
#define CLI_REPORT_EXPLANATIONS_H

#include "cli/report/format.h"

#include <stdio.h>

struct explanation_view {
    bool chosen_event; /* the user named the call */
    bool peaks;        /* show them even beside a failed placement or a chosen call */
};

void table_explanation(FILE *out, const vmsim_explanation_t *explanation,
                       struct explanation_view view);
void table_diff(FILE *out, const vmsim_diff_t *diff);

void csv_explanation(FILE *out, const vmsim_explanation_t *explanation);
void csv_diff(FILE *out, const vmsim_diff_t *diff);

/* False if memory is short. Write errors stay on the stream. */
bool json_explanation(FILE *out, const vmsim_explanation_t *explanation);
bool json_diff(FILE *out, const vmsim_diff_t *diff);

/* The accounts of one peak: a diff's if there is one, and otherwise an explanation's. */
struct account_list {
    const vmsim_explanation_t *explanation;
    const vmsim_diff_t *diff;
    size_t peak;
    vmsim_grouping_t grouping;
};

static inline const vmsim_account_t *account_at(struct account_list list, size_t index)
{
    return list.diff ? vmsim_diff_account(list.diff, list.peak, list.grouping, index)
                     : vmsim_explanation_account(list.explanation, list.peak, list.grouping, index);
}

/* Null if either policy lacks that peak. */
static inline const vmsim_peak_t *diff_peak(const vmsim_diff_t *diff, size_t side, size_t peak)
{
    return vmsim_explanation_peak(vmsim_diff_side(diff, 1 - side), peak)
               ? vmsim_explanation_peak(vmsim_diff_side(diff, side), peak)
               : NULL;
}

static inline const char *grouping_name(vmsim_grouping_t grouping)
{
    return grouping == VMSIM_BY_CALL ? "calls" : grouping == VMSIM_BY_NAME ? "files" : "like_calls";
}

/* Whether it got its range, so that its blocks are neighbours rather than obstacles. */
static inline bool attempt_succeeded(const vmsim_attempt_t *attempt)
{
    return attempt->outcome == VMSIM_OUTCOME_PLACED || attempt->outcome == VMSIM_OUTCOME_AS_ASKED;
}

/* Such as "r-x", or empty if the call gives no protection. */
static inline struct text format_prot(const vmsim_origin_t *origin)
{
    if (!origin->has_prot) {
        return (struct text){""};
    }
    return (struct text){{origin->prot & VMSIM_PROT_READ ? 'r' : '-',
                          origin->prot & VMSIM_PROT_WRITE ? 'w' : '-',
                          origin->prot & VMSIM_PROT_EXECUTE ? 'x' : '-'}};
}

#endif
