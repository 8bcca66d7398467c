/*
 * The lab: replays a program's memory calls under placement policies, and measures each run.
 *
 * A run is one input under one policy with one seed. A sweep is a list of inputs, a list of
 * policies and some options; running it makes a run for every combination, and gives results.
 * docs/lab.md has an example.
 *
 * The library never prints or exits. A call that fails returns a status, and if it has a note
 * callback it tells that why. A null pointer where an object is needed is VMSIM_INVALID_ARGS, with
 * no note; calls that return no status then give null, 0 or false.
 *
 * Objects share nothing. Any number of threads may use one object at once through the calls that
 * take it as const. Callbacks come from the library's own threads too, but never two at once for
 * one sweep. They may read the objects that they are given, and must not call the sweep.
 *
 * The library fills every struct below and passes it by pointer, so a later release may add fields
 * at the end. What a callback is given, strings included, lasts until the callback returns.
 */
#ifndef VMSIM_LAB_H
#define VMSIM_LAB_H

#include <vmsim/policy.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct vmsim_sweep vmsim_sweep_t;
typedef struct vmsim_results vmsim_results_t;
typedef struct vmsim_run vmsim_run_t;         /* lasts as long as its results */
typedef struct vmsim_history vmsim_history_t; /* likewise */
typedef struct vmsim_entropy vmsim_entropy_t;
typedef struct vmsim_final_space vmsim_final_space_t;

/* Takes the next `size` bytes of a text. Returns false to stop the writing. */
typedef bool vmsim_write_fn(void *context, const char *text, size_t size);

/* Notes */

typedef enum vmsim_note_level {
    VMSIM_LEVEL_NOTE = 0,    /* an assumption, or advice */
    VMSIM_LEVEL_WARNING = 1, /* something was left out */
    VMSIM_LEVEL_ERROR = 2,   /* a run or a call has failed */
} vmsim_note_level_t;

typedef struct vmsim_note {
    vmsim_note_level_t level;
    const char *input; /* the input or file that it is about, or null */
    uint64_t line;     /* counts from 1; 0 if it is about no one line */
    const char *text;  /* one line. It spells options as the command does, such as --memory */
} vmsim_note_t;

typedef void vmsim_note_fn(void *context, const vmsim_note_t *note);

/* Describing a sweep */

/* `on_note` gets every note about this sweep and its runs. Null drops them. */
VMSIM_API vmsim_status_t vmsim_sweep_create(vmsim_note_fn *on_note, void *context,
                                            vmsim_sweep_t **sweep);

/* Results that came from the sweep stay usable. */
VMSIM_API void vmsim_sweep_destroy(vmsim_sweep_t *sweep);

/*
 * Adds a file in any format that vmsim reads, "-" for standard input, the prefix of the files of a
 * `strace -ff`, or a workload such as "churn:live=100". It is opened when the sweep runs, and read
 * once for all its runs. A workload's parameters take several values as a policy's do, and each
 * combination is an input. An input that the sweep has already gets a note, and is not added again.
 */
VMSIM_API vmsim_status_t vmsim_sweep_add_input(vmsim_sweep_t *sweep, const char *input);

/*
 * Adds several. Where the list holds all the files of one `strace -ff`, as it does when a shell has
 * expanded "PREFIX.*", they become one input.
 */
VMSIM_API vmsim_status_t vmsim_sweep_add_inputs(vmsim_sweep_t *sweep, const char *const *inputs,
                                                size_t count);

/*
 * Adds policies as --policy does: "linux:thp=off,./mine.so,zircon:entropy=12..20+30". A policy that
 * the sweep has already gets a note, and is not added again. After a failure none has been added.
 */
VMSIM_API vmsim_status_t vmsim_sweep_add_policies(vmsim_sweep_t *sweep, const char *list);

/*
 * Adds a policy of the program's own, under a new name. Its hooks are called from several threads
 * at once, each with its own state. It must outlive the sweep's results. Saved runs know it by its
 * name and values alone, so change the name when you change its code.
 */
VMSIM_API vmsim_status_t vmsim_sweep_add_config(vmsim_sweep_t *sweep, const char *name,
                                                const vmsim_policy_config_t *config);

