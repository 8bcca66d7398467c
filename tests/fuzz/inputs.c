/*
 * A libFuzzer target: any bytes as an input file, through its reader and a replay. The length picks
 * the policy and the architecture, so that a finding is a file that `vmsim replay` can be given.
 */
#include "sim/replay/replay.h"
#include "sim/trace/trace.h"
#include "vmcore/arch.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* Longer touches only take time. */
#define LONGEST_TOUCH (16 * MIB)

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static bool accept_event(void *replay, const struct event *event)
{
    const bool slow = (event->kind == EVENT_TOUCH || event->kind == EVENT_ACCESS) &&
                      event->extent.length > LONGEST_TOUCH;
    return slow || replay_accept(replay, event);
}

static struct replay_options options_for(size_t size)
{
    size_t policies = 0;
    size_t architectures = 0;
    while (vmsim_policy_at(policies)) {
        policies++;
    }
    while (arch_at(architectures)) {
        architectures++;
    }
    const struct arch *arch = arch_at(size % 2 && architectures ? size / 2 % architectures : 0);
    struct replay_options options = {.arch = arch,
                                     .window = arch_user_range(arch),
                                     .memory_bytes = 64 * MIB,
                                     .tlb = DEFAULT_TLB_SHAPE,
                                     .huge_pages = size % 5 == 0,
                                     .validate = size % 7 == 0};
    const char *name =
        options.validate || !policies ? "linux" : vmsim_policy_at(size % policies)->name;
    vmsim_policy_parse(name, &options.policy, NULL, 0);
    return options;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static FILE *nowhere;
    nowhere = nowhere ? nowhere : fopen("/dev/null", "w");
    const int file = memfd_create("input", 0);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    struct replay_options options = options_for(size);
    options.maps = nowhere;
    options.timeline = size % 3 == 0 ? timeline_create() : NULL;
    struct replay *replay = replay_create(&options);
    if (!nowhere || !replay || write(file, data, size) != (ssize_t)size) {
        abort();
    }
    struct trace_summary summary;
    struct metrics metrics;
    if (trace_read(path, &(struct trace_options){.messages = nowhere},
                   &(struct event_sink){accept_event, replay}, &summary)) {
        replay_finish(replay, &metrics);
    }
    replay_destroy(replay);
    timeline_destroy(options.timeline);
    close(file);
    return 0;
}
