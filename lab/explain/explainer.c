#include "lab/explain/explainer.h"

#include "base/array.h"
#include "lab/explain/explanation.h"
#include "lab/replay/ask_policy.h"
#include "lab/replay/refusals.h"

#include <string.h>

struct watched_space {
    struct owners owners;
    uint32_t id;     /* that events know it by */
    uint64_t calls;  /* that have ended */
    size_t attempts; /* that have been taken down */
};

/* The call that is under way. */
struct watched_call {
    struct origin *origin;
    enum event_kind kind;      /* of its latest event */
    vmsim_range_t made;        /* the last range that it mapped, or its new region */
    const struct vmar *parent; /* of a new region */
    bool has_attempt;
};

struct explainer {
    struct replay_witness witness;
    struct inquiry inquiry;
    uint64_t guard_pages;
    struct pool pool;
    struct range_index by_number; /* the live spaces, by their number in the run */
    struct range_index by_id;     /* the same, by the number that events give them */
    struct watched_call call;
    uint64_t serial; /* of the latest origin */
    vmsim_explanation_t *explanation;
    bool out_of_memory; /* nothing more is followed once this is set */
};

/* Null once memory has run short. */
static struct watched_space *watched(const struct explainer *self, const struct replay_space *space)
{
    return self->out_of_memory ? NULL : range_index_find(&self->by_number, space->number);
}

static bool start_space(struct explainer *self, const struct replay_space *space,
                        const struct event *event)
{
    struct watched_space *own = pool_alloc(&self->pool, sizeof *own);
    if (!own || !range_index_add_key(&self->by_number, space->number, own)) {
        return false;
    }
    own->id = event->space;
    owners_init(&own->owners, &self->pool);
    const struct watched_space *parent =
        event->kind == EVENT_FORK ? range_index_find(&self->by_id, event->parent) : NULL;
    return range_index_add_key(&self->by_id, own->id, own) &&
           (!parent || owners_copy(&own->owners, &parent->owners));
}

static void end_space(struct explainer *self, const struct replay_space *space)
{
    struct watched_space *own = range_index_take_key(&self->by_number, space->number);
    if (own) {
        range_index_take_key(&self->by_id, own->id);
        owners_destroy(&own->owners);
        pool_free(&self->pool, own, sizeof *own);
    }
}

static bool is_inquired(const struct explainer *self)
{
    const uint64_t event = self->call.origin->shown.event;
    bool found = false;
    for (size_t i = 0; i < MAX_INQUIRED_EVENTS; i++) {
        found |= event != 0 && self->inquiry.events[i] == event;
    }
    return found;
}

/* Starts an attempt of the present call. Null if it is not wanted, or memory is short. */
static struct attempt *begin_attempt(struct explainer *self, const struct replay_space *space,
                                     vmsim_outcome_t outcome)
{
    const struct inquiry *inquiry = &self->inquiry;
    vmsim_explanation_t *found = self->explanation;
    struct watched_space *own = watched(self, space);
    if (!own || !(is_inquired(self) || ((inquiry->outcomes & bit_u64(outcome)) &&
                                        own->attempts < inquiry->most_in_space &&
                                        found->attempt_count < inquiry->most_attempts))) {
        return NULL;
    }
    struct attempt *attempts = array_with_room(found->attempts, found->attempt_count,
                                               &found->attempt_capacity, sizeof *attempts);
    if (!attempts) {
        self->out_of_memory = true;
        return NULL;
    }
    found->attempts = attempts;
    own->attempts++;
    self->call.has_attempt = true;
    attempts[found->attempt_count] =
        (struct attempt){.shown = {.origin = &self->call.origin->shown,
                                   .outcome = outcome,
                                   .space = space->number,
                                   .time = own->calls,
                                   .mappings = space->vm->mappings,
                                   .mapped_bytes = space->vm->mapped_bytes},
                         .origin = origin_retain(self->call.origin)};
    return &attempts[found->attempt_count++];
}

static struct room room_in(const struct explainer *self, const struct replay_space *space)
{
    return (struct room){space, &watched(self, space)->owners, replay_space_target(space),
                         self->inquiry.most_blocks};
}

