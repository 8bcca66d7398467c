#include "compat/runtime/settings.h"

#include "base/arith.h"
#include "base/number.h"

#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { EXIT_BAD_SETTING = 2, DIALECT_UNSET = -1 };

struct setting {
    const char *variable;
    struct choice {
        uint64_t value;
        bool overridden;
    } chosen;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool frozen;
static struct setting seed = {"VMSIM_SEED", {1, false}};
static struct setting memory = {"VMSIM_MEMORY", {16 * GIB, false}};
static struct setting swap = {"VMSIM_SWAP", {GIB, false}};
static vmsim_policy_config_t policy;
static char trace_path[PATH_MAX];
static atomic_int chosen_dialect = DIALECT_UNSET;

_Noreturn void give_up(const char *subject, const char *problem)
{
    fprintf(stderr, "vmsim: %s: %s\n", subject, problem);
    _exit(EXIT_BAD_SETTING);
}

/* An empty variable counts as unset. */
static const char *variable(const char *name)
{
    const char *text = getenv(name);
    return text && *text ? text : NULL;
}

vmsim_status_t vmsim_set_dialect(vmsim_dialect_t dialect)
{
    if (dialect != VMSIM_DIALECT_MANUAL && dialect != VMSIM_DIALECT_KERNEL) {
        return VMSIM_INVALID_ARGS;
    }
    atomic_store(&chosen_dialect, (int)dialect);
    return VMSIM_OK;
}

vmsim_dialect_t vmsim_dialect(void)
{
    int chosen = atomic_load(&chosen_dialect);
    if (chosen == DIALECT_UNSET) {
        const char *text = variable("VMSIM_DIALECT");
        const bool kernel = text && strcmp(text, "kernel") == 0;
        if (text && !kernel && strcmp(text, "manual") != 0) {
            give_up("VMSIM_DIALECT", "choose manual or kernel");
        }
        atomic_compare_exchange_strong(&chosen_dialect, &chosen,
                                       kernel ? VMSIM_DIALECT_KERNEL : VMSIM_DIALECT_MANUAL);
    }
    return (vmsim_dialect_t)atomic_load(&chosen_dialect);
}

static vmsim_status_t change_setting(void *setting, const void *value, size_t size)
{
    settings_lock();
    const bool in_time = !frozen;
    if (in_time) {
        memcpy(setting, value, size);
    }
    settings_unlock();
    return in_time ? VMSIM_OK : VMSIM_BAD_STATE;
}

static vmsim_status_t override(struct setting *setting, uint64_t value)
{
    return change_setting(&setting->chosen, &(struct choice){value, true}, sizeof setting->chosen);
}

/* Whether the library could make a machine with these sizes. */
static bool sizes_work(uint64_t memory_bytes, uint64_t swap_bytes)
{
    vmsim_machine_t *trial = NULL;
    const vmsim_machine_options_t options = {.memory_bytes = memory_bytes,
                                             .swap_bytes = swap_bytes};
    const bool ok =
        memory_bytes > 0 && vmsim_machine_create(&options, &trial) != VMSIM_INVALID_ARGS;
    vmsim_machine_destroy(trial);
    return ok;
}

vmsim_status_t vmsim_set_seed(uint64_t value)
{
    return override(&seed, value);
}

vmsim_status_t vmsim_set_memory(uint64_t bytes)
{
    return sizes_work(bytes, 0) ? override(&memory, bytes) : VMSIM_INVALID_ARGS;
}

vmsim_status_t vmsim_set_swap(uint64_t bytes)
{
    return sizes_work(MIB, bytes) ? override(&swap, bytes) : VMSIM_INVALID_ARGS;
}

vmsim_status_t vmsim_set_policy(const vmsim_policy_config_t *config)
{
    return vmsim_policy_config_is_valid(config) ? change_setting(&policy, config, sizeof policy)
                                                : VMSIM_INVALID_ARGS;
}

vmsim_status_t vmsim_set_trace(const char *path)
{
    return path && *path != '\0' && strlen(path) < sizeof trace_path
               ? change_setting(trace_path, path, strlen(path) + 1)
               : VMSIM_INVALID_ARGS;
}

static uint64_t value_of(struct setting *setting)
{
    const char *text = setting->chosen.overridden ? NULL : variable(setting->variable);
    if (text && !number_parse(text, strlen(text), &setting->chosen.value)) {
        give_up(setting->variable, "give a number, such as 4096, 0x1000 or 64M");
    }
    return setting->chosen.value;
}

static void read_policy(void)
{
    const char *text = policy.policy ? NULL : variable("VMSIM_POLICY");
    char error[512];
    if (text && vmsim_policy_parse(text, &policy, error, sizeof error) != VMSIM_OK) {
        give_up("VMSIM_POLICY", error);
    }
    if (text && vmsim_policy_needs_foresight(policy.policy)) {
        give_up("VMSIM_POLICY", "it needs foresight, which a running program cannot give");
    }
}

void settings_lock(void)
{
    pthread_mutex_lock(&lock);
}

void settings_unlock(void)
{
    pthread_mutex_unlock(&lock);
}

struct settings settings_freeze(void)
{
    frozen = true;
    read_policy();
    return (struct settings){
        .memory_bytes = value_of(&memory),
        .swap_bytes = value_of(&swap),
        .seed = value_of(&seed),
        .policy = policy.policy ? &policy : NULL,
        .trace_path = trace_path[0] ? trace_path : variable("VMSIM_TRACE"),
    };
}
