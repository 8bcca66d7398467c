#include "lab/sweep/options.h"

#include "base/nearest.h"
#include "base/number.h"
#include "trace/events/event.h"

#include <inttypes.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>

enum { MAX_SEEDS = 10000000, MAX_JOBS = 4096 };

/* One call of options_set. */
struct setting {
    struct sweep_options *options;
    const char *name;
    const char *value;
    const struct notes *notes;
};

static size_t usable_cores(void)
{
    cpu_set_t cores;
    const int count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    return (size_t)count;
}

void options_init(struct sweep_options *options)
{
    *options = (struct sweep_options){
        .replay = {.memory_bytes = DEFAULT_MEMORY_BYTES, .seed = 1, .tlb = DEFAULT_TLB_SHAPE},
        .jobs = usable_cores(),
        .workload_seed = 1,
    };
    options_choose_target(options, (struct target){arch_at(0), {0, UINT64_MAX}});
}

static bool refuse(const struct setting *setting, const char *expected)
{
    return note_error(setting->notes, "--%s takes %s, not '%s'", setting->name, expected,
                      setting->value);
}

static bool set_number(const struct setting *setting, uint64_t least, uint64_t most,
                       uint64_t *number)
{
    char expected[64];
    snprintf(expected, sizeof expected, "a number from %" PRIu64 " to %" PRIu64, least, most);
    return (number_parse(setting->value, strlen(setting->value), number) && *number >= least &&
            *number <= most) ||
           refuse(setting, expected);
}

static bool set_switch(const struct setting *setting, bool *on)
{
    *on = strcmp(setting->value, "on") == 0;
    return *on || strcmp(setting->value, "off") == 0 || refuse(setting, "on or off");
}

static bool set_arch(const struct setting *setting)
{
    struct sweep_options *options = setting->options;
    const bool ok = target_lists_set_archs(&options->targets, setting->value, setting->notes);
    options->replay.arch = options->targets.archs[0];
    return ok;
}

static bool set_range(const struct setting *setting)
{
    struct sweep_options *options = setting->options;
    const bool ok = target_lists_set_ranges(&options->targets, setting->value, setting->notes);
    options->replay.placement_range = options->targets.ranges[0];
    return ok;
}

static bool set_shard(const struct setting *setting)
{
    struct shard *shard = &setting->options->shard;
    return (number_parse_pair(setting->value, strlen(setting->value), '/', &shard->number,
                              &shard->count) &&
            shard->number >= 1 && shard->number <= shard->count && shard->count <= MAX_SHARDS) ||
           refuse(setting, "K/N with K from 1 to N, such as 3/8");
}

static bool set_tlb(const struct setting *setting)
{
    return tlb_shape_parse(setting->value, &setting->options->replay.tlb) ||
           refuse(setting, "one or two levels of ENTRIESxWAYS, such as 64x4,1536x12");
}

static bool set_hints(const struct setting *setting)
{
    const char *value = setting->value;
    setting->options->replay.ignore_hints = strcmp(value, "ignore") == 0;
    return setting->options->replay.ignore_hints || strcmp(value, "honour") == 0 ||
           strcmp(value, "honor") == 0 || refuse(setting, "honour or ignore");
}

static bool set_layout(const struct setting *setting)
{
    const bool recorded = strcmp(setting->value, "recorded") == 0;
    setting->options->replay.kernel.layout = recorded ? LAYOUT_RECORDED : LAYOUT_FRESH;
    return recorded || strcmp(setting->value, "fresh") == 0 || refuse(setting, "fresh or recorded");
}

const char *table_rule_name(enum table_rule rule)
{
    static const char *const names[] = {
        [TABLES_RECLAIMED] = "linux", [TABLES_UNMAPPED] = "linux-6.12", [TABLES_EAGER] = "eager"};
    return names[rule];
}

static bool set_page_tables(const struct setting *setting)
{
    for (enum table_rule rule = TABLES_RECLAIMED; rule <= TABLES_EAGER; rule++) {
        if (strcmp(setting->value, table_rule_name(rule)) == 0) {
            setting->options->replay.kernel.tables = rule;
            return true;
        }
    }
    return refuse(setting, "linux, linux-6.12 or eager");
}

static bool set_space(const struct setting *setting)
{
    static const char *const names[] = {
        [SPACE_OFF] = "off", [SPACE_AUTO] = "auto", [SPACE_ON] = "on", [SPACE_CURVE] = "curve"};
    for (enum space_rule rule = SPACE_OFF; rule <= SPACE_CURVE; rule++) {
        if (strcmp(setting->value, names[rule]) == 0) {
            setting->options->space = rule;
            return true;
        }
    }
    return refuse(setting, "off, auto, on or curve");
}

static bool set_resource_limit(const struct setting *setting, uint64_t *bytes)
{
    *bytes = UINT64_MAX;
    return strcmp(setting->value, "unlimited") == 0 ||
           (number_parse(setting->value, strlen(setting->value), bytes) && *bytes > 0) ||
           refuse(setting, "a size above 0, such as 512M, or unlimited");
}

static bool set_stack_limit(const struct setting *setting)
{
    return set_resource_limit(setting, &setting->options->replay.kernel.stack_limit);
}

