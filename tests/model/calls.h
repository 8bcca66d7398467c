/* Sequences of public calls, each checked against the model in world.h. */
#ifndef TESTS_MODEL_CALLS_H
#define TESTS_MODEL_CALLS_H

#include "tests/model/world.h"

enum { CALL_KINDS = 32 };

struct tally {
    uint64_t calls;
    uint64_t outcomes[CALL_KINDS][OUTCOMES];
    uint64_t most_swapped;
    uint64_t most_mappings;
};

/* Makes a machine, and runs up to `steps` calls on it while choices remain. Adds to the tally. */
void run_calls(uint64_t steps, struct tally *tally);

typedef void call_fn(void);

call_fn call_close, call_duplicate, call_replace, call_make_executable;
call_fn call_create_process, call_spawn, call_end_process, call_open_task, call_open_memory;
call_fn call_create_object, call_snapshot, call_slice, call_reference, call_describe_object;
call_fn call_resize, call_set_stream_size, call_read_object, call_write_object, call_clear_object,
    call_pin, call_transfer;
call_fn call_allocate, call_destroy_region, call_map, call_unmap, call_change, call_operate,
    call_list_maps, call_find;
call_fn call_load, call_store, call_touch;

#endif
