/* Intrusive circular lists. A list's head is a link that belongs to no element. */
#ifndef BASE_LIST_H
#define BASE_LIST_H

#include <stdbool.h>

struct link {
    struct link *prev;
    struct link *next;
};

static inline void list_init(struct link *head)
{
    head->prev = head;
    head->next = head;
}

static inline bool list_is_empty(const struct link *head)
{
    return head->next == head;
}

static inline void list_append(struct link *head, struct link *link)
{
    link->prev = head->prev;
    link->next = head;
    head->prev->next = link;
    head->prev = link;
}

/* Leaves the link pointing at itself, so removing it again does no harm. */
static inline void list_remove(struct link *link)
{
    link->prev->next = link->next;
    link->next->prev = link->prev;
    list_init(link);
}

#endif
