#include "trace/text/names.h"

#include "base/arith.h"

#include <assert.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

static int compare(const void *a, const void *b)
{
    const struct binding *left = a;
    const struct binding *right = b;
    if (left->kind != right->kind) {
        return left->kind < right->kind ? -1 : 1;
    }
    return strcmp(left->name, right->name);
}

struct binding *names_find(const struct names *names, enum name_kind kind, const char *name)
{
    struct binding *const *found =
        tfind(&(struct binding){.name = name, .kind = kind}, &names->tree, compare);
    return found ? *found : NULL;
}

/* The name's text is stored right after the struct, in the same allocation. */
struct binding *names_add(struct names *names, enum name_kind kind, const char *name)
{
    struct binding *entry = names_find(names, kind, name);
    if (entry) {
        return entry;
    }
    entry = calloc(1, sizeof *entry + strlen(name) + 1);
    if (entry) {
        entry->name = memcpy(entry + 1, name, strlen(name) + 1);
        entry->kind = kind;
        list_init(&entry->in_region);
        list_init(&entry->contents);
    }
    if (!entry || !tsearch(entry, &names->tree, compare)) {
        free(entry);
        return NULL;
    }
    names->count++;
    ++*names->total;
    return entry;
}

void binding_move(struct binding *binding, struct binding *region)
{
    list_remove(&binding->in_region);
    binding->region = region;
    if (region) {
        list_append(&region->contents, &binding->in_region);
    }
}

/* Goes from the leaves up without recursion, since regions may nest to any depth. */
void names_remove(struct names *names, struct binding *binding)
{
    binding_move(binding, NULL);
    while (binding) {
        if (!list_is_empty(&binding->contents)) {
            binding = CONTAINER_OF(binding->contents.next, struct binding, in_region);
            continue;
        }
        struct binding *region = binding->region;
        list_remove(&binding->in_region);
        tdelete(binding, &names->tree, compare);
        names->count--;
        --*names->total;
        free(binding);
        binding = region;
    }
}

struct copying {
    struct names *copy;
    bool ok;
};

/* A region's binding may be added for a member first, and then gets its values in its own turn. */
static bool copy_binding(struct names *names, const struct binding *original)
{
    struct binding *copy = names_add(names, original->kind, original->name);
    struct binding *region =
        original->region ? names_add(names, NAME_REGION, original->region->name) : NULL;
    if (!copy || (original->region && !region)) {
        return false;
    }
    copy->number = original->number;
    copy->range = original->range;
    binding_move(copy, region);
    return true;
}

static void visit_original(const void *node, VISIT visit, void *context)
{
    struct binding *const *original = node;
    struct copying *copying = context;
    if (copying->ok && (visit == postorder || visit == leaf)) {
        copying->ok = copy_binding(copying->copy, *original);
    }
}

bool names_copy(struct names *copy, const struct names *original)
{
    assert(copy->count == 0);
    struct copying copying = {copy, true};
    twalk_r(original->tree, visit_original, &copying);
    return copying.ok;
}

void names_destroy(struct names *names)
{
    *names->total -= names->count;
    tdestroy(names->tree, free);
}
