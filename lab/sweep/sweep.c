/* The public calls that describe a sweep. */
#include "lab/sweep/sweep.h"

#include "lab/replay/slab_shelf.h"
#include "lab/sweep/task_sets.h"
#include "lab/sweep/value_lists.h"

#include <stdlib.h>
#include <string.h>

vmsim_status_t vmsim_sweep_create(vmsim_note_fn *on_note, void *context, vmsim_sweep_t **sweep)
{
    if (!sweep) {
        return VMSIM_INVALID_ARGS;
    }
    *sweep = calloc(1, sizeof **sweep);
    struct callbacks *callbacks = calloc(1, sizeof *callbacks);
    struct slab_shelf *shelf = calloc(1, sizeof *shelf);
    if (!*sweep || !callbacks || !shelf) {
        free(*sweep);
        free(shelf);
        free(callbacks);
        *sweep = NULL;
        note_error(&(struct notes){{on_note, context}, NULL}, "out of memory");
        return VMSIM_NO_MEMORY;
    }
    pthread_mutex_init(&callbacks->lock, NULL);
    callbacks->on_note = on_note;
    callbacks->note_context = context;
    (*sweep)->callbacks = callbacks;
    options_init(&(*sweep)->options);
    (*sweep)->options.replay.cancelled = &callbacks->cancelled;
    (*sweep)->options.replay.shelf = shelf;
    return VMSIM_OK;
}

void vmsim_sweep_destroy(vmsim_sweep_t *sweep)
{
    if (sweep) {
        name_list_destroy(&sweep->inputs);
        policy_list_destroy(&sweep->policies);
        pthread_mutex_destroy(&sweep->callbacks->lock);
        free(sweep->callbacks);
        slab_shelf_clear(sweep->options.replay.shelf);
        free(sweep->options.replay.shelf);
        free(sweep);
    }
}

/* One call of vmsim_sweep_add_inputs. */
struct adding {
    vmsim_sweep_t *sweep;
    size_t combinations; /* of the current workload */
    vmsim_status_t status;
};

/* A second copy would give the same runs again, and a merge could not tell them apart. */
static vmsim_status_t add_one_input(void *context, const char *input)
{
    struct adding *adding = context;
    struct name_list *inputs = &adding->sweep->inputs;
    const struct notes notes = sweep_notes(adding->sweep, input);
    if (++adding->combinations > MAX_COMBINATIONS) {
        note_error(&notes, "a workload may give at most %d combinations", MAX_COMBINATIONS);
        return VMSIM_INVALID_ARGS;
    }
    if (name_list_has(inputs, input)) {
        note(&notes, VMSIM_LEVEL_NOTE, 0, "this input is given twice, and is replayed once");
    } else if (!name_list_add(inputs, input)) {
        note_error(&notes, "out of memory");
        return VMSIM_NO_MEMORY;
    }
    return VMSIM_OK;
}

static bool add_input(void *context, const char *input)
{
    struct adding *adding = context;
    const struct notes notes = sweep_notes(adding->sweep, NULL);
    adding->combinations = 0;
    const vmsim_status_t status =
        trace_is_workload(input) && strlen(input) <= LONGEST_TEXT
            ? value_lists_expand(&(struct value_lists){add_one_input, adding, &notes}, input)
            : add_one_input(adding, input);
    if (status != VMSIM_OK) {
        adding->status = status;
    }
    return status == VMSIM_OK;
}

vmsim_status_t vmsim_sweep_add_input(vmsim_sweep_t *sweep, const char *input)
{
    return vmsim_sweep_add_inputs(sweep, &input, 1);
}

vmsim_status_t vmsim_sweep_add_inputs(vmsim_sweep_t *sweep, const char *const *inputs, size_t count)
{
    bool valid = sweep && (inputs || count == 0);
    for (size_t i = 0; valid && i < count; i++) {
        valid = inputs[i] != NULL;
    }
    if (!valid) {
        return VMSIM_INVALID_ARGS;
    }
    const size_t before = sweep->inputs.count;
    struct adding adding = {.sweep = sweep, .status = VMSIM_NO_MEMORY};
    if (!join_task_sets(inputs, count, callbacks_note_sink(sweep->callbacks), add_input, &adding)) {
        name_list_truncate(&sweep->inputs, before);
        return adding.status;
    }
    return VMSIM_OK;
}

vmsim_status_t vmsim_sweep_add_policies(vmsim_sweep_t *sweep, const char *list)
{
    if (!sweep || !list) {
        return VMSIM_INVALID_ARGS;
    }
    const struct notes notes = sweep_notes(sweep, NULL);
    return policy_list_parse(&sweep->policies, list, &notes);
}