/* A failed placement gets its true outcome here, from the gaps. */
static void explain_request(struct explainer *self, const struct replay_space *space,
                            const vmsim_request_t *request, struct attempt *attempt)
{
    const uint64_t page_size = core_page_size(space->vm->core);
    const vmsim_query_t *query = &request->query;
    vmsim_attempt_t *shown = &attempt->shown;
    const vmsim_outcome_t outcome = shown->outcome;
    shown->size = query->size;
    shown->align = max_u64(query->align, page_size);
    shown->guard_bytes = self->guard_pages * page_size;
    shown->hint = request->hint;
    shown->limits =
        range_intersect((vmsim_range_t){query->low, query->high}, space->vm->placement_range);
    const struct room room = room_in(self, space);
    self->out_of_memory = !room_explain_request(&room, attempt);
    if (outcome == VMSIM_OUTCOME_RECORDED_FAILURE) {
        shown->outcome = outcome;
    }
}

/* The request is then judged by the room in the region that the plan sent it to. */
static void confine_to_plan(const struct planned_refusal *refusal, vmsim_query_t *query,
                            vmsim_attempt_t *attempt)
{
    attempt->plan_region = refusal->line_name;
    if (refusal->line_name && !range_is_empty(refusal->range)) {
        query->low = max_u64(query->low, refusal->range.start);
        query->high = min_u64(query->high, refusal->range.end);
    }
}

static void on_asked(void *context, const struct replay_space *space,
                     const struct address_request *where, const vmsim_request_t *request,
                     const vmsim_placed_t *answer)
{
    struct explainer *self = context;
    if (self->call.kind == EVENT_ASK_MAP || self->call.kind == EVENT_ASK_REMAP) {
        return;
    }
    const vmsim_outcome_t outcome = answer->failed ? VMSIM_OUTCOME_TOO_BIG : VMSIM_OUTCOME_PLACED;
    struct attempt *attempt = begin_attempt(
        self, space, self->call.kind == EVENT_NO_ROOM ? VMSIM_OUTCOME_RECORDED_FAILURE : outcome);
    if (!attempt) {
        return;
    }
    if (!answer->failed) {
        attempt->shown.range = (vmsim_range_t){answer->address, answer->address + answer->size};
    }
    /* The metrics judge MAP_32BIT by all of its window, though the search starts a little higher.
     */
    vmsim_request_t whole = *request;
    if (wants_low_memory(space, where)) {
        whole.query.low = min_u64(request->query.low, LOW_MEMORY_START);
    }
    if (answer->failed) {
        confine_to_plan(&space->vm->planned.refusal, &whole.query, &attempt->shown);
    }
    explain_request(self, space, &whole, attempt);
}

/* No policy is asked about a call that the recording refused, so this makes up its request. */
static void explain_recorded_failure(struct explainer *self, const struct replay_space *space,
                                     const struct event *event)
{
    const struct address_request *where = &event->where;
    struct attempt *attempt = begin_attempt(self, space, VMSIM_OUTCOME_RECORDED_FAILURE);
    if (!attempt || event->extent.length == 0 || event->heap ||
        (where->kind != ADDRESS_ANYWHERE && where->kind != ADDRESS_HINTED &&
         where->kind != ADDRESS_NEAR)) {
        return;
    }
    const vmsim_range_t window =
        where->below_2g ? BELOW_2G_WINDOW : (vmsim_range_t){0, space->stats.usual_limit};
    const vmsim_request_t request = {.query = {replay_space_round(space, event->extent.length),
                                               bit_u64(where->align_log2), window.start,
                                               window.end}};
    explain_request(self, space, &request, attempt);
}

/* The part of a block that the event acts on, or null if it names none. */
static const struct extent *target_of(const struct event *event)
{
    switch (event->kind) {
    case EVENT_REMAP:
        return &event->source;
    case EVENT_UNMAP:
    case EVENT_PROTECT:
    case EVENT_ADVISE:
    case EVENT_TOUCH:
    case EVENT_ACCESS:
    case EVENT_TRIM:
        return &event->extent;
    default:
        return NULL;
    }
}

