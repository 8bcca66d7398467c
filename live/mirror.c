#include "live/mirror.h"

#include "lab/replay/replay.h"
#include "trace/events/translator.h"

#include <assert.h>
#include <stdlib.h>

struct mirror {
    struct translator *translator;
    struct replay *replay;
    const struct notes *notes;
    uint64_t calls; /* they stand in for the lines of a trace */
    bool has_failed;
};

/* The real kernel and live/map_limit.c enforce the limits, so the mirror has none. */
static struct replay_options mirror_options(struct replay_options options)
{
    options.follows = true;
    options.kernel.layout = LAYOUT_RECORDED;
    options.kernel.address_limit = UINT64_MAX;
    options.kernel.max_map_count = 0;
    options.kernel.stack_limit = 0;
    return options;
}

struct mirror *mirror_create(const struct replay_options *options, const struct notes *notes)
{
    struct mirror *mirror = calloc(1, sizeof *mirror);
    if (!mirror) {
        return NULL;
    }
    const struct replay_options following = mirror_options(*options);
    mirror->notes = notes;
    mirror->replay = replay_create(&following);
    mirror->translator = translator_create(&(struct event_sink){replay_accept, mirror->replay},
                                           (struct call_observer){0}, notes);
    if (!mirror->replay || !mirror->translator) {
        mirror_destroy(mirror);
        return NULL;
    }
    return mirror;
}

void mirror_destroy(struct mirror *mirror)
{
    if (mirror->translator) {
        translator_destroy(mirror->translator);
    }
    if (mirror->replay) {
        replay_destroy(mirror->replay);
    }
    free(mirror);
}

void mirror_follow(struct mirror *mirror, const struct call *call)
{
    if (mirror->has_failed) {
        return;
    }
    struct call numbered = *call;
    /* A trace has a shmat as a map, whose size need not be looked up. */
    numbered.kind = call->kind == CALL_SHMAT ? CALL_MMAP : call->kind;
    numbered.first_line = numbered.last_line = ++mirror->calls;
    /* The program makes its own cuts and second tries, so none is to be guessed at. */
    numbered.flags |= returns_mapping(call->kind) ? CALL_MADE_UP : 0;
    enum translation outcome = translator_feed(mirror->translator, &numbered);
    if (outcome == TRANSLATED) {
        outcome = translator_flush(mirror->translator);
    }
    mirror->has_failed = outcome != TRANSLATED;
    if (outcome == TRANSLATION_NO_MEMORY) {
        note_error(mirror->notes, "out of memory");
    } else if (replay_error(mirror->replay)) {
        note_error(mirror->notes, "%s", replay_error(mirror->replay));
    }
}

struct policy_answer mirror_ask(struct mirror *mirror, const struct call *call)
{
    assert(call->error == CALL_UNUSED);
    mirror_follow(mirror, call);
    const struct policy_answer answer = replay_take_answer(mirror->replay);
    return mirror->has_failed ? (struct policy_answer){.kind = ANSWER_NONE} : answer;
}

bool mirror_has_failed(const struct mirror *mirror)
{
    return mirror->has_failed;
}
