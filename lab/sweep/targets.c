#include "lab/sweep/targets.h"

#include "base/nearest.h"
#include "base/number.h"
#include "base/parameters.h"

#include <inttypes.h>
#include <string.h>

/* Moves `*rest` past the next item, and makes it null after the last. */
static struct word next_item(const char **rest)
{
    const struct word item = {*rest, strcspn(*rest, ",+")};
    *rest = item.text[item.length] != '\0' ? item.text + item.length + 1 : NULL;
    return item;
}

static bool refuse_too_many(const struct notes *notes)
{
    return note_error(notes, "--arch and --range give more than %d combinations", MAX_TARGETS);
}

/* Returns null after noting what the choices are. */
static const struct arch *arch_named(struct word name, const struct notes *notes)
{
    struct nearest nearest = {.word = name.text, .length = name.length};
    char choices[256];
    struct message list = message_begin(choices, sizeof choices);
    for (size_t i = 0; arch_at(i); i++) {
        if (word_is(name, arch_at(i)->name)) {
            return arch_at(i);
        }
        message_add_choice(&list, arch_at(i)->name);
        nearest_offer(&nearest, arch_at(i)->name);
    }
    if (nearest.name) {
        note_error(notes, "unknown architecture '%.*s' (did you mean '%s'?); choose from%s",
                   word_precision(name), name.text, nearest.name, choices);
    } else {
        note_error(notes, "unknown architecture '%.*s'; choose from%s", word_precision(name),
                   name.text, choices);
    }
    return NULL;
}

bool target_lists_set_archs(struct target_lists *lists, const char *text, const struct notes *notes)
{
    for (lists->arch_count = 0; text; lists->arch_count++) {
        if (lists->arch_count == MAX_TARGETS) {
            return refuse_too_many(notes);
        }
        lists->archs[lists->arch_count] = arch_named(next_item(&text), notes);
        if (!lists->archs[lists->arch_count]) {
            return false;
        }
    }
    return true;
}

bool target_lists_set_ranges(struct target_lists *lists, const char *text,
                             const struct notes *notes)
{
    for (lists->range_count = 0; text; lists->range_count++) {
        if (lists->range_count == MAX_TARGETS) {
            return refuse_too_many(notes);
        }
        const struct word item = next_item(&text);
        vmsim_range_t *range = &lists->ranges[lists->range_count];
        if (!number_parse_pair(item.text, item.length, '-', &range->start, &range->end) ||
            range->start >= range->end) {
            return note_error(
                notes, "--range takes LO-HI with LO below HI, such as 0x10000-4G, not '%.*s'",
                word_precision(item), item.text);
        }
    }
    return true;
}

vmsim_range_t target_usable_range(struct target target)
{
    const uint64_t page_size = arch_page_size(target.arch);
    const vmsim_range_t user = arch_user_range(target.arch);
    const vmsim_range_t inside = range_intersect(target.range, user);
    return (vmsim_range_t){align_up(min_u64(inside.start, user.end), page_size),
                           align_down(min_u64(inside.end, user.end), page_size)};
}

static struct target target_at(const struct target_lists *lists, size_t index)
{
    const struct arch *arch = lists->archs[index / lists->range_count];
    const vmsim_range_t given = lists->ranges[index % lists->range_count];
    return (struct target){arch, target_usable_range((struct target){arch, given})};
}

bool target_lists_check(const struct target_lists *lists, const struct notes *notes)
{
    if (target_lists_count(lists) > MAX_TARGETS) {
        return refuse_too_many(notes);
    }
    for (size_t i = 0; i < target_lists_count(lists); i++) {
        const struct target target = target_at(lists, i);
        const vmsim_range_t user = arch_user_range(target.arch);
        if (range_is_empty(target.range)) {
            return note_error(notes,
                              "--range holds no page of %s's user space, 0x%" PRIx64 "-0x%" PRIx64,
                              target.arch->name, user.start, user.end);
        }
    }
    return true;
}

static bool targets_have(const struct targets *targets, struct target target)
{
    for (const struct target *other = targets->of; other < targets->of + targets->count; other++) {
        if (other->arch == target.arch && other->range.start == target.range.start &&
            other->range.end == target.range.end) {
            return true;
        }
    }
    return false;
}

void targets_list(struct targets *targets, const struct target_lists *lists)
{
    targets->count = 0;
    for (size_t i = 0; i < target_lists_count(lists); i++) {
        const struct target target = target_at(lists, i);
        if (!targets_have(targets, target)) {
            targets->of[targets->count++] = target;
        }
    }
}
