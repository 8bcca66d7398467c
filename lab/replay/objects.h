/* The VM objects that an input names. They belong to the run, so any of its spaces may map them. */
#ifndef LAB_REPLAY_OBJECTS_H
#define LAB_REPLAY_OBJECTS_H

#include "base/range/range_index.h"
#include "trace/events/event.h"
#include "vmar/vmar.h"

struct objects {
    struct core *core;
    struct range_index open; /* by number. Each item is a reference */
};

void objects_init(struct objects *objects, struct core *core);
void objects_destroy(struct objects *objects);

/* The object must be open, as each is that an event names. */
struct vmo *objects_find(const struct objects *objects, uint32_t number);

/* Replays an EVENT_OBJECT. */
vmsim_status_t objects_change(struct objects *objects, const struct event *event);

/* The pages that the open objects hold. One that snapshots share counts for each of them. */
uint64_t objects_pages(const struct objects *objects);

#endif
