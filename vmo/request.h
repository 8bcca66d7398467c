/*
 * Page requests: what a pager's object asks of its server, and the threads that wait for answers.
 *
 * The engine never waits. An operation that lacks a page, or consent to dirty one, notes that in
 * its core's `need` and returns VMSIM_SHOULD_WAIT. Whoever called it, still holding the lock, may
 * turn the need into a wait, sleep, and make the call again. sim/pager_wait.c is the one place that
 * does. A need that nobody takes up has no effect.
 *
 * Requests with one command never overlap. A need that starts inside an outstanding request joins
 * it, and any other becomes a request that ends where the next one starts. A request counts down as
 * its pages are answered, and at zero its waiters wake. They assume nothing and try again, so a
 * count that ends early costs only another request.
 *
 * If a range does not fit in memory, its first pages may be evicted before its last have come.
 * Asking for all of them again would only repeat that, so a thread then asks for one page at a
 * time.
 *
 * A source has one packet, which carries its oldest unread request. So sending never allocates.
 */
#ifndef VMO_REQUEST_H
#define VMO_REQUEST_H

#include "handles/port.h"
#include "handles/waiter.h"

#include <vmsim/vmsim.h>

struct page_request;

/* One object's line to its server. It outlives the object while its last packet is unread. */
struct page_source {
    struct link link; /* in its pager's list */
    struct core *core;
    struct port *port;    /* holds a reference. Null once the pager has closed */
    vmsim_koid_t pager;   /* 0 once it has closed */
    struct link requests; /* oldest first */
    struct port_packet packet;
    struct page_request *offered; /* the request that is in the packet, or null */
    bool detached;                /* it takes no more requests */
    bool abandoned;               /* its object has gone */
};

/* One thread's share in a request. It is in the pool, since a call keeps it from page to page. */
struct page_wait {
    struct waiter waiter;
    struct core *core;
    struct link link;             /* in the request's list */
    struct page_request *request; /* null once that has ended */
    uint64_t index;               /* of the page that the thread needs next */
    uint64_t supplied_end;        /* of the READ requests that it has seen answered in full */
    vmsim_status_t failure;       /* that the server gave for that page */
    bool wakes_early;             /* as soon as that page has come or failed */
};

/* Joins the list of a pager's sources. Null if memory is short. */
struct page_source *source_create(const struct object *pager, struct link *sources,
                                  struct port *port, uint64_t key);

/* Ends every request and sends VMSIM_PAGE_COMPLETE, unless the source is detached already. */
void source_detach(struct page_source *source);

/* For the end of its pager. This detaches it too, but leaves no packet. It may free the source. */
void source_close(struct page_source *source);

/* For the end of its object. The source is freed, now or once its last packet has left the port. */
void source_abandon(struct page_source *source);

/* Notes a need and returns VMSIM_SHOULD_WAIT; or VMSIM_BAD_STATE if the source is detached. */
vmsim_status_t source_need(struct page_source *source, vmsim_page_command_t command,
                           vmsim_range_t indexes);

/* Counts these pages off the requests that have this command. `status` is the server's answer. */
void source_answer(struct page_source *source, vmsim_page_command_t command, vmsim_range_t indexes,
                   vmsim_status_t status);

/* Counts the requests and the sleeping threads. */
vmsim_pager_stats_t source_stats(const struct page_source *source);

/* Null if the requests, their waits and the packet agree; otherwise what is wrong. */
const char *source_check(const struct page_source *source);

/* Null if memory is short. */
struct page_wait *page_wait_create(struct core *core, bool wakes_early);

/*
 * Takes up the core's need. On VMSIM_OK the caller sleeps on the wait's `waiter`. Otherwise memory
 * is short, or the server has failed the page while the caller was busy with an earlier one.
 */
vmsim_status_t page_wait_begin(struct page_wait *wait);

/* A request that nobody waits for any more is withdrawn. */
void page_wait_destroy(struct page_wait *wait);

#endif
