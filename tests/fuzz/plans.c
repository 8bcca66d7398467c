/* The fuzz target for region plans. */
#include "tests/fuzz/targets.h"
#include "trace/trace.h"
#include "vmar/plan/parse.h"
#include "vmar/plan/plan_text.h"

#include <string.h>

#define TRACE \
    "vmsim-trace 2\nmap a 1M prot=r file=1\nmap b 64K stack tag=1\nthread 2\ntask 2\n" \
    "map c 200M prot=- noreserve hint=8G\nmap d 4K below-2g\nmap a+4K 4K fixed prot=rx\n" \
    "remap b 64K 4M may-move\nunmap a\nfork 3\ntask 3\nmap e 8K align=2M shared\nunmap b\nmap f " \
    "4K\n"

static void replay_under(const vmsim_policy_t *policy, size_t variety)
{
    const struct path trace = write_file("trace", TRACE, (struct bytes){(const uint8_t *)"", 0});
    struct replay_options options = options_for(variety);
    require(vmsim_policy_configure(policy, &options.policy) == VMSIM_OK,
            "a plan is a valid policy");
    options.validate = false;
    struct replay *replay = replay_create(&options);
    struct trace_summary summary;
    require(replay && trace_read(trace.of, &(struct trace_options){0},
                                 &(struct event_sink){replay_accept, replay}, &summary),
            "a plan's answers are sound");
    replay_destroy(replay);
    remove(trace.of);
}

/* A slash could name a plug-in, and loading one runs its code. */
void fuzz_plan(struct bytes input)
{
    char *text = plan_text_decode(input.data, input.size);
    require(text != NULL, "there is memory");
    char error[1024];
    struct message message = message_begin(error, sizeof error);
    struct plan *plan =
        strchr(text, '/') ? NULL : plan_parse((struct plan_source){"plan", text, ""}, &message);
    require(plan || strchr(text, '/') || strncmp(error, "plan:", strlen("plan:")) == 0,
            "a mistake names the plan");
    if (plan && !vmsim_policy_needs_foresight(&plan->policy)) {
        replay_under(&plan->policy, input.size);
    }
    plan_destroy(plan);
    free(text);
}
