#include "tests/failure/sweep.h"

#include "tests/failure/host.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_ROOM = 6 };
enum source { FROM_POOL, FROM_HOST, SOURCE_COUNT };

struct refusal {
    enum source source;
    uint64_t request; /* counted from 1, or 0 for none */
    bool lasts;
};

/* What the forks report, in shared memory. All but the last two are the unhindered call's. */
struct findings {
    uint64_t requests[SOURCE_COUNT];
    struct state state;
    uint64_t host_resources;
    bool needed_room;
    bool asked_again; /* after the refusal */
    bool grew_handles;
};

struct bench {
    const struct row *row;
    struct fixture fixture;
    vmsim_handle_t filler; /* holds the rest of the first chunk of frames */
    vmsim_handle_t spare_handles[MAX_ROOM];
    unsigned room;
    struct outputs inputs;
    struct state before;
    /* With this much room or more, none before it grows the handle table. */
    uint64_t growth_request;
    uint64_t refusals;
    struct findings *found;
};

static struct outputs host_outputs;
struct outputs *out = &host_outputs;

const uint8_t *pattern(void)
{
    static uint8_t bytes[PATTERN_SIZE];
    for (size_t i = 0; bytes[PATTERN_SIZE - 1] == 0; i++) {
        bytes[i] = (uint8_t)(1 + i % 251);
    }
    return bytes;
}

struct fixture default_fixture(void)
{
    vmsim_policy_config_t policy;
    EXPECT_OK(vmsim_policy_parse("best-fit", &policy, NULL, 0));
    EXPECT_OK(vmsim_set_policy(&policy));
    EXPECT_OK(vmsim_set_memory(SWEEP_MEMORY));
    EXPECT_OK(vmsim_set_swap(MIB));
    vmsim_process_t *process = vmsim_default_process();
    return (struct fixture){vmsim_default_machine(), process, vmsim_default_root(),
                            process->space->root->child.range};
}

static void fill_index_node(const struct fixture *fixture)
{
    const struct range_index *index = &fixture->process->space->root->children;
    vmsim_placement_t far = {.flags = VMSIM_PLACE_SPECIFIC,
                             .offset = range_size(fixture->range) / 4 * 3 / PAGE * PAGE};
    while (index->count < RANGE_FANOUT) {
        vmsim_handle_t region;
        uint64_t address;
        far.offset -= PAGE;
        EXPECT_OK(
            vmsim_vmar_allocate(fixture->process, fixture->root, PAGE, 0, &far, &region, &address));
        EXPECT_OK(vmsim_handle_close(fixture->process, region));
    }
}

static void fill_up(struct bench *bench)
{
    const struct fixture *fixture = &bench->fixture;
    const struct frames *frames = &fixture->machine->core.frames;
    const struct handle_table *handles = &fixture->process->handles;
    fill_index_node(fixture);
    bench->filler = new_vmo(fixture, FIRST_CHUNK_FRAMES * PAGE, 0);
    if (frames->total > FIRST_CHUNK_FRAMES) {
        EXPECT(frames->in_use + MAX_ROOM <= FIRST_CHUNK_FRAMES);
        EXPECT_OK(vmsim_vmo_commit(fixture->process, bench->filler, 0,
                                   (FIRST_CHUNK_FRAMES - frames->in_use) * PAGE));
    }
    for (size_t i = 0; i < MAX_ROOM || handles->count < handles->capacity; i++) {
        bench->spare_handles[i % MAX_ROOM] = with_rights(fixture, fixture->root, 0);
    }
}

static void add_room(struct bench *bench)
{
    vmsim_process_t *process = bench->fixture.process;
    EXPECT_OK(vmsim_handle_close(process, bench->spare_handles[bench->room]));
    EXPECT_OK(vmsim_vmo_decommit(process, bench->filler, bench->room * PAGE, PAGE));
    bench->room++;
}

