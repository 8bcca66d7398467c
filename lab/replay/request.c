#include "lab/replay/request.h"

#include "lab/linux/vma.h"

static uint32_t request_flags(const struct content *content)
{
    return (content->flags & (CONTENT_STACK | CONTENT_GROWSDOWN) ? VMSIM_REQUEST_STACK : 0) |
           (content->flags & CONTENT_NORESERVE ? VMSIM_REQUEST_NO_RESERVE : 0) |
           (content->shared || content->kind == VMSIM_KIND_SHARED ? VMSIM_REQUEST_SHARED : 0);
}

/* A mremap says nothing of what it moves, so that is taken from the mapping. */
static void describe_moved(const struct replay_space *space, const struct event *event,
                           vmsim_request_t *request)
{
    const struct mapping *source =
        vmar_find_mapping(space->vm->root, replay_space_locate(space, &event->source).start);
    if (!source) {
        return;
    }
    const struct backing *backing = &source->backing;
    request->prot = backing->prot;
    request->flags = (backing->flags & VMA_SHARED ? VMSIM_REQUEST_SHARED : 0) |
                     (backing->flags & VMA_NORESERVE ? VMSIM_REQUEST_NO_RESERVE : 0) |
                     (backing->flags & VMA_GROWSDOWN ? VMSIM_REQUEST_STACK : 0);
    request->file = backing->vmo ? backing->vmo->object.koid : 0;
    if (request->kind == VMSIM_KIND_FILE && (backing->flags & VMA_SHMEM)) {
        request->kind = VMSIM_KIND_SHARED;
    }
}

/* A file in memory is placed as shared anonymous memory is, with no huge-page alignment. */
vmsim_status_t request_describe(const struct event_context *context, const struct event *event,
                                const struct content *content, vmsim_request_t *request)
{
    struct replay_space *space = context->space;
    const struct address_request *where = &event->where;
    const bool has_hint = where->kind == ADDRESS_ANYWHERE || where->kind == ADDRESS_HINTED;
    *request = (vmsim_request_t){
        .query = {.size = replay_space_round(space, event->extent.length),
                  .align = replay_space_round(space, bit_u64(where->align_log2))},
        .hint = has_hint && !context->options->ignore_hints ? where->address : 0,
        .offset = replay_space_round(space, content->offset),
        .kind = content->flags & CONTENT_SHMEM ? VMSIM_KIND_SHARED : content->kind,
        .prot = content->prot,
        .flags = request_flags(content),
        .task = where->task,
        .tag = where->tag,
        .foresight = context->foresight,
    };
    if (event->kind == EVENT_REMAP) {
        describe_moved(space, event, request);
        return VMSIM_OK;
    }
    if (content->flags & CONTENT_OBJECT) {
        request->file = objects_find(space->objects, content->file)->object.koid;
    }
    return content->kind == VMSIM_KIND_FILE
               ? replay_space_identify_file(space, content, &request->file)
               : VMSIM_OK;
}
