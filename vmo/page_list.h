/*
 * A sparse array of 32-bit values, indexed by page number. 0 means absent.
 *
 * It is a radix tree that is only as tall as its highest index needs, and frees nodes as they
 * empty. Work on a range follows the values present, not the width of the range.
 */
#ifndef VMO_PAGE_LIST_H
#define VMO_PAGE_LIST_H

#include "base/pool.h"

/* A search can pass over the values that have this bit, however many, at no cost. */
#define PAGE_LIST_FLAG (UINT32_C(1) << 31)

struct page_node;

/* All zeros but for `pool` is an empty list. */
struct page_list {
    struct pool *pool;
    struct page_node *root;
    uint64_t count;
    uint32_t height;
    uint32_t nodes;
};

/* Returns the value to keep at `index`; 0 removes it. */
typedef uint32_t page_editor(void *context, uint64_t index, uint32_t value);

uint32_t page_list_get(const struct page_list *list, uint64_t index);

/* `value` is not 0, and `index` is below 2^54. Replacing a value cannot fail. */
vmsim_status_t page_list_set(struct page_list *list, uint64_t index, uint32_t value);

/* Finds the lowest index in the range that has a value, and returns the value; or 0. */
uint32_t page_list_next(const struct page_list *list, vmsim_range_t indexes, uint64_t *index);
uint32_t page_list_next_unflagged(const struct page_list *list, vmsim_range_t indexes,
                                  uint64_t *index);

/* Passes each value in the range of indexes through `edit`, in ascending order. */
void page_list_edit(struct page_list *list, vmsim_range_t indexes, page_editor *edit,
                    void *context);

/* Removes the values in the range, or all of them. */
void page_list_remove(struct page_list *list, vmsim_range_t indexes);
void page_list_clear(struct page_list *list);

/* The pool memory that the list takes. */
uint64_t page_list_bytes(const struct page_list *list);

/* Null if no node is empty and the counts are right; otherwise what is wrong. */
const char *page_list_check(const struct page_list *list);

#endif