static struct state observe(const struct bench *bench)
{
    struct state state = state_of(bench->fixture.machine);
    state.hashes[ASPECT_OUTPUTS] = hash_bytes(out, sizeof *out);
    state.hashes[ASPECT_VIEW] = interface.view ? interface.view() : 0;
    return state;
}

static void expect_state(const struct bench *bench, const struct state *expected,
                         unsigned exceptions, const char *occasion)
{
    static const char *const names[ASPECT_COUNT] = {"LAYOUT", "BACKING", "HANDLES", "BYTES",
                                                    "PINS",   "PAGES",   "OUTPUTS", "VIEW"};
    const struct state state = observe(bench);
    for (unsigned aspect = 0; aspect < ASPECT_COUNT; aspect++) {
        if (state.hashes[aspect] != expected->hashes[aspect] && !(exceptions & 1u << aspect)) {
            ck_abort_msg("%s is wrong after %s", names[aspect], occasion);
        }
    }
}

static bool is_success(int64_t result)
{
    return result == 0 || (result > 0 && interface.returns_ids);
}

static void set_countdowns(const struct bench *bench, uint64_t pool, uint64_t host, uint64_t next)
{
    bench->fixture.machine->core.pool.fail_countdown = pool;
    bench->fixture.machine->core.pool.next_countdown = next;
    host_fail_countdown = host;
    host_next_countdown = next;
}

/* Also shows that ending a process asks nothing of the pool. */
static uint64_t host_resources_after_teardown(struct bench *bench)
{
    vmsim_machine_t *machine = bench->fixture.machine;
    expect_machine_sound(&bench->fixture);
    set_countdowns(bench, 1, 0, 0);
    while (!list_is_empty(&machine->processes)) {
        vmsim_process_destroy(CONTAINER_OF(machine->processes.next, vmsim_process_t, link));
    }
    EXPECT_EQ(machine->core.pool.fail_countdown, 1);
    set_countdowns(bench, 0, 0, 0);
    fixture_close(&(struct fixture){.machine = machine});
    return host_resources();
}

static const struct frame_chunk *lowest_listed_chunk(const struct frames *frames)
{
    return frames->listed_chunks > 0 ? frames->chunks[frames->listed_chunks - 1] : NULL;
}

static void run_unhindered(struct bench *bench)
{
    struct findings *found = bench->found;
    const struct core *core = &bench->fixture.machine->core;
    const uint32_t handle_capacity = bench->fixture.process->handles.capacity;
    const struct frame_chunk *lowest_chunk = lowest_listed_chunk(&core->frames);
    set_countdowns(bench, UINT64_MAX, UINT64_MAX, 0);
    const int64_t result = bench->row->call();
    found->requests[FROM_POOL] = UINT64_MAX - core->pool.fail_countdown;
    found->requests[FROM_HOST] = UINT64_MAX - host_fail_countdown;
    set_countdowns(bench, 0, 0, 0);
    if (!is_success(result)) {
        ck_abort_msg("the unhindered call gives %" PRId64, result);
    }
    found->needed_room = bench->fixture.process->handles.capacity != handle_capacity ||
                         lowest_listed_chunk(&core->frames) != lowest_chunk;
    found->state = observe(bench);
    found->host_resources = host_resources_after_teardown(bench);
}

static void expect_clean_failure(const struct bench *bench, int64_t result, bool lasts)
{
    if (result != interface.no_memory && result != bench->row->other_status) {
        ck_abort_msg("the call gives %" PRId64, result);
    }
    expect_machine_sound(&bench->fixture);
    expect_state(bench, &bench->before,
                 bench->row->may_change | (lasts ? bench->row->hard_to_undo : 0), "the failure");
}

