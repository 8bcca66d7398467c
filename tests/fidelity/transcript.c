#include "tests/fidelity/transcript.h"

#include "trace/text/format.h"
#include "trace/text/writer.h"

#include <inttypes.h>

struct transcript {
    struct text_writer writer;
    uint32_t task;
    uint32_t last_task;
    bool has_heap;
};

static void put(struct transcript *self, struct call call)
{
    call.pid = self->task;
    text_write_call(&self->writer, &call);
}

static void put_fork(struct transcript *self, bool goes_on_in_child)
{
    const uint32_t parent = self->task;
    put(self, (struct call){.kind = CALL_CLONE, .result = ++self->last_task});
    self->task = self->last_task;
    if (!goes_on_in_child) {
        put(self, (struct call){.kind = CALL_EXIT});
        self->task = parent;
    }
}

static void put_growth(struct transcript *self, const struct answer *answer)
{
    put(self, (struct call){.kind = CALL_MMAP,
                            .flags = CALL_FIXED | CALL_MADE_UP,
                            .address = answer->call.address,
                            .result = answer->call.address,
                            .length = answer->growth,
                            .content = {.kind = VMSIM_KIND_ANONYMOUS,
                                        .prot = answer->growth_prot,
                                        .flags = CONTENT_GROWSDOWN | CONTENT_GROWTH}});
}

static void put_step(struct transcript *self, const struct answer *answer)
{
    struct call call = answer->call;
    if (call.kind == CALL_BRK && !self->has_heap) {
        put(self, (struct call){.kind = CALL_BRK, .result = HEAP_START});
        self->has_heap = true;
    }
    if (answer->growth > 0) {
        put_growth(self, answer);
    }
    const bool is_idle = call.kind == CALL_MADVISE && call.content.advice == ADVICE_NONE;
    if (call.kind == CALL_CLONE) {
        put_fork(self, call.flags & CALL_IS_LAST);
    } else if (!answer->unseen && !is_idle) {
        call.flags |= call.kind == CALL_MMAP ? CALL_MADE_UP : 0;
        put(self, call);
    }
    /* The replay is sure to show its state only after a memory call that succeeded. */
    if (answer->unseen || is_idle || call.error != CALL_SUCCEEDED || !is_memory_call(call.kind)) {
        put(self, (struct call){.kind = CALL_MADVISE});
    }
}

void transcript_write(FILE *out, const struct sequence *sequence)
{
    struct transcript self = {text_begin(out), TEXT_FIRST_TASK, TEXT_FIRST_TASK, false};
    put(&self, (struct call){.kind = CALL_SETTING, .setting = {1, SETTING_SHOWS_WRITES}});
    for (size_t i = 0; i < sequence->plan.count; i++) {
        const struct answer *answer = &sequence->answers[i];
        put_step(&self, answer);
        fprintf(out, ANSWER_MARK "%" PRIu32 " %" PRIx32 " %" PRIu64 "\n", answer->digest.count,
                answer->digest.hash, answer->table_bytes / TRACE_PAGE);
    }
}
