#include "trace/text/names.h"

#include <assert.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

/* The name's text is stored right after the struct, in the same allocation. */
struct binding {
    const char *name;
    vmsim_range_t range;
};

static int compare(const void *a, const void *b)
{
    const struct binding *left = a;
    const struct binding *right = b;
    return strcmp(left->name, right->name);
}

static struct binding *find(const struct names *names, const char *name)
{
    struct binding *const *found = tfind(&(struct binding){.name = name}, &names->tree, compare);
    return found ? *found : NULL;
}

vmsim_range_t *names_find(const struct names *names, const char *name)
{
    struct binding *entry = find(names, name);
    return entry ? &entry->range : NULL;
}

vmsim_range_t *names_add(struct names *names, const char *name)
{
    struct binding *entry = find(names, name);
    if (entry) {
        return &entry->range;
    }
    entry = calloc(1, sizeof *entry + strlen(name) + 1);
    if (entry) {
        entry->name = memcpy(entry + 1, name, strlen(name) + 1);
    }
    if (!entry || !tsearch(entry, &names->tree, compare)) {
        free(entry);
        return NULL;
    }
    names->count++;
    ++*names->total;
    return &entry->range;
}

void names_remove(struct names *names, const char *name)
{
    struct binding *entry = find(names, name);
    if (entry) {
        tdelete(entry, &names->tree, compare);
        names->count--;
        --*names->total;
        free(entry);
    }
}

struct copying {
    struct names *copy;
    bool ok;
};

static void copy_binding(const void *node, VISIT visit, void *context)
{
    struct binding *const *original = node;
    struct copying *copying = context;
    if (copying->ok && (visit == postorder || visit == leaf)) {
        vmsim_range_t *range = names_add(copying->copy, (*original)->name);
        copying->ok = range != NULL;
        if (range) {
            *range = (*original)->range;
        }
    }
}

bool names_copy(struct names *copy, const struct names *original)
{
    assert(copy->count == 0);
    struct copying copying = {copy, true};
    twalk_r(original->tree, copy_binding, &copying);
    return copying.ok;
}

void names_destroy(struct names *names)
{
    *names->total -= names->count;
    tdestroy(names->tree, free);
}