/*
 * Sets an option from its text, such as ("arch", "riscv-sv39"). A switch takes "on" or "off".
 * docs/lab.md lists the options. VMSIM_NOT_FOUND for an unknown name, and VMSIM_INVALID_ARGS for a
 * bad value; the option then keeps its old one. "arch" and "range" take lists with commas, and
 * vmsim_sweep_run then makes its runs on every target: each architecture with each range.
 */
VMSIM_API vmsim_status_t vmsim_sweep_set(vmsim_sweep_t *sweep, const char *option,
                                         const char *value);

/* VMSIM_INVALID_ARGS if options and policies contradict each other. Running checks this too. */
VMSIM_API vmsim_status_t vmsim_sweep_check(const vmsim_sweep_t *sweep);

/* What has been added, from index 0. Null past the last. */
VMSIM_API const char *vmsim_sweep_input(const vmsim_sweep_t *sweep, size_t index);
VMSIM_API const char *vmsim_sweep_policy(const vmsim_sweep_t *sweep, size_t index);

/* The most runs that go at once: the option "jobs", or else the number of cores. */
VMSIM_API size_t vmsim_sweep_jobs(const vmsim_sweep_t *sweep);

/* Whether the file with this st_dev and st_ino is an input or a plug-in, under any name. */
VMSIM_API bool vmsim_sweep_reads_file(const vmsim_sweep_t *sweep, uint64_t device, uint64_t inode);

/* Watching it run. Each callback is told which run it is about. A null callback turns it off. */

/* A policy's answer to one request. */
typedef struct vmsim_placed {
    uint64_t event;   /* the run's memory calls count from 1 */
    uint64_t address; /* 0 if it failed */
    uint64_t size;
    bool failed; /* the policy found no room */
} vmsim_placed_t;

typedef void vmsim_placed_fn(void *context, const vmsim_run_t *run, const vmsim_placed_t *placed);
VMSIM_API void vmsim_sweep_on_placement(vmsim_sweep_t *sweep, vmsim_placed_fn *callback,
                                        void *context);

/* One point of a time series: an address space just after a memory call. */
typedef struct vmsim_sample {
    uint64_t event; /* the run's memory calls count from 1 */
    uint64_t space; /* the run's address spaces count from 1, in the order in which they start */
    uint64_t mappings;
    uint64_t mapped_bytes;
    uint64_t span_bytes;
    uint64_t largest_hole_bytes;
    uint64_t page_table_bound_bytes;
    uint64_t page_table_bytes; /* means nothing if the run's peak_page_table_bytes is unavailable */
} vmsim_sample_t;

/* Called after every memory call, for the space that made it. */
typedef void vmsim_sample_fn(void *context, const vmsim_run_t *run, const vmsim_sample_t *sample);
VMSIM_API void vmsim_sweep_on_sample(vmsim_sweep_t *sweep, vmsim_sample_fn *callback,
                                     void *context);

/* Called for each address space when its process exits, or else when the input ends. */
typedef void vmsim_final_space_fn(void *context, const vmsim_run_t *run,
                                  const vmsim_final_space_t *space);
VMSIM_API void vmsim_sweep_on_final_space(vmsim_sweep_t *sweep, vmsim_final_space_fn *callback,
                                          void *context);

/* What a line of /proc/PID/maps would say. */
typedef struct vmsim_final_mapping {
    vmsim_range_t range;
    vmsim_prot_t prot;
    bool shared;
    uint64_t offset;
    vmsim_koid_t object; /* 0 for private anonymous memory */
    const char *name;    /* of the object, or empty */
    const char *region;  /* the label of the sub-region that it starts in, or null */
} vmsim_final_mapping_t;

typedef void vmsim_final_mapping_fn(void *context, const vmsim_final_mapping_t *mapping);

VMSIM_API vmsim_range_t vmsim_final_space_range(const vmsim_final_space_t *space);
VMSIM_API uint64_t vmsim_final_space_count(const vmsim_final_space_t *space);

/* Visits the mappings in address order. */
VMSIM_API void vmsim_final_space_visit(const vmsim_final_space_t *space,
                                       vmsim_final_mapping_fn *visit, void *context);

