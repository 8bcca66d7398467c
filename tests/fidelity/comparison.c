#include "tests/fidelity/comparison.h"

#include "tests/fidelity/kernel.h"
#include "tests/fidelity/transcript.h"

#include <err.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { REPLAY_SECONDS = 20 };

struct comparison *comparison_create(void)
{
    void *memory = mmap(NULL, sizeof(struct comparison), PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

static _Noreturn void judge_and_exit(struct comparison *comparison)
{
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    if (!out) {
        _exit(1);
    }
    alarm(REPLAY_SECONDS);
    transcript_write(out, &comparison->sequence);
    fclose(out);
    judge(text, length, &comparison->verdict);
    _exit(0);
}

/* The replay has a process of its own, so that a crash or a hang shrinks like any difference. */
void comparison_run(struct comparison *comparison, struct generator *generator)
{
    struct verdict *verdict = &comparison->verdict;
    if (!kernel_run(&comparison->sequence, generator)) {
        errx(2, "the sequence could not be run on the kernel");
    }
    const pid_t child = fork();
    if (child == 0) {
        judge_and_exit(comparison);
    }
    int status;
    if (child < 0 || waitpid(child, &status, 0) != child) {
        err(2, "cannot start the replay");
    }
    if (status != 0) {
        verdict->difference = REPLAY_FAILED;
        verdict->step = verdict->tally.steps + 1;
        snprintf(verdict->message, sizeof verdict->message, "%s",
                 WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "out of memory");
    }
}

static void keep_up_to_difference(const struct comparison *comparison, struct plan *plan)
{
    *plan = comparison->sequence.plan;
    plan->count = min_u64(plan->count, comparison->verdict.step + 1);
}

/* Takes `count` steps out of the plan, if the difference remains without them. */
static bool try_without(struct comparison *comparison, enum difference difference,
                        struct plan *plan, size_t first, size_t count)
{
    struct plan *shorter = &comparison->sequence.plan;
    *shorter = *plan;
    shorter->count -= count;
    memmove(&shorter->steps[first], &shorter->steps[first + count],
            (shorter->count - first) * sizeof shorter->steps[0]);
    comparison_run(comparison, NULL);
    if (comparison->verdict.difference != difference) {
        return false;
    }
    keep_up_to_difference(comparison, plan);
    return true;
}

void comparison_shrink(struct comparison *comparison)
{
    const enum difference difference = comparison->verdict.difference;
    static struct plan plan;
    keep_up_to_difference(comparison, &plan);
    for (size_t count = plan.count / 2; count > 0;) {
        const size_t before = plan.count;
        for (size_t first = 0; first + count < plan.count;) {
            first += try_without(comparison, difference, &plan, first, count) ? 0 : count;
        }
        count = count > 1 || plan.count == before ? count / 2 : 1;
    }
    comparison->sequence.plan = plan;
    comparison_run(comparison, NULL);
}

/* A star marks a mapping that the other side lacks. */
static void print_state(const char *side, const struct state *state, const struct listing *other)
{
    printf("# %s: %" PRIu64 " tables\n", side, state->table_bytes / TRACE_PAGE);
    for (size_t i = 0; i < state->listing.count; i++) {
        const struct listed *mapping = &state->listing.of[i];
        const struct listed *match = listing_next(other, mapping->range.start);
        printf("#  %c %" PRIx64 "-%" PRIx64 " %c%c%c%c %" PRIx64 "\n",
               match && listed_hash(0, match) == listed_hash(0, mapping) ? ' ' : '*',
               mapping->range.start, mapping->range.end,
               mapping->prot & VMSIM_PROT_READ ? 'r' : '-',
               mapping->prot & VMSIM_PROT_WRITE ? 'w' : '-',
               mapping->prot & VMSIM_PROT_EXECUTE ? 'x' : '-', mapping->shared ? 's' : 'p',
               mapping->offset);
    }
}

void comparison_print(const struct comparison *comparison)
{
    const struct verdict *verdict = &comparison->verdict;
    const struct state *kernel = &comparison->sequence.last;
    transcript_write(stdout, &comparison->sequence);
    if (verdict->difference == REPLAY_FAILED) {
        printf("# The replay failed: %s\n", verdict->message);
    } else if (verdict->difference == SAME) {
        printf("# The difference did not show again.\n");
    } else {
        print_state("kernel", kernel, &verdict->model.listing);
        print_state("replay", &verdict->model, &kernel->listing);
    }
    printf("\n");
}
