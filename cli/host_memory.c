#include "cli/host_memory.h"

#include "base/arith.h"
#include "base/proc_field.h"

#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>

#define GROUPS "/sys/fs/cgroup"
#define THREAD_STACK MIB
#define RESERVED_BY_JOB (8 * MIB) /* its stack, and what the allocator sets aside for it */

/* Returns the lowest memory limit among the process's control group and the groups above it. */
static uint64_t group_limit(void)
{
    char group[PATH_MAX] = "";
    proc_field_text("/proc/self/cgroup", "0::", group, sizeof group);
    uint64_t least = UINT64_MAX;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        char path[2 * PATH_MAX];
        *end = '\0';
        snprintf(path, sizeof path, GROUPS "%s/memory.max", group);
        least = min_u64(least, proc_field_number(path, "", UINT64_MAX));
    }
    return least;
}

static void shrink_thread_stacks(void)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) == 0) {
        pthread_attr_setstacksize(&attributes, THREAD_STACK);
        pthread_setattr_default_np(&attributes);
        pthread_attr_destroy(&attributes);
    }
}

/* glibc gives each thread an arena, and each arena 64 MiB of addresses. */
static void share_arenas_if_addresses_are_limited(void)
{
    struct rlimit addresses;
    if (getrlimit(RLIMIT_AS, &addresses) == 0 && addresses.rlim_cur != RLIM_INFINITY) {
        mallopt(M_ARENA_MAX, 1);
    }
}

void host_memory_limit(size_t jobs)
{
    shrink_thread_stacks();
    share_arenas_if_addresses_are_limited();
    struct sysinfo host;
    struct rlimit limit;
    if (sysinfo(&host) != 0 || getrlimit(RLIMIT_DATA, &limit) != 0 ||
        limit.rlim_cur != RLIM_INFINITY) {
        return;
    }
    const uint64_t usable = saturating_add(min_u64(host.totalram * host.mem_unit, group_limit()),
                                           host.totalswap * host.mem_unit);
    /*
     * What is mapped already, and what the jobs will reserve, counts towards the limit but is
     * mostly never touched. So it is added on top: a sanitizer starts with terabytes.
     */
    const uint64_t reserved = saturating_add(
        proc_field_number("/proc/self/status", "VmData:", UINT64_MAX), jobs * RESERVED_BY_JOB);
    limit.rlim_cur = saturating_add(usable - usable / 8, reserved);
    setrlimit(RLIMIT_DATA, &limit);
}
