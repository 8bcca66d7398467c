/*
 * Compares two policies on one input. A plain run of each leaves a trail, which shows where they
 * part. Each is then run again, to explain those calls and its peaks.
 */
#include "base/array.h"
#include "lab/explain/explanation.h"
#include "lab/sweep/explain.h"
#include "lab/sweep/fingerprint.h"

enum subject {
    SUBJECT_ADDRESS,
    SUBJECT_FAILURES,
    SUBJECT_MAPPINGS,
    SUBJECT_TABLES,
    SUBJECT_COUNT,
};

_Static_assert((int)SUBJECT_COUNT <= (int)MAX_INQUIRED_EVENTS, "each parting needs explaining");

/* A run just after one of its counted calls. */
struct step {
    uint64_t answers; /* a hash of all that the policy has answered so far */
    uint64_t failures;
    uint64_t mappings;
    uint64_t table_bound_bytes;
    uint64_t table_bytes;
};

struct trail {
    struct step *steps; /* by event, from the first */
    size_t count;
    size_t capacity;
    struct step now;
    bool out_of_memory;
    struct metrics metrics;
};

struct vmsim_diff {
    vmsim_explanation_t *sides[2];
    vmsim_parting_t partings[SUBJECT_COUNT];
    size_t parting_count;
    struct ledger ledgers[PEAK_COUNT];
};

static void on_placed(void *context, const vmsim_placed_t *placed)
{
    struct trail *trail = context;
    fingerprint_add(&trail->now.answers, placed->size);
    fingerprint_add(&trail->now.answers, placed->address);
    trail->now.failures += placed->failed;
}

/* A call that failed in the recording has the number of the one before, and is passed over. */
static void on_sampled(void *context, const vmsim_sample_t *sample)
{
    struct trail *trail = context;
    if (sample->event != trail->count + 1) {
        return;
    }
    struct step *steps =
        array_with_room(trail->steps, trail->count, &trail->capacity, sizeof *steps);
    if (!steps) {
        trail->out_of_memory = true;
        return;
    }
    trail->now.mappings = sample->mappings;
    trail->now.table_bound_bytes = sample->page_table_bound_bytes;
    trail->now.table_bytes = sample->page_table_bytes;
    trail->steps = steps;
    steps[trail->count++] = trail->now;
}

static vmsim_status_t lay_trail(const struct study *study, size_t policy, struct trail *trail)
{
    const struct replay_observer observer = {
        .placed = on_placed, .sampled = on_sampled, .context = trail};
    const vmsim_status_t status = study_measure(study, policy, observer, &trail->metrics);
    return status == VMSIM_OK && trail->out_of_memory ? study_out_of_memory(study) : status;
}

static uint64_t amount_of(const struct step *step, enum subject subject, bool has_touches)
{
    switch (subject) {
    case SUBJECT_ADDRESS:
        return step->answers;
    case SUBJECT_FAILURES:
        return step->failures;
    case SUBJECT_MAPPINGS:
        return step->mappings;
    default:
        return has_touches ? step->table_bytes : step->table_bound_bytes;
    }
}

/* Adds the subject's parting, if it has one, and puts the number of its call in `events`. */
static void find_parting(vmsim_diff_t *diff, const struct trail trails[2], enum subject subject,
                         uint64_t *events)
{
    const bool has_touches = trails[0].metrics.of[METRIC_PEAK_PAGE_TABLE_BYTES].known;
    const char *const names[SUBJECT_COUNT] = {"address", "failed_placements", "mappings",
                                              has_touches ? "page_table_bytes"
                                                          : "page_table_bound_bytes"};
    for (size_t i = 0; i < trails[0].count && i < trails[1].count; i++) {
        const uint64_t first = amount_of(&trails[0].steps[i], subject, has_touches);
        const uint64_t second = amount_of(&trails[1].steps[i], subject, has_touches);
        if (first != second) {
            events[diff->parting_count] = i + 1;
            diff->partings[diff->parting_count++] =
                subject == SUBJECT_ADDRESS
                    ? (vmsim_parting_t){.subject = names[subject]}
                    : (vmsim_parting_t){.subject = names[subject], .amounts = {first, second}};
            return;
        }
    }
}