/* A sub-region, whether a trace or a region plan made it. */
typedef struct vmsim_region {
    vmsim_range_t range;
    uint64_t depth; /* 1 for a child of the root */
    char label[VMSIM_NAME_SIZE];
    bool compact;
    bool placed; /* the policy chose its address, or that of a region that it is fixed in */
} vmsim_region_t;

typedef void vmsim_region_fn(void *context, const vmsim_region_t *region);

/* Visits the sub-regions too, each just before the first thing that lies in it. */
VMSIM_API void vmsim_final_space_visit_tree(const vmsim_final_space_t *space,
                                            vmsim_region_fn *visit_region,
                                            vmsim_final_mapping_fn *visit_mapping, void *context);

/* `share` is an estimate of how much of the sweep is done. It rises from 0 towards 1. */
typedef void vmsim_progress_fn(void *context, double share);
VMSIM_API void vmsim_sweep_on_progress(vmsim_sweep_t *sweep, vmsim_progress_fn *callback,
                                       void *context);

/* Running it */

/*
 * Makes the runs, which give the same figures with any number of jobs. A run that fails gets a note
 * and costs no other; the status is then VMSIM_BAD_STATE. With that or VMSIM_OK, `*results` is the
 * caller's to destroy. With any other status nothing was run, and it is null. VMSIM_UNAVAILABLE
 * means that the journal cannot be used.
 */
VMSIM_API vmsim_status_t vmsim_sweep_run(const vmsim_sweep_t *sweep, vmsim_results_t **results);

/*
 * Stops the sweep's runs and its measuring of entropy, for good. Any thread, callback, policy or
 * signal handler may call it. It does not wait: each run fails within 1,024 events, and no other
 * starts. Runs that had finished stay in the results. A read from an idle pipe is not interrupted.
 */
VMSIM_API void vmsim_sweep_cancel(const vmsim_sweep_t *sweep);

/*
 * Writes the sweep's one input as a text trace. VMSIM_UNAVAILABLE if `write` stopped it, and
 * VMSIM_BAD_STATE if the input could not be read.
 */
VMSIM_API vmsim_status_t vmsim_sweep_convert(const vmsim_sweep_t *sweep, vmsim_write_fn *write,
                                             void *context);

/* Metrics. docs/metrics.md defines them. */

typedef enum vmsim_unit {
    VMSIM_UNIT_COUNT = 0,
    VMSIM_UNIT_BYTES = 1,
    VMSIM_UNIT_RATIO = 2,
    VMSIM_UNIT_NANOSECONDS = 3,
    VMSIM_UNIT_BITS = 4,
    VMSIM_UNIT_MEAN = 5, /* a count for each placement, and so no whole number */
} vmsim_unit_t;

typedef struct vmsim_metric {
    const char *name;
    vmsim_unit_t unit;
    const char *meaning;
} vmsim_metric_t;

/* In the order of the output, from index 0. Null past the last, or for an unknown name. */
VMSIM_API const vmsim_metric_t *vmsim_metric_at(size_t index);
VMSIM_API const vmsim_metric_t *vmsim_metric_find(const char *name);

/*
 * Results: a grid of runs, by input, policy and seed. An input that was run on several targets has
 * an index for each, and vmsim_run_label tells them apart.
 */

VMSIM_API void vmsim_results_destroy(vmsim_results_t *results);

VMSIM_API size_t vmsim_results_inputs(const vmsim_results_t *results);
VMSIM_API size_t vmsim_results_policies(const vmsim_results_t *results);
VMSIM_API size_t vmsim_results_seeds(const vmsim_results_t *results);

/* The three are indexes from 0. Null outside the grid. */
VMSIM_API const vmsim_run_t *vmsim_results_run(const vmsim_results_t *results, size_t input,
                                               size_t policy, size_t seed);

/* The whole grid as one list from index 0, with the seed changing fastest. Null past the last. */
VMSIM_API const vmsim_run_t *vmsim_results_at(const vmsim_results_t *results, size_t index);

/*
 * Whether the metric is a field of these results. Host time is one only if it was asked for, and a
 * metric that is newer than all the files that were read is none.
 */
VMSIM_API bool vmsim_results_have(const vmsim_results_t *results, const char *metric);

/*
 * The mean of a metric over the seeds that give it, and half the width of its 95% interval. Returns
 * the number of those seeds. With none, both are 0. Either pointer may be null. Lower bounds count
 * only if no seed gives anything better, and their margin is 0.
 */
