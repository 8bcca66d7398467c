/* The calls that went wrong in a run, for the page to mark on its picture and to explain. */
#ifndef CLI_HTML_ATTEMPTS_H
#define CLI_HTML_ATTEMPTS_H

#include "base/json_builder.h"

#include <vmsim/lab.h>

/*
 * Appends the run's first few in the space with that number. After the first, they must fit in
 * `budget` bytes of the page. Returns about how many bytes they took.
 */
size_t append_attempts(struct json_builder *builder, json_object *list, const vmsim_run_t *run,
                       uint64_t space, size_t budget);

#endif
