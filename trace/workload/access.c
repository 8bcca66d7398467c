#include "trace/workload/access.h"

#include "trace/events/event.h"
#include "trace/workload/distribution.h"

#include <assert.h>

static uint64_t pages_used(const struct member *member)
{
    return range_size(member->used) / TRACE_PAGE;
}

static uint64_t address_of(const struct member *member, uint64_t page)
{
    return member->used.start + page * TRACE_PAGE;
}

/* Draws a rank r below `count`, with a chance in proportion to 1/(r + 1). */
static uint64_t zipf_rank(struct rng *rng, uint64_t count)
{
    return draw_log_uniform(rng, 1, min_u64(count, DRAW_LIMIT)) - 1;
}

uint64_t access_sequential(struct access_stream *stream, const struct population *live)
{
    assert(live->count > 0);
    if (stream->slot >= live->count || stream->page >= pages_used(&live->members[stream->slot])) {
        stream->slot = stream->slot + 1 < live->count ? stream->slot + 1 : 0;
        stream->page = 0;
    }
    return address_of(&live->members[stream->slot], stream->page++);
}

uint64_t access_random(struct access_stream *stream, const struct population *live)
{
    assert(live->count > 0);
    const struct member *member = &live->members[rng_below(&stream->rng, live->count)];
    return address_of(member, rng_below(&stream->rng, pages_used(member)));
}

uint64_t access_skewed(struct access_stream *stream, const struct population *live)
{
    assert(live->count > 0);
    const struct member *member = &live->members[zipf_rank(&stream->rng, live->count)];
    return address_of(member, zipf_rank(&stream->rng, pages_used(member)));
}