vmsim_status_t vmsim_sweep_add_config(vmsim_sweep_t *sweep, const char *name,
                                      const vmsim_policy_config_t *config)
{
    if (!sweep || !name || !config) {
        return VMSIM_INVALID_ARGS;
    }
    const struct notes notes = sweep_notes(sweep, NULL);
    if (!vmsim_policy_config_is_valid(config)) {
        note_error(&notes, "'%s' is not a policy that can be called, or a value is out of bounds",
                   name);
        return VMSIM_INVALID_ARGS;
    }
    if (name_list_has(&sweep->policies.names, name)) {
        note_error(&notes, "the sweep has a policy named '%s' already", name);
        return VMSIM_INVALID_ARGS;
    }
    return policy_list_add(&sweep->policies, name, config, &notes);
}

vmsim_status_t vmsim_sweep_set(vmsim_sweep_t *sweep, const char *option, const char *value)
{
    if (!sweep || !option || !value) {
        return VMSIM_INVALID_ARGS;
    }
    const struct notes notes = sweep_notes(sweep, NULL);
    return options_set(&sweep->options, option, value, &notes);
}

static bool all_are_linux(const struct policy_list *policies)
{
    vmsim_policy_config_t model;
    bool all = vmsim_policy_parse("linux", &model, NULL, 0) == VMSIM_OK;
    for (size_t i = 0; all && i < policies->names.count; i++) {
        all = policies->configs[i].policy == model.policy;
    }
    return all;
}

vmsim_status_t vmsim_sweep_check(const vmsim_sweep_t *sweep)
{
    if (!sweep) {
        return VMSIM_INVALID_ARGS;
    }
    const struct notes notes = sweep_notes(sweep, NULL);
    if (sweep->options.replay.validate && !all_are_linux(&sweep->policies)) {
        note_error(&notes,
                   "validate checks the linux policy; --policy can only set its parameters");
        return VMSIM_INVALID_ARGS;
    }
    return options_check(&sweep->options, &notes) ? VMSIM_OK : VMSIM_INVALID_ARGS;
}

vmsim_status_t sweep_check_one_target(const vmsim_sweep_t *sweep)
{
    const vmsim_status_t status = vmsim_sweep_check(sweep);
    if (status == VMSIM_OK && target_lists_count(&sweep->options.targets) > 1) {
        const struct notes notes = sweep_notes(sweep, NULL);
        note_error(&notes, "this takes one --arch and one --range; only a sweep takes several");
        return VMSIM_INVALID_ARGS;
    }
    return status;
}

const char *vmsim_sweep_input(const vmsim_sweep_t *sweep, size_t index)
{
    return sweep && index < sweep->inputs.count ? sweep->inputs.of[index] : NULL;
}

const char *vmsim_sweep_policy(const vmsim_sweep_t *sweep, size_t index)
{
    return sweep && index < sweep->policies.names.count ? sweep->policies.names.of[index] : NULL;
}

size_t vmsim_sweep_jobs(const vmsim_sweep_t *sweep)
{
    return sweep ? sweep->options.jobs : 0;
}

struct file_search {
    uint64_t device;
    uint64_t inode;
    bool found;
};

static void compare_file(void *context, const struct stat *file)
{
    struct file_search *search = context;
    search->found |= file->st_dev == search->device && file->st_ino == search->inode;
}

bool vmsim_sweep_reads_file(const vmsim_sweep_t *sweep, uint64_t device, uint64_t inode)
{
    struct file_search search = {device, inode, false};
    for (size_t i = 0; sweep && i < sweep->inputs.count; i++) {
        trace_for_each_file(sweep->inputs.of[i], compare_file, &search);
    }
    for (size_t i = 0; sweep && i < sweep->policies.plugins.count; i++) {
        struct stat file;
        if (stat(sweep->policies.plugins.of[i].path, &file) == 0) {
            compare_file(&search, &file);
        }
    }
    return search.found;
}

void vmsim_sweep_on_placement(vmsim_sweep_t *sweep, vmsim_placed_fn *callback, void *context)
{
    if (sweep) {
        sweep->callbacks->on_placement = callback;
        sweep->callbacks->placement_context = context;
    }
}

void vmsim_sweep_on_sample(vmsim_sweep_t *sweep, vmsim_sample_fn *callback, void *context)
{
    if (sweep) {
        sweep->callbacks->on_sample = callback;
        sweep->callbacks->sample_context = context;
    }
}

void vmsim_sweep_on_final_space(vmsim_sweep_t *sweep, vmsim_final_space_fn *callback, void *context)
{
    if (sweep) {
        sweep->callbacks->on_final_space = callback;
        sweep->callbacks->final_space_context = context;
    }
}

void vmsim_sweep_on_progress(vmsim_sweep_t *sweep, vmsim_progress_fn *callback, void *context)
{
    if (sweep) {
        sweep->callbacks->on_progress = callback;
        sweep->callbacks->progress_context = context;
    }
}

void vmsim_sweep_cancel(const vmsim_sweep_t *sweep)
{
    if (sweep) {
        atomic_store(&sweep->callbacks->cancelled, true);
    }
}