VMSIM_API size_t vmsim_results_mean(const vmsim_results_t *results, size_t input, size_t policy,
                                    const char *metric, double *mean, double *margin);

/* Whether that mean is one of lower bounds, and so is one itself. */
VMSIM_API bool vmsim_results_mean_is_lower_bound(const vmsim_results_t *results, size_t input,
                                                 size_t policy, const char *metric);

/*
 * Whether any two seeds gave different figures, host time apart. If not, they are one run repeated,
 * and a margin of 0 is no confidence interval.
 */
VMSIM_API bool vmsim_results_seeds_differ(const vmsim_results_t *results, size_t input,
                                          size_t policy);

/* How a policy fared in a space of one size. docs/fit.md says which sizes are tried. */
typedef struct vmsim_space_point {
    uint64_t size_bytes;
    uint64_t failed_seeds; /* of all the results' seeds, those under which a request failed */
} vmsim_space_point_t;

/*
 * The curve of failures against size, which the option "space" gives when it is "curve". From index
 * 0, in order of size. Null past the last; there are none if some seed fits in no size.
 */
VMSIM_API const vmsim_space_point_t *vmsim_results_space_point(const vmsim_results_t *results,
                                                               size_t input, size_t policy,
                                                               size_t index);

/* Writes a result file: the JSON of --format json. VMSIM_UNAVAILABLE if `write` stopped it. */
VMSIM_API vmsim_status_t vmsim_results_write(const vmsim_results_t *results, vmsim_write_fn *write,
                                             void *context);

/*
 * Reads result files and joins them: all the shards of one sweep, or files that repeat no run.
 * VMSIM_BAD_STATE, after a note on each thing that is wrong, if they cannot be joined.
 */
VMSIM_API vmsim_status_t vmsim_results_read(const char *const *paths, size_t count,
                                            vmsim_note_fn *on_note, void *context,
                                            vmsim_results_t **results);

VMSIM_API const char *vmsim_run_input(const vmsim_run_t *run);
VMSIM_API const char *vmsim_run_policy(const vmsim_run_t *run);
VMSIM_API uint64_t vmsim_run_seed(const vmsim_run_t *run);

/*
 * The input's name for people. If the results have several targets it names the run's, as in
 * "app.strace on i386 in 1G-3G".
 */
VMSIM_API const char *vmsim_run_label(const vmsim_run_t *run);

/* What a run was made under. */
typedef struct vmsim_conditions {
    char arch[32];
    char version[32];       /* of the vmsim that made it */
    vmsim_range_t range;    /* the part of the option "range" that lies in user space */
    bool is_workload;       /* the input is one */
    uint64_t workload_seed; /* and was generated from this */
} vmsim_conditions_t;

/* Null for a run from a file of release 0.1.0. */
VMSIM_API const vmsim_conditions_t *vmsim_run_conditions(const vmsim_run_t *run);

typedef struct vmsim_parameter {
    const char *name;
    const char *word; /* the value, or null if that is `number` */
    uint64_t number;  /* a size is in bytes */
} vmsim_parameter_t;

/* Every parameter with its value, given or not, from index 0. Null past the last. */
VMSIM_API const vmsim_parameter_t *vmsim_run_policy_parameter(const vmsim_run_t *run, size_t index);
VMSIM_API const vmsim_parameter_t *vmsim_run_workload_parameter(const vmsim_run_t *run,
                                                                size_t index);

/* The policy with its values. Null for a run that vmsim_results_read gave. */
VMSIM_API const vmsim_policy_config_t *vmsim_run_config(const vmsim_run_t *run);

/* False if the run failed, belongs to another shard, or is in none of the files that were read. */
VMSIM_API bool vmsim_run_finished(const vmsim_run_t *run);

/*
 * A metric by name. VMSIM_NOT_FOUND for an unknown name, and VMSIM_UNAVAILABLE if the run did not
 * finish or its input cannot support the figure. The first reads any metric. The second reads
 * counts and bytes exactly, and is VMSIM_WRONG_TYPE for the rest.
 */
