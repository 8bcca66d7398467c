/* Measures what exec mapped, so that a replay can place each image on seeing its first block. */
#ifndef TRACE_EVENTS_EXEC_IMAGES_H
#define TRACE_EVENTS_EXEC_IMAGES_H

#include "trace/events/call_queue.h"

/* `call` has a role, and has just left the queue. It and those after it are measured. */
struct exec_images measure_exec_images(struct call_queue *queue, const struct call *call);

#endif
