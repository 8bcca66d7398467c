#include "vmo/request.h"

#include <assert.h>

struct page_request {
    struct link link; /* in the source's list */
    struct page_source *source;
    vmsim_page_command_t command;
    vmsim_range_t indexes;
    uint64_t pending; /* pages that have not been answered */
    struct link waits;
    bool failed; /* for some of its pages */
    bool sent;   /* the server has read it, or the port has lost it */
};

static struct page_request *as_request(struct link *link)
{
    return CONTAINER_OF(link, struct page_request, link);
}

static struct page_wait *as_wait(struct link *link)
{
    return CONTAINER_OF(link, struct page_wait, link);
}

static bool holds(vmsim_range_t indexes, uint64_t index)
{
    return indexes.start <= index && index < indexes.end;
}

/* If the packet is free, puts the oldest unsent request in it. */
static void offer_next(struct page_source *source)
{
    const uint32_t shift = source->core->arch->page_shift;
    for (struct link *link = source->requests.next; link != &source->requests && !source->offered;
         link = link->next) {
        struct page_request *request = as_request(link);
        if (!request->sent) {
            source->packet.contents.page_request =
                (vmsim_page_request_t){request->command, request->indexes.start << shift,
                                       range_size(request->indexes) << shift};
            request->sent = !port_queue(source->port, &source->packet);
            source->offered = request->sent ? NULL : request;
        }
    }
}

static void leave_pager(struct page_source *source)
{
    list_remove(&source->link);
    source->pager = 0;
    if (source->port) {
        object_release(&source->port->object);
        source->port = NULL;
    }
}

static void free_if_unused(struct page_source *source)
{
    if (source->abandoned && !packet_is_queued(&source->packet)) {
        leave_pager(source);
        pool_free(&source->core->pool, source, sizeof *source);
    }
}

static void packet_done(struct port_packet *packet, bool was_read)
{
    (void)was_read;
    struct page_source *source = CONTAINER_OF(packet, struct page_source, packet);
    if (source->offered) {
        source->offered->sent = true;
        source->offered = NULL;
        offer_next(source);
    }
    free_if_unused(source);
}

struct page_source *source_create(const struct object *pager, struct link *sources,
                                  struct port *port, uint64_t key)
{
    struct page_source *source = pool_alloc(&pager->core->pool, sizeof *source);
    if (source) {
        *source = (struct page_source){.core = pager->core, .port = port, .pager = pager->koid};
        object_retain(&port->object);
        list_append(sources, &source->link);
        list_init(&source->requests);
        packet_init(&source->packet, packet_done);
        source->packet.contents.key = key;
        source->packet.contents.type = VMSIM_PACKET_PAGE_REQUEST;
    }
    return source;
}

/* Wakes its waiters and frees it. If that frees the packet, the caller offers the next request. */
static void end_request(struct page_request *request)
{
    struct page_source *source = request->source;
    while (!list_is_empty(&request->waits)) {
        struct page_wait *wait = as_wait(request->waits.next);
        list_remove(&wait->link);
        wait->request = NULL;
        if (request->command == VMSIM_PAGE_READ && !request->failed) {
            wait->supplied_end = max_u64(wait->supplied_end, request->indexes.end);
        }
        waiter_wake(&wait->waiter, wait->failure);
    }
    if (source->offered == request) {
        packet_withdraw(&source->packet);
        source->offered = NULL;
    }
    list_remove(&request->link);
    pool_free(&source->core->pool, request, sizeof *request);
}

static void end_all_requests(struct page_source *source)
{
    source->detached = true;
    while (!list_is_empty(&source->requests)) {
        end_request(as_request(source->requests.next));
    }
}

void source_detach(struct page_source *source)
{
    if (!source->detached) {
        end_all_requests(source);
        source->packet.contents.page_request = (vmsim_page_request_t){VMSIM_PAGE_COMPLETE, 0, 0};
        port_queue(source->port, &source->packet);
    }
}

void source_close(struct page_source *source)
{
    end_all_requests(source);
    packet_withdraw(&source->packet);
    leave_pager(source);
    free_if_unused(source);
}

void source_abandon(struct page_source *source)
{
    source_detach(source);
    source->abandoned = true;
    free_if_unused(source);
}

vmsim_status_t source_need(struct page_source *source, vmsim_page_command_t command,
                           vmsim_range_t indexes)
{
    assert(!range_is_empty(indexes));
    if (source->detached) {
        return VMSIM_BAD_STATE;
    }
    source->core->need = (struct page_need){source, command, indexes, .keeps_progress = true};
    return VMSIM_SHOULD_WAIT;
}

/* An answer concerns only the threads whose next page it covers. */
static void tell_waits(struct page_request *request, vmsim_range_t answered, vmsim_status_t status)
{
    for (struct link *link = request->waits.next; link != &request->waits; link = link->next) {
        struct page_wait *wait = as_wait(link);
        if (!holds(answered, wait->index)) {
            continue;
        }
        wait->failure = status != VMSIM_OK ? status : wait->failure;
        if (wait->wakes_early) {
            wait->index = wait->failure == VMSIM_OK ? answered.end : wait->index;
            waiter_wake(&wait->waiter, wait->failure);
        }
    }
}