static bool set_address_limit(const struct setting *setting)
{
    return set_resource_limit(setting, &setting->options->replay.kernel.address_limit);
}

static bool set_journal(const struct setting *setting)
{
    char *path = setting->options->journal;
    return snprintf(path, PATH_MAX, "%s", setting->value) < PATH_MAX ||
           note_error(setting->notes, "the journal's path is too long");
}

/* An option has its own setter, or else is a switch, or else a number within bounds. */
struct option {
    const char *name;
    bool (*set)(const struct setting *setting);
    bool *on;
    uint64_t *number;
    uint64_t least;
    uint64_t most;
};

static vmsim_status_t apply(const struct setting *setting)
{
    struct sweep_options *options = setting->options;
    struct replay_options *replay = &options->replay;
    const struct option table[] = {
        {"arch", .set = set_arch},
        {"range", .set = set_range},
        {"hints", .set = set_hints},
        {"tlb", .set = set_tlb},
        {"shard", .set = set_shard},
        {"journal", .set = set_journal},
        {"layout", .set = set_layout},
        {"page-tables", .set = set_page_tables},
        {"space", .set = set_space},
        {"stack-limit", .set = set_stack_limit},
        {"address-limit", .set = set_address_limit},
        {"max-map-count", .number = &replay->kernel.max_map_count, 1, INT32_MAX},
        {"legacy-layout", .on = &replay->kernel.legacy_layout},
        {"seed", .number = &replay->seed, 0, UINT64_MAX},
        {"workload-seed", .number = &options->workload_seed, 0, UINT64_MAX},
        {"seeds", .number = &options->seeds, 1, MAX_SEEDS},
        {"entropy", .number = &options->entropy_seeds, 1, MAX_SEEDS},
        {"jobs", .number = &options->jobs, 1, MAX_JOBS},
        {"fit", .number = &replay->fit_size, 1, TRACE_LIMIT},
        {"memory", .number = &replay->memory_bytes, ARCH_MAX_PAGE_SIZE, FRAMES_MAX * TRACE_PAGE},
        {"swap", .number = &replay->swap_bytes, 0, (FRAMES_MAX - 1) * TRACE_PAGE},
        {"huge-pages", .on = &replay->huge_pages},
        {"time", .on = &replay->timed},
        {"validate", .on = &replay->validate},
        {"vary-workload", .on = &options->varies_workload},
        {"strict", .on = &options->strict},
        {"by-region", .on = &options->by_region},
        {"history", .on = &options->history},
        {"resume", .on = &options->resume},
    };
    struct nearest nearest = {.word = setting->name, .length = strlen(setting->name)};
    for (const struct option *option = table; option < table + COUNT_OF(table); option++) {
        if (strcmp(setting->name, option->name) == 0) {
            const bool ok = option->set ? option->set(setting)
                            : option->on
                                ? set_switch(setting, option->on)
                                : set_number(setting, option->least, option->most, option->number);
            return ok ? VMSIM_OK : VMSIM_INVALID_ARGS;
        }
        nearest_offer(&nearest, option->name);
    }
    if (nearest.name) {
        note_error(setting->notes, "unknown option '%s' (did you mean '%s'?)", setting->name,
                   nearest.name);
    } else {
        note_error(setting->notes, "unknown option '%s'", setting->name);
    }
    return VMSIM_NOT_FOUND;
}

/* The setters work on a copy, so a bad value changes nothing. */
vmsim_status_t options_set(struct sweep_options *options, const char *name, const char *value,
                           const struct notes *notes)
{
    struct sweep_options changed = *options;
    const vmsim_status_t status = apply(&(struct setting){&changed, name, value, notes});
    if (status == VMSIM_OK) {
        *options = changed;
    }
    return status;
}

bool options_check(const struct sweep_options *options, const struct notes *notes)
{
    const struct replay_options *replay = &options->replay;
    if (options_seeds(options) - 1 > UINT64_MAX - replay->seed) {
        return note_error(notes, "--seed and --seeds go past the last seed, %" PRIu64, UINT64_MAX);
    }
    if (options->space == SPACE_CURVE && (options->shard.count > 0 || options->resume)) {
        return note_error(
            notes, "a curve takes all its seeds at once, so it cannot be sharded or resumed");
    }
    if (options->space == SPACE_CURVE &&
        (options->varies_workload || target_lists_count(&options->targets) > 1)) {
        return note_error(notes,
                          "a curve is for one --arch, one --range and one seed of a workload");
    }
    return target_lists_check(&options->targets, notes);
}

void options_choose_target(struct sweep_options *options, struct target target)
{
    options->targets = (struct target_lists){{target.arch}, 1, {target.range}, 1};
    options->replay.arch = target.arch;
    options->replay.placement_range = target.range;
}

struct replay_options options_for_run(const struct sweep_options *options,
                                      const vmsim_policy_config_t *policy, uint64_t seed)
{
    struct replay_options replay = options->replay;
    replay.placement_range =
        target_usable_range((struct target){replay.arch, replay.placement_range});
    replay.policy = *policy;
    replay.seed = seed;
    if (replay.validate) {
        replay.kernel.layout = LAYOUT_RECORDED;
    }
    return replay;
}