static int64_t call_hindered(const struct bench *bench, struct refusal refusal)
{
    const uint32_t handle_capacity = bench->fixture.process->handles.capacity;
    set_countdowns(bench, refusal.source == FROM_POOL ? refusal.request : 0,
                   refusal.source == FROM_HOST ? refusal.request : 0,
                   refusal.lasts ? 1 : UINT64_MAX);
    const int64_t result = bench->row->call();
    const uint64_t left = bench->fixture.machine->core.pool.fail_countdown + host_fail_countdown;
    set_countdowns(bench, 0, 0, 0);
    EXPECT(refusal.lasts ? left == 1 : left > refusal.request);
    bench->found->asked_again = left != UINT64_MAX;
    bench->found->grew_handles = bench->fixture.process->handles.capacity != handle_capacity;
    return result;
}

static void run_hindered(struct bench *bench, struct refusal refusal)
{
    const struct row *row = bench->row;
    const int64_t result = call_hindered(bench, refusal);
    if (is_success(result)) {
        expect_state(bench, &bench->found->state, row->may_end_with, "a success");
    } else {
        expect_clean_failure(bench, result, refusal.lasts);
    }
    if (!is_success(result) && !row->consumes_input) {
        *out = bench->inputs;
        EXPECT(is_success(row->call()));
        expect_state(bench, &bench->found->state, row->may_end_with | OUTPUTS, "a second try");
    }
    EXPECT(host_resources_after_teardown(bench) <= bench->found->host_resources);
}

static void run_in_fork(struct bench *bench, struct refusal refusal)
{
    const pid_t child = fork();
    if (child == 0) {
        if (refusal.request == 0) {
            run_unhindered(bench);
        } else {
            run_hindered(bench, refusal);
        }
        _exit(EXIT_SUCCESS);
    }
    int status = 0;
    EXPECT(child > 0 && waitpid(child, &status, 0) == child);
    if (status != 0 && !(bench->row->ends_program && WEXITSTATUS(status) == 2)) {
        fprintf(stderr, "# %s: refusing request %" PRIu64 " to the %s%s, with room for %u\n",
                tcase_name(), refusal.request, refusal.source == FROM_POOL ? "pool" : "host",
                refusal.lasts ? " and all after it" : "", bench->room);
        ck_abort_msg("the call's process ended with status 0x%x", (unsigned)status);
    }
}

/* A lasting refusal differs only if the call asks again. */
static void refuse(struct bench *bench, enum source source, uint64_t request)
{
    run_in_fork(bench, (struct refusal){source, request, false});
    bench->refusals++;
    if (bench->found->asked_again) {
        run_in_fork(bench, (struct refusal){source, request, true});
        bench->refusals++;
    }
}

/* More room changes only which request to the pool grows the handle table, and moves that later. */
static void refuse_each_request(struct bench *bench)
{
    const struct findings *found = bench->found;
    bench->inputs = *out;
    bench->before = observe(bench);
    run_in_fork(bench, (struct refusal){0});
    for (uint64_t request = 1; request <= found->requests[FROM_HOST]; request++) {
        refuse(bench, FROM_HOST, request);
    }
    bool grown = false;
    for (uint64_t request = bench->growth_request;
         request <= found->requests[FROM_POOL] && (bench->room == 0 || !grown); request++) {
        refuse(bench, FROM_POOL, request);
        grown = grown || found->grew_handles;
        bench->growth_request = grown ? bench->growth_request : request;
    }
}

void sweep(const struct row *row)
{
    struct bench bench = {row, row->set_up(), .growth_request = 1,
                          .found = mmap(NULL, sizeof(struct findings), PROT_READ | PROT_WRITE,
                                        MAP_SHARED | MAP_ANONYMOUS, -1, 0)};
    EXPECT(bench.found != MAP_FAILED);
    fill_up(&bench);
    refuse_each_request(&bench);
    while (bench.found->needed_room && bench.room < MAX_ROOM) {
        add_room(&bench);
        refuse_each_request(&bench);
    }
    ck_assert_msg(bench.refusals > 0, "the call allocates nothing in this set-up");
    fprintf(stderr, "# %s: %" PRIu64 " refusals\n", tcase_name(), bench.refusals);
}
