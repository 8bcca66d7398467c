/* An address space's history as the JSON that page/model.js reads. */
#ifndef CLI_HTML_HISTORY_H
#define CLI_HTML_HISTORY_H

#include "base/json_builder.h"

#include <vmsim/lab.h>

/* Fills `object`. It thins the picture until all takes about `budget` bytes, or leaves it out. */
void put_history(struct json_builder *builder, json_object *object, const vmsim_history_t *history,
                 size_t budget);

#endif