VMSIM_API vmsim_status_t vmsim_run_real(const vmsim_run_t *run, const char *metric, double *value);
VMSIM_API vmsim_status_t vmsim_run_whole(const vmsim_run_t *run, const char *metric,
                                         uint64_t *value);

/* The figure as a result file spells it, or an empty text and one of the statuses above. */
#define VMSIM_FIGURE_SIZE 64
VMSIM_API vmsim_status_t vmsim_run_text(const vmsim_run_t *run, const char *metric,
                                        char text[VMSIM_FIGURE_SIZE]);

/* Whether the run has this figure, and it rests on a guess about what the input does not show. */
VMSIM_API bool vmsim_run_is_estimate(const vmsim_run_t *run, const char *metric);

/* Whether the run has this figure, and the truth may be any amount higher. */
VMSIM_API bool vmsim_run_is_lower_bound(const vmsim_run_t *run, const char *metric);

/*
 * With the option "by-region", each run also has a row of figures for the root and for each path of
 * sub-regions, such as "heap/arena". docs/regions.md defines them.
 */

/* In the order of the output, from index 0. Null past the last. */
VMSIM_API const vmsim_metric_t *vmsim_metric_by_region_at(size_t index);

/* The path of a row, from index 0. Null past the last. */
VMSIM_API const char *vmsim_run_region(const vmsim_run_t *run, size_t index);

/*
 * A figure of a row. The statuses are those of vmsim_run_whole. It is unavailable, or an estimate,
 * if the run's own figure of that name is.
 */
VMSIM_API vmsim_status_t vmsim_run_region_whole(const vmsim_run_t *run, size_t index,
                                                const char *metric, uint64_t *value);

/* Calls that the recording's kernel refused. docs/linux.md says how they are judged. */

/* A failed call's address or length is cut to this, so such a size stands for any larger one. */
#define VMSIM_LARGEST_LENGTH (UINT64_C(1) << 60)

typedef enum vmsim_failure_cause {
    VMSIM_CAUSE_UNKNOWN = 0,       /* the input does not show enough */
    VMSIM_CAUSE_SIZE = 1,          /* more than all the free addresses, or past the top */
    VMSIM_CAUSE_FRAGMENTATION = 2, /* enough was free, but not in one piece */
    VMSIM_CAUSE_LIMIT = 3,         /* it had room, so a limit or the overcommit rule refused it */
    VMSIM_CAUSE_TAKEN = 4,         /* the only address that it would accept was in use */
} vmsim_failure_cause_t;

typedef struct vmsim_recorded_failure {
    uint64_t line;               /* in the input, or 0 */
    uint64_t size;               /* 0 if it asked for no block, or the input does not show it */
    vmsim_failure_cause_t cause; /* in the recording, so the same for every run of the input */
    bool had_room;               /* this run's gaps had room for it, whatever the limits */
} vmsim_recorded_failure_t;

/* From index 0; null past the last. Only the first few are kept: recorded_failures counts all. */
VMSIM_API const vmsim_recorded_failure_t *vmsim_run_recorded_failure(const vmsim_run_t *run,
                                                                     size_t index);

/* The word that result files use, such as "fragmentation". Null for a value that is no cause. */
VMSIM_API const char *vmsim_failure_cause_name(vmsim_failure_cause_t cause);

/*
 * Histories. With the option "history", each run with the first seed keeps a summary of one address
 * space over time: the space with the most mapped at its peak, among those with a failure if any
 * has one. Unlike the samples, it stays small
 * however long the input is. Its times count that space's memory calls from 0.
 */

/*
 * VMSIM_UNAVAILABLE if the run kept none, VMSIM_NOT_FOUND if it had no memory call, and
 * VMSIM_NO_MEMORY if memory ran short while it was kept.
 */
VMSIM_API vmsim_status_t vmsim_run_history(const vmsim_run_t *run, const vmsim_history_t **history);

#define VMSIM_HOLE_CLASSES 64

typedef struct vmsim_history_info {
    uint64_t space;          /* which of the run's address spaces it is, counting from 1 */
    uint64_t events;         /* that space's memory calls */
    uint64_t point_stride;   /* each point stands for this many of them */
    uint64_t picture_stride; /* the space was drawn once in this many; 1 is exact */
    uint64_t holes[VMSIM_HOLE_CLASSES]; /* between placed blocks at the end, by log2 of the size */
    uint64_t regions_left_out;          /* of the list that vmsim_history_region gives */
    uint64_t failures; /* its failed placements and remaps, refused calls and collisions */
} vmsim_history_info_t;

