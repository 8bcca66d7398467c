/*
 * Works out what a call asked about the address of its new block, in terms that hold under any
 * policy. A request with an anchor holds a reference to it, so that its number is not reused.
 */
#ifndef TRACE_EVENTS_REQUESTS_H
#define TRACE_EVENTS_REQUESTS_H

#include "trace/events/call_context.h"

/* The request for a block at a fixed address, which moves with any block that it overlaps. */
struct address_request fixed_request(const struct call_context *context, vmsim_range_t range);

/* The request of a mmap or shmat, which may have failed. */
struct address_request request_for(const struct call_context *context, const struct call *call);

/* Drops the reference of a request that makes no block. */
void release_request(const struct call_context *context, const struct address_request *request);

#endif