/* Every call that was asked about has an attempt. */
static const vmsim_origin_t *origin_of_event(const vmsim_explanation_t *explanation, uint64_t event)
{
    const struct attempt *attempt = explanation->attempts;
    while (attempt->shown.origin->event != event) {
        attempt++;
    }
    return attempt->shown.origin;
}

static bool join_sides(vmsim_diff_t *diff, const uint64_t *events,
                       const struct call_details *details)
{
    for (size_t i = 0; i < diff->parting_count; i++) {
        diff->partings[i].origin = origin_of_event(diff->sides[0], events[i]);
    }
    bool ok = true;
    for (size_t i = 0; ok && i < PEAK_COUNT; i++) {
        ok = ledger_add(&diff->ledgers[i], &diff->sides[0]->peaks[i].ledger, 0) &&
             ledger_add(&diff->ledgers[i], &diff->sides[1]->peaks[i].ledger, 1) &&
             ledger_close(&diff->ledgers[i], details);
    }
    return ok;
}

static vmsim_status_t compare(const struct study *study, vmsim_diff_t *diff)
{
    struct trail trails[2] = {{0}, {0}};
    vmsim_status_t status = VMSIM_OK;
    for (size_t side = 0; status == VMSIM_OK && side < 2; side++) {
        status = lay_trail(study, side, &trails[side]);
    }
    struct inquiry inquiry = {.most_blocks = SIZE_MAX};
    for (enum subject subject = 0; status == VMSIM_OK && subject < SUBJECT_COUNT; subject++) {
        find_parting(diff, trails, subject, inquiry.events);
    }
    free(trails[0].steps);
    free(trails[1].steps);
    for (size_t side = 0; status == VMSIM_OK && side < 2; side++) {
        inquiry.peaks = &trails[side].metrics;
        status = study_explain(study, side, &inquiry, &diff->sides[side]);
    }
    return status != VMSIM_OK || join_sides(diff, inquiry.events, &study->details)
               ? status
               : study_out_of_memory(study);
}

vmsim_status_t vmsim_sweep_diff(const vmsim_sweep_t *sweep, vmsim_diff_t **diff)
{
    if (diff) {
        *diff = NULL;
    }
    if (!sweep || !diff) {
        return VMSIM_INVALID_ARGS;
    }
    struct study study;
    vmsim_status_t status = study_open(&study, sweep, 2);
    if (status == VMSIM_OK) {
        *diff = calloc(1, sizeof **diff);
        status = *diff ? compare(&study, *diff) : study_out_of_memory(&study);
    }
    study_close(&study);
    if (status != VMSIM_OK) {
        vmsim_diff_destroy(*diff);
        *diff = NULL;
    }
    return status;
}

void vmsim_diff_destroy(vmsim_diff_t *diff)
{
    if (diff) {
        for (size_t i = 0; i < PEAK_COUNT; i++) {
            ledger_destroy(&diff->ledgers[i]);
        }
        vmsim_explanation_destroy(diff->sides[0]);
        vmsim_explanation_destroy(diff->sides[1]);
        free(diff);
    }
}

const vmsim_explanation_t *vmsim_diff_side(const vmsim_diff_t *diff, size_t policy)
{
    return diff && policy < COUNT_OF(diff->sides) ? diff->sides[policy] : NULL;
}

const vmsim_parting_t *vmsim_diff_parting(const vmsim_diff_t *diff, size_t index)
{
    return diff && index < diff->parting_count ? &diff->partings[index] : NULL;
}

const vmsim_account_t *vmsim_diff_account(const vmsim_diff_t *diff, size_t peak,
                                          vmsim_grouping_t grouping, size_t index)
{
    return diff && peak < PEAK_COUNT ? ledger_account(&diff->ledgers[peak], grouping, index) : NULL;
}