VMSIM_API const vmsim_history_info_t *vmsim_history_info(const vmsim_history_t *history);

/*
 * From index 0; null past the last. Each field is the worst in its stride: the least for the
 * largest hole, and the most for the others. `event` is the run's, for the stride's last call.
 */
VMSIM_API const vmsim_sample_t *vmsim_history_point(const vmsim_history_t *history, size_t index);

#define VMSIM_STILL_MAPPED UINT64_MAX

/* Addresses that looked the same from the time `born` until just before `died`. */
typedef struct vmsim_rectangle {
    vmsim_range_t range;
    uint64_t born;
    uint64_t died;         /* or VMSIM_STILL_MAPPED */
    uint64_t ranges;       /* above 1 if neighbours, and the holes between, are drawn as one */
    uint64_t mapped_bytes; /* of those ranges. The fields below describe the largest of them */
    vmsim_prot_t prot;
    vmsim_request_kind_t kind; /* a shared mapping of a file is VMSIM_KIND_SHARED */
    bool placed;               /* the policy chose its address */
} vmsim_rectangle_t;

typedef void vmsim_rectangle_fn(void *context, const vmsim_rectangle_t *rectangle);

/*
 * Visits the rectangles that are alive at a multiple of `stride`, or when the space was at its
 * fullest. The stride is a power of two, or nothing is visited; 1 gives them all.
 */
VMSIM_API void vmsim_history_visit(const vmsim_history_t *history, uint64_t stride,
                                   vmsim_rectangle_fn *visit, void *context);

/* A sub-region that was there from the time `born` until just before `died`. */
typedef struct vmsim_region_span {
    uint64_t born;
    uint64_t died; /* or VMSIM_STILL_MAPPED */
    vmsim_region_t region;
} vmsim_region_span_t;

/* From index 0, with the longest lived first; null past the last. Only so many are kept. */
VMSIM_API const vmsim_region_span_t *vmsim_history_region(const vmsim_history_t *history,
                                                          size_t index);

/* Entropy: how hard each address is to guess. */

/* Collision entropy, which is -log2 of the chance that two seeds give the same value. */
typedef struct vmsim_bits {
    double bits;
    double low; /* of its 95% interval */
    double high;
    uint64_t collisions; /* pairs of seeds that gave the same value */
    bool lower_bound;    /* too few collided: `bits` equals `low`, and `high` is infinite */
} vmsim_bits_t;

/* One placement of the first seed's run. Other seeds' placements match it by their event. */
typedef struct vmsim_entropy_object {
    uint64_t event;
    uint64_t size;
    uint64_t samples; /* the seeds under which it found room */
    const vmsim_bits_t *address;
    const vmsim_bits_t *given_previous; /* once the object before is known. Null for the first */
} vmsim_entropy_object_t;

/*
 * Replays the sweep's one input under its one policy with many seeds: the option "seeds", or else
 * as many as suit the input's length. VMSIM_BAD_STATE if a run fails.
 */
VMSIM_API vmsim_status_t vmsim_sweep_entropy(const vmsim_sweep_t *sweep, vmsim_entropy_t **entropy);
VMSIM_API void vmsim_entropy_destroy(vmsim_entropy_t *entropy);

VMSIM_API size_t vmsim_entropy_seeds(const vmsim_entropy_t *entropy);

/* From index 0. Null past the last. */
VMSIM_API const vmsim_entropy_object_t *vmsim_entropy_at(const vmsim_entropy_t *entropy,
                                                         size_t index);

/*
 * Explanations: why a call failed, and which calls account for a run's peaks. docs/explain.md has
 * the rules. Whatever these calls give lasts as long as the explanation or diff that it came from.
 */

typedef struct vmsim_explanation vmsim_explanation_t;
typedef struct vmsim_diff vmsim_diff_t;

