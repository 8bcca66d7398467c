/* The whole command, $VMSIM, on long logs and on many short runs. */
#include "bench/bench.h"

#include <inttypes.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>

enum { LIVE = 10000, MILLION = 1000000 };

/* A command to time. A shell expands it, with the log's path as $1, and runs it under env(1). */
struct entrant {
    const char *name;
    const char *command;
    FILE *log;
    double target; /* the most that its ratio to the first of its contest should be, or 0 */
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
static void run(struct entrant *entrant, size_t round)
{
    char text[256];
    (void)snprintf(
        text, sizeof text,
        "exec /usr/bin/time -f %%M sh -c \"exec env $ENTRANT\" sh /dev/fd/%d 2>&1 >/dev/null",
        fileno(entrant->log));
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

/* Times the commands in turn, and prints each with its ratio to the first. */
static void contest(struct entrant *entrants, size_t count)
{
    for (size_t turn = 0; turn < ROUNDS * count; turn++) {
        run(&entrants[turn % count], turn / count);
    }
    putchar('\n');
    for (const struct entrant *e = entrants; e < entrants + count; e++) {
        printf("%-44s %7.3f s %8.1f MiB %6.2fx", e->name, median(e->seconds), median(e->mebibytes),
               median(e->seconds) / median(entrants->seconds));
        if (e->target > 0) {
            printf("  (target: at most %gx)", e->target);
        }
        putchar('\n');
    }
}

static FILE *temporary_file(void)
{
    FILE *file = tmpfile();
    require(file != NULL, "cannot make a temporary file");
    return file;
}

static FILE *temporary_log(uint64_t live, uint64_t lines)
{
    FILE *log = temporary_file();
    write_log(log, live, lines);
    return log;
}

/* What lackey shows of a real program: mawk, as it reads a short log. */
static FILE *recorded_accesses(void)
{
    FILE *input = temporary_log(100, 1000);
    FILE *log = temporary_file();
    char command[256];
    (void)snprintf(command, sizeof command,
                   "valgrind --tool=lackey --trace-mem=yes --trace-syscalls=yes "
                   "--log-file=/dev/fd/%d mawk '{n+=NF}' /dev/fd/%d",
                   fileno(log), fileno(input));
    require(system(command) == 0, "valgrind cannot record mawk");
    fclose(input);
    return log;
}

/* A lackey log with no locality: every fourth access is at a random place in 256 MiB. */
static FILE *scattered_accesses(uint64_t lines)
{
    FILE *log = temporary_file();
    struct rng rng = {1};
    fputs("SYSCALL[1,1](9) sys_mmap ( 0x0, 268435456, 3, 34, 4294967295, 0 ) --> [pre-success] "
          "Success(0x10000000)\n",
          log);
    for (uint64_t line = 0; line < lines; line += 4) {
        const char kind = rng_below(&rng, 3) == 0 ? 'S' : 'L';
        fprintf(log, "I  04001000,3\nI  04001003,4\nI  04001007,2\n %c %08" PRIx64 ",8\n", kind,
                256 * MIB + align_down(rng_below(&rng, 256 * MIB), 8));
    }
    require(fflush(log) == 0, "cannot write the log");
    return log;
}

static void prepare_environment(void)
{
    require(getenv("VMSIM") != NULL, "VMSIM must name the command");
    char core[16];
    (void)snprintf(core, sizeof core, "%d", sched_getcpu());
    setenv("CORE", core, 1);
}

#define ON_ONE_CORE "taskset -c \"$CORE\" "
#define MAWK ON_ONE_CORE "mawk '{n+=NF}' \"$1\""
#define REPLAY "\"$VMSIM\" replay \"$1\" --strict --policy "

static void contest_on_accesses(const char *peer, FILE *log)
{
    struct entrant entrants[] = {
        {.name = peer, .command = MAWK, .log = log},
        {.name = "replay, first-fit, one core",
         .command = ON_ONE_CORE REPLAY "first-fit",
         .log = log,
         .target = 1.2},
    };
    contest(entrants, COUNT_OF(entrants));
    fclose(log);
}

void bench_replay(char *const *arguments)
{
    (void)arguments;
    prepare_environment();
    puts("\nThe whole command, against mawk. The strace logs have 10,000 live mappings");
    FILE *log = temporary_log(LIVE, MILLION);
    FILE *tenth = temporary_log(LIVE, MILLION / 10);
    struct entrant entrants[] = {
        {.name = "mawk, 1,000,000 lines of strace", .command = MAWK, .log = log},
        {.name = "replay, first-fit, one core",
         .command = ON_ONE_CORE REPLAY "first-fit",
         .log = log,
         .target = 3},
        {.name = "replay, linux, one core",
         .command = ON_ONE_CORE REPLAY "linux",
         .log = log,
         .target = 3},
        {.name = "replay, first-fit", .command = REPLAY "first-fit", .log = log},
        {.name = "replay, first-fit, 100,000 lines", .command = REPLAY "first-fit", .log = tenth},
    };
    contest(entrants, COUNT_OF(entrants));
    fclose(log);
    fclose(tenth);
    contest_on_accesses("mawk, a real program's lackey log", recorded_accesses());
    contest_on_accesses("mawk, a lackey log with no locality",
                        scattered_accesses(2 * (uint64_t)MILLION));
}

/* A log that maps a block and unmaps it, so many times. */
static FILE *pairs_of_calls(uint64_t pairs)
{
    FILE *log = temporary_file();
    for (uint64_t i = 0; i < pairs; i++) {
        fputs("mmap(NULL, 8192, PROT_READ|PROT_WRITE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = "
              "0x7f0000000000\nmunmap(0x7f0000000000, 8192) = 0\n",
              log);
    }
    require(fflush(log) == 0, "cannot write the log");
    return log;
}

#define SHORT_RUNS(command) ON_ONE_CORE "\"$VMSIM\" " command " \"$1\" --policy random --seeds "

/* On this log fit makes 44 runs for each seed, most of them for its curve. */
static void contest_of_short_runs(void)
{
    FILE *all = pairs_of_calls(200000);
    FILE *pair = pairs_of_calls(1);
    struct entrant entrants[] = {
        {.name = "one run of 400,000 calls", .command = ON_ONE_CORE REPLAY "random", .log = all},
        {.name = "200,000 runs of two, by entropy",
         .command = SHORT_RUNS("entropy") "200000",
         .log = pair,
         .target = 4},
        {.name = "200,000 runs of two, by compare",
         .command = SHORT_RUNS("compare") "200000",
         .log = pair,
         .target = 4},
        {.name = "200,000 runs of two, by fit",
         .command = SHORT_RUNS("fit") "4546",
         .log = pair,
         .target = 4},
    };
    contest(entrants, COUNT_OF(entrants));
    fclose(all);
    fclose(pair);
}

#define SWEEP "\"$VMSIM\" compare \"$1\" --policy linux,random --seeds 4 --jobs "
#define PRELOADED(library) "LD_PRELOAD=" library " " REPLAY "first-fit"

void bench_runs(char *const *arguments)
{
    (void)arguments;
    prepare_environment();
    puts("\nMany runs: short ones on one core, then long ones by jobs and by allocator");
    contest_of_short_runs();
    FILE *log = temporary_log(LIVE, MILLION / 10);
    struct entrant jobs[] = {
        {.name = "8 runs of 100,000 calls, two jobs", .command = SWEEP "2", .log = log},
        {.name = "8 runs of 100,000 calls, one job", .command = SWEEP "1", .log = log},
    };
    contest(jobs, COUNT_OF(jobs));
    struct entrant allocators[] = {
        {.name = "one such run, jemalloc", .command = PRELOADED("libjemalloc.so.2"), .log = log},
        {.name = "glibc's malloc", .command = PRELOADED("libc.so.6"), .log = log},
        {.name = "tcmalloc", .command = PRELOADED("libtcmalloc_minimal.so.4"), .log = log},
    };
    /* The loader only warns of a missing library, and would leave the default allocator timed. */
    require(system("test -z \"$(LD_PRELOAD='libjemalloc.so.2 libtcmalloc_minimal.so.4' /bin/true "
                   "2>&1)\"") == 0,
            "jemalloc or tcmalloc is missing");
    contest(allocators, COUNT_OF(allocators));
    fclose(log);
}

void bench_million(char *const *arguments)
{
    (void)arguments;
    prepare_environment();
    puts("\nThe whole command, once under each policy, with 1,000,000 live mappings");
    FILE *log = temporary_log(MILLION, 2 * (uint64_t)MILLION);
    for (size_t i = 0; vmsim_policy_at(i); i++) {
        struct entrant entrant = {
            .name = vmsim_policy_at(i)->name, .command = REPLAY "\"$POLICY\"", .log = log};
        setenv("POLICY", entrant.name, 1);
        run(&entrant, 0);
        printf("%-12s %5.1f s %6.0f bytes a mapping\n", entrant.name, entrant.seconds.of[0],
               entrant.mebibytes.of[0] * MIB / MILLION);
    }
    fclose(log);
}