void source_answer(struct page_source *source, vmsim_page_command_t command, vmsim_range_t indexes,
                   vmsim_status_t status)
{
    for (struct link *link = source->requests.next; link != &source->requests;) {
        struct page_request *request = as_request(link);
        const vmsim_range_t answered = range_intersect(request->indexes, indexes);
        link = link->next;
        if (request->command == command && !range_is_empty(answered)) {
            tell_waits(request, answered, status);
            request->failed |= status != VMSIM_OK;
            request->pending -= min_u64(request->pending, range_size(answered));
            if (request->pending == 0) {
                end_request(request);
            }
        }
    }
    offer_next(source);
}

/* Returns the outstanding request that the need starts in, or a new one; or null. */
static struct page_request *request_for(struct page_need need)
{
    struct page_source *source = need.source;
    for (struct link *link = source->requests.next; link != &source->requests; link = link->next) {
        struct page_request *other = as_request(link);
        if (other->command == need.command && ranges_overlap(other->indexes, need.indexes)) {
            if (other->indexes.start <= need.indexes.start) {
                return other;
            }
            need.indexes.end = other->indexes.start;
        }
    }
    struct page_request *request = pool_alloc(&source->core->pool, sizeof *request);
    if (request) {
        *request = (struct page_request){.source = source,
                                         .command = need.command,
                                         .indexes = need.indexes,
                                         .pending = range_size(need.indexes)};
        list_init(&request->waits);
        list_append(&source->requests, &request->link);
        offer_next(source);
    }
    return request;
}

struct page_wait *page_wait_create(struct core *core, bool wakes_early)
{
    struct page_wait *wait = pool_alloc(&core->pool, sizeof *wait);
    if (wait) {
        wait->core = core;
        wait->wakes_early = wakes_early;
        list_init(&wait->link);
    }
    return wait;
}

static void leave_request(struct page_wait *wait)
{
    struct page_request *request = wait->request;
    list_remove(&wait->link);
    wait->request = NULL;
    if (request && list_is_empty(&request->waits)) {
        struct page_source *source = request->source;
        end_request(request);
        offer_next(source);
    }
}

void page_wait_destroy(struct page_wait *wait)
{
    leave_request(wait);
    pool_free(&wait->core->pool, wait, sizeof *wait);
}

static void abandon_wait(struct waiter *waiter)
{
    page_wait_destroy(CONTAINER_OF(waiter, struct page_wait, waiter));
}

vmsim_status_t page_wait_begin(struct page_wait *wait)
{
    struct page_need need = wait->core->need;
    if (need.command == VMSIM_PAGE_READ && need.indexes.start < wait->supplied_end) {
        need.indexes.end = need.indexes.start + 1;
    }
    if (wait->index != need.indexes.start) {
        wait->index = need.indexes.start;
        wait->failure = VMSIM_OK;
    }
    if (wait->failure != VMSIM_OK) {
        return wait->failure;
    }
    struct page_request *request = request_for(need);
    if (!request) {
        return VMSIM_NO_MEMORY;
    }
    if (request != wait->request) {
        leave_request(wait);
        wait->request = request;
        list_append(&request->waits, &wait->link);
    }
    waiter_init(&wait->waiter);
    wait->waiter.abandon = abandon_wait;
    return VMSIM_OK;
}

vmsim_pager_stats_t source_stats(const struct page_source *source)
{
    vmsim_pager_stats_t stats = {0};
    for (struct link *link = source->requests.next; link != &source->requests; link = link->next) {
        const struct link *waits = &as_request(link)->waits;
        stats.requests++;
        for (struct link *each = waits->next; each != waits; each = each->next) {
            stats.waiters += !atomic_load(&as_wait(each)->waiter.woken);
        }
    }
    return stats;
}

static const char *check_request(const struct page_request *request)
{
    const struct page_source *source = request->source;
    if (request->pending == 0 || request->pending > range_size(request->indexes) ||
        list_is_empty(&request->waits) || source->detached) {
        return "a page request is outstanding though it should have ended";
    }
    if (!request->sent && (!source->offered || !packet_is_queued(&source->packet))) {
        return "a page request will never reach its server";
    }
    for (struct link *link = request->link.next; link != &source->requests; link = link->next) {
        if (as_request(link)->command == request->command &&
            ranges_overlap(as_request(link)->indexes, request->indexes)) {
            return "two page requests overlap";
        }
    }
    return NULL;
}

const char *source_check(const struct page_source *source)
{
    const char *problem = NULL;
    for (struct link *link = source->requests.next; link != &source->requests && !problem;
         link = link->next) {
        problem = check_request(as_request(link));
    }
    return problem;
}
