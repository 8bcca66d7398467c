#include "lab/fit/movable.h"

static bool bears_on_addresses(const struct event *event)
{
    switch (event->kind) {
    case EVENT_TOUCH:
    case EVENT_ACCESS:
    case EVENT_REFUSED:
    case EVENT_NO_ROOM:
    case EVENT_ASK_MAP:
    case EVENT_ASK_REMAP:
    case EVENT_NOTHING:
    case EVENT_UNKNOWN:
    case EVENT_ROOT:
        return false;
    case EVENT_ADVISE:
        return event->content.advice == ADVICE_DONTFORK || event->content.advice == ADVICE_DOFORK;
    case EVENT_SETTING:
        return event->setting.kind == SETTING_NOT_LINUX ||
               event->setting.kind == SETTING_LEGACY_LAYOUT;
    default:
        return true;
    }
}

static void leave_to_policy(struct address_request *where)
{
    where->kind = ADDRESS_ANYWHERE;
    where->address = 0;
}

/* The root is what is being sized, so an offset in it means nothing. */
static void free_in_root(struct region_request *region)
{
    if (region->parent == ROOT_REGION) {
        region->rule = REGION_ANYWHERE;
        region->above = 0;
    }
}

static void free_request(struct event *event)
{
    struct address_request *where = &event->where;
    const bool is_heap = event->heap || where->role == ROLE_HEAP;
    where->below_2g = false;
    if (where->kind == ADDRESS_IN_REGION) {
        free_in_root(&event->region);
    } else if (where->kind == ADDRESS_ANCHORED) {
        where->kind = is_heap ? ADDRESS_NEAR : ADDRESS_ANCHORED;
    } else if (where->kind != ADDRESS_FIXED || is_heap) {
        leave_to_policy(where);
    }
}

bool movable_rewrite(struct movable_filter *filter, struct event *event)
{
    if (!bears_on_addresses(event)) {
        if (!filter->keeps_time || !event->begins_call) {
            filter->call_begins |= event->begins_call;
            return false;
        }
        event->kind = EVENT_NOTHING;
    }
    if (event->kind == EVENT_MAP || event->kind == EVENT_REMAP || event->kind == EVENT_REGION) {
        free_request(event);
    }
    event->begins_call |= filter->call_begins;
    filter->call_begins = false;
    return true;
}