/* A call of the input, as the origin of a block, a mapping or a page table. */
typedef struct vmsim_origin {
    uint64_t event;   /* the run's memory calls count from 1; 0 for a call that is not counted */
    uint64_t line;    /* in the input, or 0. A workload numbers its calls */
    const char *call; /* such as "mmap", "brk", "mprotect", "exec" or "region" */
    const char *name; /* a file's path, a label, or a kind in brackets, such as "[heap]" */
    uint64_t size;
    vmsim_prot_t prot; /* that it asked for, if `has_prot` */
    bool has_prot;
} vmsim_origin_t;

/* What is left in one piece of the memory that one call mapped, or a whole region. */
typedef struct vmsim_block {
    vmsim_range_t range;
    const vmsim_origin_t *origin;
} vmsim_block_t;

typedef enum vmsim_outcome {
    VMSIM_OUTCOME_PLACED = 0,   /* the policy chose `range` */
    VMSIM_OUTCOME_AS_ASKED = 1, /* it went to `range` without the policy: fixed, hinted or grown */
    VMSIM_OUTCOME_NO_BLOCK = 2, /* the call mapped nothing */
    /* These four are failed placements. All but the first count in failed_by_fragmentation. */
    VMSIM_OUTCOME_TOO_BIG = 3,
    VMSIM_OUTCOME_FRAGMENTED = 4,
    VMSIM_OUTCOME_ALIGNMENT = 5, /* a gap is long enough, but not with the alignment and guards */
    VMSIM_OUTCOME_DECLINED = 6,  /* a gap would do, and the policy's own rules pass it over */
    VMSIM_OUTCOME_COLLIDED = 7,  /* one of fixed_collisions, at `range` */
    VMSIM_OUTCOME_STUCK = 8,     /* one of failed_remaps, which needed `range` */
    /* These four are refused_calls. */
    VMSIM_OUTCOME_ADDRESS_LIMIT = 9,
    VMSIM_OUTCOME_MAP_COUNT = 10,
    VMSIM_OUTCOME_STACK_LIMIT = 11,
    VMSIM_OUTCOME_INVALID = 12,
    VMSIM_OUTCOME_RECORDED_FAILURE = 13,
} vmsim_outcome_t;

/* A word for programs, and a sentence for people. Null for a value that is no outcome. */
VMSIM_API const char *vmsim_outcome_name(vmsim_outcome_t outcome);
VMSIM_API const char *vmsim_outcome_text(vmsim_outcome_t outcome);

#define VMSIM_LARGEST_GAPS 5

/* What became of one request, and the space as that request found it. */
typedef struct vmsim_attempt {
    const vmsim_origin_t *origin;
    vmsim_outcome_t outcome;
    uint64_t space; /* the run's address spaces count from 1 */
    uint64_t time;  /* that space's earlier memory calls, as in a history */
    uint64_t mappings;
    uint64_t mapped_bytes;
    /* The fields from here to `gaps` are 0 unless the request was free to go anywhere. */
    uint64_t size;
    uint64_t align;
    uint64_t guard_bytes; /* to be left free on each side */
    uint64_t hint;
    vmsim_range_t limits;
    const vmsim_origin_t *region; /* that it had to lie in, or null for the root */
    uint64_t free_bytes;          /* within the limits, as the gaps are */
    uint64_t gap_count;
    vmsim_range_t gaps[VMSIM_LARGEST_GAPS]; /* the largest first. Those left over are empty */
    /*
     * Where it went, or had to go. If it found no room, this is the place that has the fewest bytes
     * of blocks in the way, or all of the limits if those are too narrow.
     */
    vmsim_range_t range;
    uint64_t blocks_in_way;
    uint64_t bytes_in_way; /* the whole of each of those blocks */
    /*
     * The region of a plan that had no room for it, or null. If that region has been made, the
     * limits lie within it. The name lasts as long as the process.
     */
    const char *plan_region;
} vmsim_attempt_t;

/*
 * The blocks in the way, the largest first; or for a request that got its range, the neighbours
 * below and above. From index 0; null past the last.
 */
VMSIM_API const vmsim_block_t *vmsim_attempt_block(const vmsim_attempt_t *attempt, size_t index);

/* The first moment at which a metric had its peak. */
typedef struct vmsim_peak {
    const char *metric;
    uint64_t amount;
    bool estimate;
    uint64_t space;
    const vmsim_origin_t *origin; /* the call that reached it */
} vmsim_peak_t;

