/* Which statuses the call under way may give. */
#include "tests/model/world.h"

#include <stdio.h>

static struct verdict {
    const char *call;
    uint32_t reasons; /* a bit for each status */
    uint32_t tolerated;
    bool settled;
    bool new_page;
    uint64_t frames;
    enum outcome outcome;
} verdict;

void begin_call(const char *name)
{
    verdict = (struct verdict){.call = name, .new_page = true, .frames = 1};
}

void refuse_if(bool reason, vmsim_status_t status)
{
    verdict.reasons |= reason && !verdict.settled ? 1u << status : 0;
}

void refuse_at_once_if(bool reason, vmsim_status_t status)
{
    refuse_if(reason, status);
    verdict.settled |= reason;
}

bool is_refused(void)
{
    return verdict.reasons != 0;
}

void tolerate(vmsim_status_t status)
{
    verdict.tolerated |= 1u << status;
}

void needs_no_new_page(void)
{
    verdict.new_page = false;
}

void needs_frames(uint64_t count)
{
    verdict.frames = count;
}

/* At most this many frames cannot be sent to swap. */
static uint64_t frames_held(void)
{
    uint64_t held = 0;
    find_the_living();
    for (EACH(object, world.objects)) {
        if (object->thing.alive && object->owner == object) {
            held += object->flags & VMSIM_VMO_CONTIGUOUS ? object->size / world.page
                                                         : pinned_pages(object, 0, object->size);
        }
    }
    return held;
}

bool may_lack_frames(void)
{
    return (world.cramped && verdict.new_page) || frames_held() + verdict.frames > world.frames;
}

static bool may_run_out(void)
{
    return (world.sabotaged && world.fixture.machine->core.pool.fail_countdown == 0) ||
           may_lack_frames();
}

static void complain(vmsim_status_t status)
{
    char text[200];
    snprintf(text, sizeof text, "%s gave \"%s\", where the model expects \"%s\"", verdict.call,
             vmsim_status_text(status),
             vmsim_status_text(is_refused() ? lowest_bit(verdict.reasons) : VMSIM_OK));
    EXPECT_SOUND(text);
}

bool succeeded(vmsim_status_t status)
{
    if (status == VMSIM_NO_MEMORY) {
        verdict.outcome = OUT_OF_MEMORY;
    } else {
        verdict.outcome = status == VMSIM_OK ? DONE : REFUSED;
    }
    const uint32_t allowed = (is_refused() ? verdict.reasons : 1u << VMSIM_OK) | verdict.tolerated;
    if (!(allowed & 1u << status) && !(status == VMSIM_NO_MEMORY && may_run_out())) {
        complain(status);
    }
    world.fixture.machine->core.pool.fail_countdown = 0;
    return status == VMSIM_OK;
}

bool succeeded_with(vmsim_status_t status, const vmsim_handle_t *output)
{
    EXPECT_EQ(*output == UNTOUCHED, status != VMSIM_OK);
    return succeeded(status);
}

enum outcome call_outcome(void)
{
    return verdict.outcome;
}
