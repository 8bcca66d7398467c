/* The whole command, $VMSIM, on a long strace log. */
#include "bench/bench.h"

#include <inttypes.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>

enum { LINES = 2000000, LIVE = 10000, MILLION = 1000000 };

/* A command to time. A shell expands it, with the log's path as $1, and runs it under env(1). */
struct entrant {
    const char *name;
    const char *command;
    struct rounds seconds;
    struct rounds mebibytes;
};

/*
 * Writes a strace log that maps `live` blocks, and then replaces random ones until it has `lines`
 * lines. The protections take turns, so that none of the first `live` mappings merge.
 */
static void write_log(FILE *out, uint64_t live, uint64_t lines)
{
    static const char *const protections[] = {"PROT_READ|PROT_WRITE", "PROT_READ", "PROT_NONE"};
    void *space = index_portable.create();
    vmsim_range_t *blocks = allocate(live, sizeof *blocks);
    struct rng rng = {1};
    for (uint64_t line = 0; line < lines; line++) {
        vmsim_range_t *block = &blocks[line < live ? line : rng_below(&rng, live)];
        if (line >= live) {
            index_portable.release(space, block->start, range_size(*block));
            fprintf(out, "4242  munmap(%#" PRIx64 ", %" PRIu64 ") = 0\n", SPACE_HIGH - block->end,
                    range_size(*block));
            line++;
        }
        const uint64_t size = random_size(&rng);
        const uint64_t start = index_portable.place(space, size, block);
        *block = (vmsim_range_t){start, start + size};
        /* The index places upwards and Linux downwards, so the addresses are mirrored. */
        fprintf(out,
                "4242  mmap(NULL, %" PRIu64 ", %s, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = %#" PRIx64
                "\n",
                size, protections[line % COUNT_OF(protections)], SPACE_HIGH - block->end);
    }
    require(fflush(out) == 0, "cannot write the log");
    index_portable.destroy(space);
    free(blocks);
}

void bench_log(char *const *arguments)
{
    const uint64_t live = strtoull(arguments[0], NULL, 10);
    require(live > 0, "LIVE is a positive number");
    write_log(stdout, live, strtoull(arguments[1], NULL, 10));
}

/*
 * Runs the command once, and stores its time and peak memory. GNU time measures the memory, because
 * a direct child would inherit this process's own peak.
 */
static void run(struct entrant *entrant, FILE *log, size_t round)
{
    char text[256];
    (void)snprintf(
        text, sizeof text,
        "exec /usr/bin/time -f %%M sh -c \"exec env $ENTRANT\" sh /dev/fd/%d 2>&1 >/dev/null",
        fileno(log));
    setenv("ENTRANT", entrant->command, 1);
    const uint64_t start = now_ns();
    FILE *messages = popen(text, "r");
    require(messages != NULL, entrant->command);
    /* The size is on the last line, after any notes. */
    while (fgets(text, sizeof text, messages)) {
        entrant->mebibytes.of[round] = strtod(text, NULL) / 1024;
    }
    require(pclose(messages) == 0, text);
    entrant->seconds.of[round] = (double)(now_ns() - start) / 1e9;
    require(entrant->mebibytes.of[round] > 0, text);
}

/*
 * Times the commands in turn, and prints each with its ratio to the first. They share one log, or
 * have one each.
 */
static void contest(struct entrant *entrants, size_t count, FILE *const *logs, size_t log_count)
{
    for (size_t turn = 0; turn < ROUNDS * count; turn++) {
        run(&entrants[turn % count], logs[turn % count % log_count], turn / count);
    }
    putchar('\n');
    for (const struct entrant *e = entrants; e < entrants + count; e++) {
        printf("%-32s %7.3f s %6.2fx %8.1f MiB\n", e->name, median(e->seconds),
               median(e->seconds) / median(entrants->seconds), median(e->mebibytes));
    }
}

static FILE *temporary_log(uint64_t live, uint64_t lines)
{
    FILE *log = tmpfile();
    require(log != NULL, "cannot make a temporary file");
    write_log(log, live, lines);
    return log;
}

#define ON_ONE_CORE "taskset -c \"$CORE\" "
#define REPLAY "\"$VMSIM\" replay \"$1\" --strict --policy "
#define SWEEP "\"$VMSIM\" compare \"$1\" --policy linux,random --seeds 8 --jobs "

void bench_replay(char *const *arguments)
{
    (void)arguments;
    require(getenv("VMSIM") != NULL, "VMSIM must name the command");
    char core[16];
    (void)snprintf(core, sizeof core, "%d", sched_getcpu());
    setenv("CORE", core, 1);
    puts("\nThe whole command, on logs with 10,000 live mappings");
    FILE *const logs[] = {temporary_log(LIVE, LINES / 10), temporary_log(LIVE, LINES)};
    struct entrant against_awk[] = {
        {.name = "mawk, 2,000,000 lines", .command = "mawk '{n+=NF}' \"$1\""},
        {.name = "replay, first-fit, one core", .command = ON_ONE_CORE REPLAY "first-fit"},
        {.name = "replay, first-fit", .command = REPLAY "first-fit"},
        {.name = "replay, linux", .command = REPLAY "linux"},
    };
    contest(against_awk, COUNT_OF(against_awk), &logs[1], 1);
    struct entrant lengths[] = {
        {.name = "replay, 200,000 lines", .command = REPLAY "first-fit"},
        {.name = "replay, 2,000,000 lines", .command = REPLAY "first-fit"},
    };
    contest(lengths, COUNT_OF(lengths), logs, COUNT_OF(logs));
    struct entrant jobs[] = {
        {.name = "16 runs, two jobs", .command = SWEEP "2"},
        {.name = "16 runs, one job", .command = SWEEP "1"},
    };
    contest(jobs, COUNT_OF(jobs), logs, 1);
    struct entrant allocators[] = {
        {.name = "jemalloc", .command = "LD_PRELOAD=libjemalloc.so.2 " REPLAY "first-fit"},
        {.name = "glibc's malloc", .command = "LD_PRELOAD=libc.so.6 " REPLAY "first-fit"},
        {.name = "tcmalloc", .command = "LD_PRELOAD=libtcmalloc_minimal.so.4 " REPLAY "first-fit"},
    };
    /* The loader only warns of a missing library, and would leave the default allocator timed. */
    require(system("test -z \"$(LD_PRELOAD='libjemalloc.so.2 libtcmalloc_minimal.so.4' /bin/true "
                   "2>&1)\"") == 0,
            "jemalloc or tcmalloc is missing");
    contest(allocators, COUNT_OF(allocators), &logs[1], 1);
    fclose(logs[0]);
    fclose(logs[1]);
}

void bench_million(char *const *arguments)
{
    (void)arguments;
    require(getenv("VMSIM") != NULL, "VMSIM must name the command");
    puts("\nThe whole command, once under each policy, with 1,000,000 live mappings");
    FILE *log = temporary_log(MILLION, LINES);
    for (size_t i = 0; vmsim_policy_at(i); i++) {
        struct entrant entrant = {.name = vmsim_policy_at(i)->name,
                                  .command = REPLAY "\"$POLICY\""};
        setenv("POLICY", entrant.name, 1);
        run(&entrant, log, 0);
        printf("%-12s %5.1f s %6.0f bytes a mapping\n", entrant.name, entrant.seconds.of[0],
               entrant.mebibytes.of[0] * MIB / MILLION);
    }
    fclose(log);
}
