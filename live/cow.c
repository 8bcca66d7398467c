#include "live/cow.h"

void cow_fork(struct traced_space *child, struct traced_space *parent)
{
    const struct range_set *inherited = &child->marks.of[MARK_WRITTEN];
    range_set_add_all(&child->marks.of[MARK_COW], inherited);
    range_set_add_all(&parent->marks.of[MARK_COW], inherited);
    list_append(&parent->relatives, &child->relatives);
}

/* Takes the lowest part that has the mark out of `rest`, with all before it. False if none has. */
static bool next_marked(const struct traced_space *space, enum mark mark, vmsim_range_t *rest,
                        vmsim_range_t *part)
{
    bool found = false;
    for (; !found && !range_is_empty(*rest); rest->start = part->end) {
        found = range_set_leading(&space->marks.of[mark], *rest, part);
    }
    return found;
}

bool cow_may_be_shared(const struct traced_space *space, vmsim_range_t range)
{
    vmsim_range_t part;
    return !list_is_empty(&space->relatives) && next_marked(space, MARK_COW, &range, &part);
}

void cow_move(struct traced_space *space, vmsim_range_t from, vmsim_range_t to)
{
    if (from.start == to.start || !cow_may_be_shared(space, to)) {
        return;
    }
    range_set_add(&space->marks.of[MARK_MOVED], to);
    for (struct link *link = space->relatives.next; link != &space->relatives; link = link->next) {
        range_set_add(&relative_at(link)->marks.of[MARK_MOVED], from);
    }
}

void cow_write(const struct tracee *task, vmsim_range_t pages)
{
    for (vmsim_range_t part; next_marked(task->space, MARK_COW, &pages, &part);) {
        write_call(task, (struct call){.kind = CALL_TOUCH,
                                       .address = part.start,
                                       .length = range_size(part),
                                       .content.prot = VMSIM_PROT_WRITE});
        range_set_remove(&task->space->marks.of[MARK_COW], part);
    }
}

struct search {
    const struct tracee *task;
};

static bool write_copied(void *context, vmsim_range_t pages, bool written)
{
    (void)written;
    const struct search *search = context;
    cow_write(search->task, pages);
    return true;
}

/*
 * A page also becomes a space's own when its relatives write or drop theirs. So it shows a write
 * only if the trace has a relative still sharing it. The kernel is asked whether that relative has
 * the page, because an unmap or an exec that is under way is not in the trace yet.
 *
 * A page that has moved cannot be looked up in a relative, so it is taken as written. If it was
 * not, the replay has an extra fault but no extra copy.
 */
static bool explain_exclusive(void *context, vmsim_range_t pages, bool written)
{
    (void)written;
    const struct search *search = context;
    const struct traced_space *space = search->task->space;
    for (vmsim_range_t rest = pages, moved; next_marked(space, MARK_MOVED, &rest, &moved);) {
        cow_write(search->task, moved);
    }
    for (struct link *link = space->relatives.next;
         link != &space->relatives && cow_may_be_shared(space, pages); link = link->next) {
        struct traced_space *relative = relative_at(link);
        vmsim_range_t rest = pages;
        for (vmsim_range_t part; next_marked(relative, MARK_COW, &rest, &part);) {
            pagemap_search(&relative->pagemap, first_task_of(relative)->tid, part,
                           (struct page_visitor){write_copied, context});
        }
    }
    return true;
}

void cow_search(const struct tracee *task, vmsim_range_t range)
{
    const struct traced_space *space = task->space;
    struct search search = {task};
    for (vmsim_range_t writable; next_marked(space, MARK_WRITABLE, &range, &writable);) {
        for (vmsim_range_t part; next_marked(space, MARK_COW, &writable, &part);) {
            pagemap_search_exclusive(&space->pagemap, part,
                                     (struct page_visitor){explain_exclusive, &search});
        }
    }
}