static void find_contents(struct contents *contents, const struct replay_space *space,
                          const struct owners *owners, const struct event *event)
{
    const struct extent *target = target_of(event);
    const bool maps = event->kind == EVENT_MAP || event->kind == EVENT_OVERLAY;
    if (target && target->block < space->block_capacity) {
        const struct origin *mapper =
            range_index_find(&owners->blocks, replay_space_locate(space, target).start);
        *contents = mapper ? mapper->contents : *contents;
    } else if (maps && (event->content.flags & CONTENT_OBJECT)) {
        const struct vmo *vmo = objects_find(space->objects, event->content.file);
        memcpy(contents->label, vmo->object.name, sizeof contents->label);
    } else if (maps && event->content.kind == VMSIM_KIND_FILE) {
        const struct origin *opener = range_index_find(&owners->descriptors, event->content.file);
        contents->opened_line = opener ? opener->shown.line : 0;
    }
}

static bool follow_descriptor(struct owners *owners, const struct event *event)
{
    struct origin *origin = origin_create(0);
    if (!origin) {
        return false;
    }
    origin->shown.line = event->line;
    const bool ok = owners_set(&owners->descriptors, event->content.file, origin);
    origin_release(origin);
    return ok;
}

static bool follow_call(struct explainer *self, const struct replay_space *space,
                        const struct event *event, uint64_t calls)
{
    struct owners *owners = &watched(self, space)->owners;
    struct watched_call *call = &self->call;
    if (event->begins_call || event->kind == EVENT_SETTING || !call->origin) {
        origin_release(call->origin);
        *call = (struct watched_call){.origin = origin_create(++self->serial)};
        if (!call->origin) {
            return false;
        }
        call->origin->shown.event = event->begins_call && !event->failed ? calls : 0;
    }
    call->kind = event->kind;
    if (origin_add_event(call->origin, event)) {
        find_contents(&call->origin->contents, space, owners, event);
    }
    if (event->kind == EVENT_REGION || event->kind == EVENT_DESTROY) {
        return owners_set(&owners->regions, event->extent.block,
                          event->kind == EVENT_REGION ? call->origin : NULL);
    }
    return true;
}

static void on_event(void *context, const struct replay_space *space, const struct event *event,
                     uint64_t calls)
{
    struct explainer *self = context;
    if (self->out_of_memory) {
        return;
    }
    if (event->kind == EVENT_START || event->kind == EVENT_FORK) {
        self->out_of_memory = !start_space(self, space, event);
    } else if (event->kind == EVENT_CLOSE) {
        self->out_of_memory = !follow_descriptor(&watched(self, space)->owners, event);
    } else if (!follow_call(self, space, event, calls)) {
        self->out_of_memory = true;
    } else if (event->kind == EVENT_REFUSED) {
        explain_recorded_failure(self, space, event);
    }
}

/* A change can split a mapping only where none starts yet. */
static bool note_split(const struct explainer *self, const struct replay_space *space,
                       uint64_t address)
{
    const struct mapping *mapping = vmar_find_mapping(space->vm->root, address);
    return !mapping || mapping->child.range.start == address ||
           owners_set(&watched(self, space)->owners.splits, address, self->call.origin);
}

static bool explain_obstacles(struct explainer *self, const struct replay_space *space,
                              vmsim_outcome_t outcome, vmsim_range_t range)
{
    struct attempt *attempt = begin_attempt(self, space, outcome);
    if (!attempt) {
        return true;
    }
    const struct room room = room_in(self, space);
    attempt->shown.range = range;
    return room_find_obstacles(&room, attempt);
}

static bool take_peaks(struct explainer *self, const struct replay_space *space)
{
    for (size_t i = 0; self->inquiry.peaks && i < PEAK_COUNT; i++) {
        const enum metric metric = explained_peaks[i];
        const struct figure figure = self->inquiry.peaks->of[metric];
        struct peak *peak = &self->explanation->peaks[i];
        if (peak->origin || !figure.known || peak_candidate(space, metric) != figure.whole) {
            continue;
        }
        peak->origin = origin_retain(self->call.origin);
        peak->shown = (vmsim_peak_t){metric_table[metric].name, figure.whole, figure.estimate,
                                     space->number, &peak->origin->shown};
        if (!charge_peak(space, &watched(self, space)->owners, metric, &peak->ledger)) {
            return false;
        }
    }
    return true;
}

