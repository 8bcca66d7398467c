#include "vmo/page.h"

#include <assert.h>
#include <string.h>

static struct frames *home_of(struct core *core, page_t page)
{
    return page_in_swap(page) ? &core->swap : &core->frames;
}

uint64_t pages_available(const struct core *core)
{
    const uint64_t distinct =
        (uint64_t)core->frames.in_use + core->swap.in_use - core->reclaim.twins;
    return core->frames.total + core_swap_slots(core) - distinct;
}

struct frame_state *page_state(const struct core *core, page_t page)
{
    return frame_state(page_in_swap(page) ? &core->swap : &core->frames, page_frame(page));
}

uint64_t page_holders(const struct core *core, page_t page)
{
    const struct frame_state *state = page_state(core, page);
    return (uint64_t)state->references +
           (state->twin ? page_state(core, state->twin)->references : 0);
}

void page_retain(struct core *core, page_t page)
{
    frame_retain(home_of(core, page), page_frame(page));
}

void page_release(struct core *core, page_t page)
{
    const struct frame_state *state = page_state(core, page);
    if (state->references == 1 && state->twin) {
        page_state(core, state->twin)->twin = 0;
        core->reclaim.twins--;
    }
    frame_release(home_of(core, page), page_frame(page));
}

bool page_copy(struct core *core, page_t target, page_t source)
{
    assert(page_holders(core, target) == 1);
    if (!frame_has_data(home_of(core, source), page_frame(source))) {
        return true;
    }
    uint8_t *bytes = frame_writable_bytes(home_of(core, target), page_frame(target));
    if (bytes) {
        memcpy(bytes, frame_bytes(home_of(core, source), page_frame(source)), core_page_size(core));
    }
    return bytes != NULL;
}

bool page_make_twin(struct core *core, page_t fresh, page_t page)
{
    assert(page_in_swap(fresh) != page_in_swap(page));
    assert(!page_state(core, fresh)->twin && !page_state(core, page)->twin);
    if (!page_copy(core, fresh, page)) {
        page_release(core, fresh);
        return false;
    }
    page_state(core, fresh)->twin = page;
    page_state(core, page)->twin = fresh;
    core->reclaim.twins++;
    return true;
}