typedef enum vmsim_grouping {
    VMSIM_BY_CALL = 0,
    VMSIM_BY_LIKE_CALLS = 1, /* those with the same `call`, `name`, `size` and `prot` */
    VMSIM_BY_NAME = 2,       /* so by file, or by kind of memory */
} vmsim_grouping_t;

/* A group's share of a peak. Under each grouping, the shares add up to the peak. */
typedef struct vmsim_account {
    const vmsim_origin_t *origin; /* the group's first call */
    uint64_t calls;
    uint64_t amounts[2]; /* the second is that of a diff's second policy, and otherwise 0 */
} vmsim_account_t;

/*
 * Replays the sweep's one input under its one policy and first seed. It explains the peaks, and the
 * call numbered `event`. With 0 that is the first failed placement; failing that, the first other
 * call that went wrong; or else none. VMSIM_NOT_FOUND if the input has no such event, and
 * VMSIM_BAD_STATE if the run fails.
 */
VMSIM_API vmsim_status_t vmsim_sweep_explain(const vmsim_sweep_t *sweep, uint64_t event,
                                             vmsim_explanation_t **explanation);
VMSIM_API void vmsim_explanation_destroy(vmsim_explanation_t *explanation);

/*
 * A run that keeps a history also explains the calls that went wrong: the first 8 in each space, up
 * to 64, each with at most 8 blocks. It has no peaks, and the results own it. Null for other runs.
 */
VMSIM_API const vmsim_explanation_t *vmsim_run_explanation(const vmsim_run_t *run);

/* The run that was explained, for its figures. Null if that is the caller's own. */
VMSIM_API const vmsim_run_t *vmsim_explanation_run(const vmsim_explanation_t *explanation);

/* In the order of the run, from index 0; null past the last. One call may make several attempts. */
VMSIM_API const vmsim_attempt_t *vmsim_explanation_attempt(const vmsim_explanation_t *explanation,
                                                           size_t index);

/*
 * From index 0: peak_mappings, peak_page_table_bound_bytes, and peak_page_table_bytes if the run
 * has it. Null past the last.
 */
VMSIM_API const vmsim_peak_t *vmsim_explanation_peak(const vmsim_explanation_t *explanation,
                                                     size_t index);

/* The accounts of the peak with that index, the largest first. Null past the last. */
VMSIM_API const vmsim_account_t *vmsim_explanation_account(const vmsim_explanation_t *explanation,
                                                           size_t peak, vmsim_grouping_t grouping,
                                                           size_t index);

/* The first call after which two policies differ in one respect. */
typedef struct vmsim_parting {
    const char *subject; /* "address", "failed_placements", "mappings", or a sample's page tables */
    const vmsim_origin_t *origin;
    uint64_t amounts[2]; /* of that subject under each policy; 0 for "address" */
} vmsim_parting_t;

/* Replays the sweep's one input under its two policies. VMSIM_BAD_STATE if a run fails. */
VMSIM_API vmsim_status_t vmsim_sweep_diff(const vmsim_sweep_t *sweep, vmsim_diff_t **diff);
VMSIM_API void vmsim_diff_destroy(vmsim_diff_t *diff);

/* The peaks of policy 0 or 1, and its attempts at the calls where the two part. Null past those. */
VMSIM_API const vmsim_explanation_t *vmsim_diff_side(const vmsim_diff_t *diff, size_t policy);

/* From index 0; null past the last. A subject in which the policies never differ has none. */
VMSIM_API const vmsim_parting_t *vmsim_diff_parting(const vmsim_diff_t *diff, size_t index);

/* Both policies' shares of a peak, the largest difference first. Null past the last. */
VMSIM_API const vmsim_account_t *vmsim_diff_account(const vmsim_diff_t *diff, size_t peak,
                                                    vmsim_grouping_t grouping, size_t index);

/* Workloads. docs/workloads.md describes them. */

/* Whether the text starts with a workload's name. */
VMSIM_API bool vmsim_workload_exists(const char *text);

/* Writes the workloads and their parameters, for people to read. False if `write` stopped it. */
VMSIM_API bool vmsim_workloads_describe(vmsim_write_fn *write, void *context);

#ifdef __cplusplus
}
#endif

#endif
