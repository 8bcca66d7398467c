#include "lab/explain/call_details.h"

#include <string.h>

enum { DELETE = 0x7f };

void call_details_init(struct call_details *details)
{
    *details = (struct call_details){0};
    range_index_init(&details->by_number, &details->pool, RANGE_LOOK_UP_ONLY);
    range_index_init(&details->by_line, &details->pool, RANGE_LOOK_UP_ONLY);
    range_set_init(&details->shmat_lines, &details->pool);
}

void call_details_destroy(struct call_details *details)
{
    pool_destroy(&details->pool);
}

/* A path goes to a terminal, so each control character in it becomes a question mark. */
static uint32_t keep_path(void *context, const char *path, size_t length)
{
    struct call_details *details = context;
    const uint64_t number = details->by_number.count + 1;
    char *copy = number <= UINT32_MAX ? pool_alloc(&details->pool, length + 1) : NULL;
    if (!copy || !range_index_add_key(&details->by_number, number, copy)) {
        details->out_of_memory = true;
        return 0;
    }
    memcpy(copy, path, length);
    for (size_t i = 0; i < length; i++) {
        if ((unsigned char)copy[i] < ' ' || copy[i] == DELETE) {
            copy[i] = '?';
        }
    }
    return number & UINT32_MAX;
}

/* Only now is a call's line final: the files of a strace -ff are numbered as they are merged. */
static void observe_call(void *context, const struct call *call)
{
    struct call_details *details = context;
    const uint64_t line = call->first_line;
    if (call->kind == CALL_SHMAT) {
        details->out_of_memory |=
            !range_set_add(&details->shmat_lines, (vmsim_range_t){line, line + 1});
    } else if (call->path != 0 && !call_details_path(details, line)) {
        details->out_of_memory |= !range_index_add_key(
            &details->by_line, line, range_index_find(&details->by_number, call->path));
    }
}

void call_details_listen(struct call_details *details, struct path_sink *paths,
                         struct call_observer *observer)
{
    *paths = (struct path_sink){keep_path, details};
    *observer = (struct call_observer){observe_call, details};
}

const char *call_details_path(const struct call_details *details, uint64_t line)
{
    return range_index_find(&details->by_line, line);
}
