#include "cli/host_memory.h"

#include "base/arith.h"
#include "base/number.h"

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

/* Copies what follows `key` on the first line that starts with it, less any indent. */
static bool read_field(const char *path, const char *key, char *value, size_t size)
{
    FILE *file = fopen(path, "r");
    char line[PATH_MAX];
    bool found = false;
    while (file && !found && fgets(line, sizeof line, file)) {
        found = strncmp(line, key, strlen(key)) == 0;
    }
    if (found) {
        const char *start = line + strlen(key) + strspn(line + strlen(key), " \t");
        snprintf(value, size, "%.*s", (int)strcspn(start, "\n"), start);
    }
    if (file) {
        fclose(file);
    }
    return found;
}

/* UINT64_MAX if there is no such number. */
static uint64_t read_number(const char *path, const char *key)
{
    char text[32];
    uint64_t number;
    return read_field(path, key, text, sizeof text) &&
                   number_parse(text, strcspn(text, " "), &number)
               ? number
               : UINT64_MAX;
}

/* The least that the process's control group and those above it allow. */
static uint64_t group_limit(void)
{
    char group[PATH_MAX] = "";
    read_field("/proc/self/cgroup", "0::", group, sizeof group);
    uint64_t least = UINT64_MAX;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        char path[2 * PATH_MAX];
        *end = '\0';
        snprintf(path, sizeof path, GROUPS "%s/memory.max", group);
        least = min_u64(least, read_number(path, ""));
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
     * These count towards the limit, but are mostly never touched. A sanitizer starts with
     * terabytes.
     */
    const uint64_t reserved =
        saturating_add(saturating_multiply(read_number("/proc/self/status", "VmData:"), KIB),
                       jobs * RESERVED_BY_JOB);
    limit.rlim_cur = saturating_add(usable - usable / 8, reserved);
    setrlimit(RLIMIT_DATA, &limit);
}