static bool follow_step(struct explainer *self, const struct replay_space *space,
                        enum witnessed what, vmsim_range_t range)
{
    struct owners *owners = &watched(self, space)->owners;
    switch (what) {
    case SAW_MAPPED:
        self->call.made = range;
        return owners_assign(owners, range, self->call.origin);
    case SAW_UNMAPPED:
        return owners_assign(owners, range, NULL);
    case SAW_REGION:
        self->call.made = range;
        self->call.parent = replay_space_target(space);
        return true;
    case SAW_CHANGING:
        return range_is_empty(range) ||
               (note_split(self, space, range.start) && note_split(self, space, range.end));
    case SAW_COLLISION:
        return explain_obstacles(self, space, VMSIM_OUTCOME_COLLIDED, range);
    case SAW_STUCK:
        return explain_obstacles(self, space, VMSIM_OUTCOME_STUCK, range);
    default:
        return take_peaks(self, space);
    }
}

static void on_step(void *context, const struct replay_space *space, enum witnessed what,
                    vmsim_range_t range)
{
    struct explainer *self = context;
    if (what == SAW_END) {
        end_space(self, space);
    } else if (!self->out_of_memory && !follow_step(self, space, what, range)) {
        self->out_of_memory = true;
    }
}

static vmsim_outcome_t outcome_of(const struct verdict *verdict)
{
    if (verdict->past_address_limit) {
        return VMSIM_OUTCOME_ADDRESS_LIMIT;
    }
    if (verdict->past_map_count) {
        return VMSIM_OUTCOME_MAP_COUNT;
    }
    return verdict->past_stack_limit ? VMSIM_OUTCOME_STACK_LIMIT : VMSIM_OUTCOME_INVALID;
}

/* A call that was asked about gets an attempt even if no policy had a part in it. */
static void explain_plain_call(struct explainer *self, const struct replay_space *space)
{
    const vmsim_range_t made = self->call.made;
    struct attempt *attempt = begin_attempt(
        self, space, range_is_empty(made) ? VMSIM_OUTCOME_NO_BLOCK : VMSIM_OUTCOME_AS_ASKED);
    if (!attempt || range_is_empty(made)) {
        return;
    }
    struct room room = room_in(self, space);
    const struct mapping *mapping = vmar_find_mapping(space->vm->root, made.start);
    if (mapping || self->call.parent) {
        room.region = mapping ? mapping->child.parent : self->call.parent;
    }
    attempt->shown.range = made;
    self->out_of_memory = !room_find_neighbours(&room, attempt);
}

static void on_call_ended(void *context, const struct replay_space *space,
                          const struct verdict *verdict)
{
    struct explainer *self = context;
    struct watched_space *own = watched(self, space);
    if (!own) {
        return;
    }
    if (verdict_refuses(verdict) || verdict->misaligned) {
        begin_attempt(self, space, outcome_of(verdict));
    } else if (!self->call.has_attempt) {
        explain_plain_call(self, space);
    }
    own->calls++;
}

struct explainer *explainer_create(const struct inquiry *inquiry,
                                   const vmsim_policy_config_t *policy)
{
    struct explainer *self = calloc(1, sizeof *self);
    vmsim_explanation_t *explanation = calloc(1, sizeof *explanation);
    if (!self || !explanation) {
        free(self);
        free(explanation);
        return NULL;
    }
    self->witness = (struct replay_witness){on_event, on_asked, on_step, on_call_ended, self};
    self->inquiry = *inquiry;
    self->guard_pages = policy->guard_pages;
    self->explanation = explanation;
    range_index_init(&self->by_number, &self->pool, RANGE_LOOK_UP_ONLY);
    range_index_init(&self->by_id, &self->pool, RANGE_LOOK_UP_ONLY);
    return self;
}

const struct replay_witness *explainer_witness(const struct explainer *explainer)
{
    return &explainer->witness;
}

vmsim_explanation_t *explainer_finish(struct explainer *explainer,
                                      const struct call_details *details)
{
    vmsim_explanation_t *explanation = explainer->explanation;
    if (explainer->out_of_memory || !explanation_complete(explanation, details)) {
        return NULL;
    }
    explainer->explanation = NULL;
    return explanation;
}

void explainer_destroy(struct explainer *explainer)
{
    if (explainer) {
        origin_release(explainer->call.origin);
        vmsim_explanation_destroy(explainer->explanation);
        pool_destroy(&explainer->pool);
        free(explainer);
    }
}
