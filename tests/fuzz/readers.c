/* The readers of logs and traces, each followed by a replay. */
#include "tests/fuzz/targets.h"
#include "trace/text/writer.h"
#include "trace/trace.h"
#include "vmcore/arch.h"

#include <unistd.h>

/* More touches and more events only take time. */
#define MAX_TOUCHED_BYTES (8 * MIB)
enum { MAX_EVENTS = 500, MAX_TASK_FILES = 6 };

struct playing {
    struct replay *replay;
    size_t events;
    uint64_t touched_bytes;
};

static bool play_event(void *context, const struct event *event)
{
    struct playing *playing = context;
    const bool touches = event->kind == EVENT_TOUCH || event->kind == EVENT_ACCESS;
    const bool slow = touches && playing->touched_bytes + event->extent.length > MAX_TOUCHED_BYTES;
    playing->touched_bytes += touches && !slow ? event->extent.length : 0;
    return ++playing->events < MAX_EVENTS && (slow || replay_accept(playing->replay, event));
}

static bool drop_event(void *context, const struct event *event)
{
    (void)context;
    (void)event;
    return true;
}

static void check_mapping(void *context, const vmsim_final_mapping_t *mapping)
{
    uint64_t *previous_end = context;
    require(mapping->range.start >= *previous_end, "the final mappings ascend");
    *previous_end = mapping->range.end;
}

static void visit_space(void *context, const vmsim_final_space_t *space)
{
    (void)context;
    vmsim_final_space_visit(space, check_mapping, &(uint64_t){0});
}

struct replay_options options_for(size_t size)
{
    size_t policies = 1;
    size_t architectures = 1;
    while (vmsim_policy_at(policies)) {
        policies++;
    }
    while (arch_at(architectures)) {
        architectures++;
    }
    const struct arch *arch = arch_at(size % 2 ? size / 2 % architectures : 0);
    struct replay_options options = {.arch = arch,
                                     .placement_range = arch_user_range(arch),
                                     .memory_bytes = 64 * MIB,
                                     .tlb = DEFAULT_TLB_SHAPE,
                                     .huge_pages = size % 5 == 0,
                                     .validate = size % 7 == 0,
                                     .observer.space_ended = size % 3 == 0 ? visit_space : NULL};
    const char *name = options.validate ? "linux" : vmsim_policy_at(size % policies)->name;
    vmsim_policy_parse(name, &options.policy, NULL, 0);
    return options;
}

void replay_input(const char *input, struct replay_options options)
{
    const struct path converted = scratch_path("converted");
    FILE *out = fopen(converted.of, "w");
    struct kept_history history = {0};
    options.history = options.observer.space_ended ? &history : NULL;
    struct playing playing = {.replay = replay_create(&options)};
    require(out && playing.replay, "a replay can start");
    struct text_writer writer = text_begin(out);
    struct trace_summary summary;
    const bool finished =
        trace_read(input,
                   &(struct trace_options){.notes = {print_note, nowhere},
                                           .observer = {text_write_call, &writer}},
                   &(struct event_sink){play_event, &playing}, &summary);
    fclose(out);
    if (finished) {
        replay_finish(playing.replay, &(struct metrics){0});
        require(trace_read(converted.of,
                           &(struct trace_options){.strict = true, .notes = {print_note, nowhere}},
                           &(struct event_sink){drop_event, NULL}, &summary),
                "what convert writes can be read");
    }
    replay_destroy(playing.replay);
    kept_history_destroy(&history);
    unlink(converted.of);
}

/* The heading makes sure of the format. */
static void replay_file(const char *heading, struct bytes input)
{
    const struct path path = write_file("input", heading, input);
    replay_input(path.of, options_for(input.size));
    unlink(path.of);
}

void fuzz_strace(struct bytes input)
{
    replay_file("close(0) = 0\n", input);
}

void fuzz_text(struct bytes input)
{
    replay_file("vmsim-trace 1\n", input);
}

void fuzz_maps(struct bytes input)
{
    replay_file("1000-2000 r--p 00000000 00:00 0\n", input);
}

void fuzz_lackey(struct bytes input)
{
    replay_file("==1== Lackey\n", input);
}

void fuzz_truss(struct bytes input)
{
    replay_file("getpid() = 1 (0x1)\n", input);
}

void fuzz_dtruss(struct bytes input)
{
    replay_file("getpid() = 1 0\n", input);
}

void fuzz_ltrace(struct bytes input)
{
    replay_file("SYS_getpid() = 1\n", input);
}

void fuzz_perf(struct bytes input)
{
    replay_file("0.1 ( 0.1 ms): getpid() = 1\n", input);
}

void fuzz_gvisor(struct bytes input)
{
    replay_file("[ 1: 1] a E getpid()\n", input);
}

/* The input brings its own heading, so this reaches the choice of format as well. */
void fuzz_lifetimes(struct bytes input)
{
    replay_file("", input);
}

/* The files of a `strace -ff`, for the pids from 1 up, with form feeds between them. */
void fuzz_tasks(struct bytes input)
{
    const struct replay_options options = options_for(input.size);
    struct path paths[MAX_TASK_FILES];
    size_t count = 0;
    for (; count < MAX_TASK_FILES && input.size > 0; count++) {
        char name[32];
        snprintf(name, sizeof name, "task.%zu", count + 1);
        paths[count] = write_file(name, "", next_part(&input, '\f'));
    }
    replay_input(scratch_path("task").of, options);
    while (count > 0) {
        unlink(paths[--count].of);
    }
}
