/* Compares three policies on an input. Build it with `pkg-config --cflags --libs vmsim-lab`. */
#include <inttypes.h>
#include <stdio.h>
#include <vmsim/lab.h>

static void print_note(void *context, const vmsim_note_t *note)
{
    (void)context;
    fprintf(stderr, "%s: %s\n", note->input ? note->input : "sweep", note->text);
}

int main(int argc, char **argv)
{
    const char *input = argc > 1 ? argv[1] : "churn:live=100:sizes=constant:size=1M";
    vmsim_sweep_t *sweep = NULL;
    vmsim_results_t *results = NULL;
    const bool ok = vmsim_sweep_create(print_note, NULL, &sweep) == VMSIM_OK &&
                    vmsim_sweep_add_input(sweep, input) == VMSIM_OK &&
                    vmsim_sweep_add_policies(sweep, "first-fit:guard=0+256,top-down") == VMSIM_OK &&
                    vmsim_sweep_set(sweep, "arch", "riscv-sv39") == VMSIM_OK &&
                    vmsim_sweep_run(sweep, &results) == VMSIM_OK;

    const vmsim_run_t *run;
    for (size_t i = 0; (run = vmsim_results_at(results, i)) != NULL; i++) {
        uint64_t span;
        uint64_t placed;
        if (vmsim_run_whole(run, "peak_span_bytes", &span) == VMSIM_OK &&
            vmsim_run_whole(run, "peak_placed_bytes", &placed) == VMSIM_OK) {
            printf("%s: %" PRIu64 " MiB spread over %" PRIu64 " MiB\n", vmsim_run_policy(run),
                   placed >> 20, span >> 20);
        }
    }

    vmsim_results_destroy(results);
    vmsim_sweep_destroy(sweep);
    return ok ? 0 : 1;
}
