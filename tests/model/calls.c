#include "tests/model/calls.h"

enum { AUDIT_INTERVAL = 128 };

#define CALL(name, weight, makes_things) \
    { \
#name, call_##name, weight, makes_things \
    }

/* The weights add up to 256, so that one byte of a fuzzer's input names a call. */
static const struct call {
    const char *name;
    call_fn *make;
    uint32_t weight;
    bool makes_things;
} calls[CALL_KINDS] = {
    CALL(load, 36, false),          CALL(store, 32, false),
    CALL(touch, 4, false),          CALL(find, 3, false),
    CALL(map, 36, false),           CALL(unmap, 10, false),
    CALL(change, 14, false),        CALL(operate, 6, false),
    CALL(allocate, 3, true),        CALL(destroy_region, 3, false),
    CALL(list_maps, 3, false),      CALL(create_object, 8, true),
    CALL(snapshot, 5, true),        CALL(slice, 2, true),
    CALL(reference, 2, true),       CALL(describe_object, 3, false),
    CALL(resize, 4, false),         CALL(set_stream_size, 2, false),
    CALL(read_object, 20, false),   CALL(write_object, 20, false),
    CALL(clear_object, 8, false),   CALL(pin, 4, false),
    CALL(transfer, 6, false),       CALL(close, 8, false),
    CALL(duplicate, 3, true),       CALL(replace, 2, true),
    CALL(make_executable, 1, true), CALL(create_process, 1, true),
    CALL(spawn, 1, true),           CALL(end_process, 1, false),
    CALL(open_task, 1, true),       CALL(open_memory, 4, true),
};

static const struct call *choose_call(void)
{
    const struct call *call = calls;
    for (uint64_t ticket = choose(256); ticket >= call->weight; call++) {
        ticket -= call->weight;
    }
    if (call->makes_things && !has_room()) {
        for (call = calls; call->make != call_close; call++) {
        }
    }
    return call;
}

/* One process makes many calls in a row, or none would build up much. Most have a region. */
static struct naive_process *choose_caller(void)
{
    struct naive_process *process = world.caller;
    if (!process || !process->root || rarely(64)) {
        const struct naive_handle *handle =
            rarely(8) ? NULL : useful_handle(VMSIM_OBJECT_VMAR, NULL);
        process = handle ? handle->holder : &world.processes[choose(PROCESSES)];
    }
    return process->thing.alive ? process : &world.processes[0];
}

static void note_peaks(struct tally *tally)
{
    tally->most_swapped =
        max_u64(tally->most_swapped, machine_info(&world.fixture).used_swap_slots);
    if (world.processes[0].root) {
        tally->most_mappings = max_u64(tally->most_mappings, process_info(&world.fixture).mappings);
    }
}

void run_calls(uint64_t steps, struct tally *tally)
{
    world_open();
    const bool sabotage = rarely(3);
    for (uint64_t step = 1; step <= steps && choices_remain(); step++) {
        const struct call *call = choose_call();
        world.caller = choose_caller();
        world.sabotaged = sabotage && rarely(3);
        world.fixture.machine->core.pool.fail_countdown = world.sabotaged ? 1 + choose(5) : 0;
        begin_call(call->name);
        call->make();
        tally->outcomes[call - calls][call_outcome()]++;
        tally->calls += call_outcome() != NOT_MADE;
        if (step % AUDIT_INTERVAL == 0) {
            audit();
            note_peaks(tally);
        }
    }
    world_close();
}
