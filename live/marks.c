#include "live/marks.h"

void marks_init(struct marks *marks, struct pool *pool, bool keeps_protections)
{
    marks->top = 0;
    marks->keeps_protections = keeps_protections;
    for (size_t i = 0; i < MARK_COUNT; i++) {
        range_set_init(&marks->of[i], pool);
    }
}

bool marks_out_of_memory(const struct marks *marks)
{
    bool short_of_memory = false;
    for (size_t i = 0; i < MARK_COUNT; i++) {
        short_of_memory |= marks->of[i].out_of_memory;
    }
    return short_of_memory;
}

void marks_unmap(struct marks *marks, vmsim_range_t range)
{
    for (size_t i = 0; i < MARK_COUNT; i++) {
        range_set_remove(&marks->of[i], range);
    }
}

void marks_map(struct marks *marks, vmsim_range_t range, const struct content *content)
{
    marks->top = max_u64(marks->top, range.end);
    marks_unmap(marks, range);
    range_set_add(&marks->of[MARK_MAPPED], range);
    if (content->flags & CONTENT_GROWSDOWN) {
        range_set_add(&marks->of[MARK_GROWS_DOWN], range);
    }
    marks_protect(marks, range, content->prot);
}

static void set_mark(struct range_set *set, vmsim_range_t range, bool holds)
{
    if (holds) {
        range_set_add(set, range);
    } else {
        range_set_remove(set, range);
    }
}

void marks_protect(struct marks *marks, vmsim_range_t range, vmsim_prot_t prot)
{
    if (!marks->keeps_protections) {
        return;
    }
    const bool writable = prot & VMSIM_PROT_WRITE;
    set_mark(&marks->of[MARK_WRITABLE], range, writable);
    set_mark(&marks->of[MARK_WRITE_ONLY], range, writable && !(prot & VMSIM_PROT_READ));
}

void marks_drop_pages(struct marks *marks, vmsim_range_t range)
{
    range_set_remove(&marks->of[MARK_TOUCHED], range);
    range_set_remove(&marks->of[MARK_WRITTEN], range);
    range_set_remove(&marks->of[MARK_COW], range);
}

/* The range and its copy must not overlap. */
static void copy_range(struct range_set *set, vmsim_range_t from, uint64_t to)
{
    vmsim_range_t part;
    for (vmsim_range_t rest = from; !range_is_empty(rest); rest.start = part.end) {
        if (range_set_leading(set, rest, &part)) {
            const uint64_t start = to + (part.start - from.start);
            range_set_add(set, (vmsim_range_t){start, start + range_size(part)});
        }
    }
}

void marks_remap(struct marks *marks, const struct call *call)
{
    const vmsim_range_t from = call_argument_range(call);
    const vmsim_range_t to = call_result_range(call);
    const struct content content = {
        .prot = (range_set_has(&marks->of[MARK_WRITABLE], from.start) ? VMSIM_PROT_WRITE : 0) |
                (range_set_has(&marks->of[MARK_WRITE_ONLY], from.start) ? 0 : VMSIM_PROT_READ),
        .flags = range_set_has(&marks->of[MARK_GROWS_DOWN], from.start) ? CONTENT_GROWSDOWN : 0};
    if (to.start == from.start) {
        if (to.end > from.end) {
            marks_map(marks, (vmsim_range_t){from.end, to.end}, &content);
        } else {
            marks_unmap(marks, (vmsim_range_t){to.end, from.end});
        }
        return;
    }
    const vmsim_range_t moved = {from.start, from.start + min_u64(call->length, call->new_length)};
    marks_map(marks, to, &content);
    copy_range(&marks->of[MARK_TOUCHED], moved, to.start);
    copy_range(&marks->of[MARK_WRITTEN], moved, to.start);
    copy_range(&marks->of[MARK_COW], moved, to.start);
    if (call->flags & CALL_KEEP_SOURCE) {
        marks_drop_pages(marks, from);
    } else {
        marks_unmap(marks, from);
    }
}

void marks_begin_fork(struct marks *child, const struct marks *parent)
{
    child->top = parent->top;
    for (size_t i = 0; i < MARK_COUNT; i++) {
        if (i != MARK_TOUCHED && i != MARK_COW) {
            range_set_add_all(&child->of[i], &parent->of[i]);
        }
    }
}

void marks_end_fork(struct marks *child)
{
    vmsim_range_t part;
    for (vmsim_range_t rest = {0, child->top}; !range_is_empty(rest); rest.start = part.end) {
        if (!range_set_leading(&child->of[MARK_TOUCHED], rest, &part)) {
            range_set_remove(&child->of[MARK_WRITTEN], part);
        }
    }
}

vmsim_range_t marks_growth_to(const struct marks *marks, uint64_t page)
{
    vmsim_range_t gap;
    const bool has_grown =
        page < marks->top &&
        !range_set_leading(&marks->of[MARK_MAPPED], (vmsim_range_t){page, marks->top}, &gap) &&
        range_set_has(&marks->of[MARK_GROWS_DOWN], gap.end);
    return has_grown ? gap : (vmsim_range_t){0, 0};
}

vmsim_range_t marks_maybe_unwritten(const struct marks *marks, uint64_t page)
{
    struct range_cursor run;
    const bool found = !range_set_has(&marks->of[MARK_WRITTEN], page) &&
                       range_index_seek(&marks->of[MARK_WRITABLE].index, page, &run) &&
                       range_at(&run).start <= page;
    return found ? range_at(&run) : (vmsim_range_t){0, 0};
}
