#include "tests/fidelity/judge.h"

#include "lab/replay/final_maps.h"
#include "lab/replay/replay.h"
#include "tests/fidelity/transcript.h"
#include "trace/trace.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

struct expected {
    uint64_t line; /* of the step's last call */
    struct digest digest;
    uint64_t tables;
};

struct trial {
    struct verdict *verdict;
    struct replay *replay;
    struct expected expected[MAX_STEPS];
    size_t count;
    uint64_t line; /* of the call that the replay is making */
    struct state model;
};

static void read_answers(struct trial *trial, const char *text, size_t length)
{
    const char *const end = text + length;
    uint64_t lines_before = 0;
    for (const char *newline; (newline = memchr(text, '\n', (size_t)(end - text)));
         text = newline + 1, lines_before++) {
        if (strncmp(text, ANSWER_MARK, strlen(ANSWER_MARK)) == 0 && trial->count < MAX_STEPS) {
            struct expected *expected = &trial->expected[trial->count++];
            char *rest;
            expected->line = lines_before;
            expected->digest.count = (uint32_t)strtoul(text + strlen(ANSWER_MARK), &rest, 10);
            expected->digest.hash = (uint32_t)strtoul(rest, &rest, 16);
            expected->tables = strtoull(rest, NULL, 10);
        }
    }
}

static void list_mapping(void *listing, const vmsim_final_mapping_t *mapping)
{
    listing_add(listing, (struct listed){mapping->range, mapping->object ? mapping->offset : 0,
                                         mapping->prot, mapping->shared});
}

static void find(struct trial *trial, enum difference difference)
{
    struct verdict *verdict = trial->verdict;
    if (difference > verdict->difference) {
        verdict->difference = difference;
        verdict->step = verdict->tally.steps;
        verdict->model = trial->model;
    }
}

static void compare_tables(struct trial *trial, uint64_t kernel)
{
    struct tally *tally = &trial->verdict->tally;
    const uint64_t model = trial->model.table_bytes / TRACE_PAGE;
    const uint64_t error = max_u64(model, kernel) - min_u64(model, kernel);
    const double share = (double)error / (double)max_u64(kernel, 1);
    tally->kernel_tables += kernel;
    tally->wrong_tables += error;
    tally->worst_tables = max_u64(tally->worst_tables, error);
    tally->worst_share = share > tally->worst_share ? share : tally->worst_share;
    if (error > 0) {
        tally->wrong_table_steps++;
        find(trial, TABLES_DIFFER);
    }
}

static void compare(void *context, const vmsim_sample_t *sample)
{
    struct trial *trial = context;
    struct verdict *verdict = trial->verdict;
    const struct expected *expected = &trial->expected[verdict->tally.steps];
    if (verdict->difference >= MAPPINGS_DIFFER || verdict->tally.steps == trial->count ||
        expected->line != trial->line) {
        return;
    }
    trial->model.table_bytes = sample->page_table_bytes;
    trial->model.listing.count = 0;
    struct vmar *root = replay_calling_space(trial->replay)->root;
    for (const struct mapping *mapping = vmar_next_mapping(root, 0); mapping;
         mapping = vmar_next_mapping(root, mapping->child.range.end)) {
        const vmsim_final_mapping_t line = final_mapping_of(mapping);
        list_mapping(&trial->model.listing, &line);
    }
    if (digests_equal(listing_digest(&trial->model.listing), expected->digest)) {
        compare_tables(trial, expected->tables);
    } else {
        find(trial, MAPPINGS_DIFFER);
    }
    verdict->tally.steps++;
}

/* A call is sampled when the next one begins, so the line moves on only after that. */
static bool accept_event(void *context, const struct event *event)
{
    struct trial *trial = context;
    const bool ok = replay_accept(trial->replay, event);
    trial->line = event->begins_call ? event->line : trial->line;
    return ok;
}

static void fail(struct trial *trial, const char *message)
{
    if (trial->verdict->difference < MAPPINGS_DIFFER) {
        snprintf(trial->verdict->message, sizeof trial->verdict->message, "%s", message);
        find(trial, REPLAY_FAILED);
    }
}

static void keep_error(void *trial, const vmsim_note_t *note)
{
    if (note->level == VMSIM_LEVEL_ERROR) {
        fail(trial, note->text);
    }
}

static void replay_file(struct trial *trial, int descriptor)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    const struct trace_options options = {.strict = true, .notes = {keep_error, trial}};
    struct trace_summary summary;
    if (trace_read(path, &options, &(struct event_sink){accept_event, trial}, &summary)) {
        struct metrics metrics;
        replay_finish(trial->replay, &metrics);
    } else if (replay_error(trial->replay)) {
        fail(trial, replay_error(trial->replay));
    }
    if (trial->verdict->tally.steps < trial->count) {
        fail(trial, "the replay gave no sample for a call");
    }
}

static struct replay *create_replay(struct trial *trial)
{
    const struct arch *arch = arch_find("x86-64");
    struct replay_options options = {.kernel.layout = LAYOUT_RECORDED,
                                     .arch = arch,
                                     .placement_range = arch_user_range(arch),
                                     .memory_bytes = 4 * GIB,
                                     .validate = true,
                                     .observer = {.sampled = compare, .context = trial}};
    char problem[256];
    return vmsim_policy_parse("linux", &options.policy, problem, sizeof problem) == VMSIM_OK
               ? replay_create(&options)
               : NULL;
}

void judge(const char *transcript, size_t length, struct verdict *verdict)
{
    *verdict = (struct verdict){0};
    struct trial trial = {.verdict = verdict};
    read_answers(&trial, transcript, length);
    trial.replay = create_replay(&trial);
    const int descriptor = memfd_create("transcript", 0);
    if (trial.replay && write(descriptor, transcript, length) == (ssize_t)length) {
        replay_file(&trial, descriptor);
    } else {
        fail(&trial, "out of memory");
    }
    close(descriptor);
    if (trial.replay) {
        replay_destroy(trial.replay);
    }
}
