#include "sim/replay/siting.h"

#include "sim/replay/touch.h"
#include "vmar/placer.h"
#include "vmar/policy/builtin.h"

static bool is_free(const struct scene *scene, uint64_t address, uint64_t size)
{
    vmsim_range_t range;
    return is_aligned(address, core_page_size(scene->stage->space->core)) &&
           checked_range(address, size, &range) && vmar_is_free(scene->stage->space->root, range);
}

static vmsim_request_t request_for(const struct scene *scene, const struct event *event,
                                   const struct content *content)
{
    const struct site *site = &event->site;
    const bool has_hint = site->kind == SITE_ANYWHERE || site->kind == SITE_HINTED;
    return (vmsim_request_t){
        .query = {.size = stage_round(scene->stage, event->extent.length),
                  .align = stage_round(scene->stage, bit_u64(site->align_log2)),
                  .high = site->below_2g ? LOW_MEMORY_END : UINT64_MAX},
        .hint = has_hint && !scene->options->ignore_hints ? site->address : 0,
        .offset = stage_round(scene->stage, content->offset),
        .kind = content->kind,
    };
}

/*
 * A log does not show Linux's base, but the first mapping that the kernel places ends there. If
 * that one was aligned to a huge page it may end lower, and the first to go above it settles the
 * matter.
 */
static void sample_base(const struct scene *scene, const struct site *site,
                        const vmsim_request_t *request)
{
    struct stage *stage = scene->stage;
    uint64_t *base = &stage->space->policy.params[LINUX_BASE];
    const uint64_t huge = arch_table_span(scene->options->arch);
    const uint64_t end = site->recorded + request->query.size;
    if (site->below_2g || (*base != 0 && (end <= *base || end > stage->highest_base))) {
        return;
    }
    const bool aligned =
        request->query.size >= huge && is_aligned(site->recorded - request->offset, huge);
    stage->highest_base = aligned ? end + huge : 0;
    *base = end;
    tally(scene, METRIC_BASE_SAMPLES);
}

static void count_failure(const struct scene *scene, const struct site *site, uint64_t size)
{
    tally(scene, METRIC_FAILED_PLACEMENTS);
    if (gauge_free_bytes(&scene->stage->gauge, site->below_2g) >= size) {
        tally(scene, METRIC_FAILED_BY_FRAGMENTATION);
    }
}

/* Asks the policy. `landing` keeps size 0 if there is no room. */
static vmsim_status_t place(const struct scene *scene, const struct site *site,
                            const vmsim_request_t *request, struct landing *landing)
{
    const struct replay_options *options = scene->options;
    struct placement_record record = {.event = scene->metrics->of[METRIC_EVENTS].whole,
                                      .size = request->query.size};
    if (options->validate) {
        sample_base(scene, site, request);
    }
    const vmsim_status_t status =
        placer_choose(scene->stage->space->root, NULL, request, &record.address);
    if (status != VMSIM_OK && status != VMSIM_NO_SPACE) {
        return status;
    }
    record.failed = status == VMSIM_NO_SPACE;
    tally(scene, METRIC_PLACEMENTS);
    if (options->on_placement) {
        options->on_placement(options->context, &record);
    }
    if (options->validate && !record.failed && record.address == site->recorded) {
        tally(scene, METRIC_MATCHED_ADDRESSES);
    }
    if (options->validate && is_free(scene, site->recorded, record.size)) {
        *landing = (struct landing){.base = site->recorded, .size = record.size, .placed = true};
    } else if (record.failed) {
        count_failure(scene, site, record.size);
    } else {
        *landing = (struct landing){.base = record.address, .size = record.size, .placed = true};
    }
    return VMSIM_OK;
}

/* Follows the site's rule. `landing` gets size 0 if the block finds no room. */
static vmsim_status_t find_landing(const struct scene *scene, const struct site *site,
                                   const vmsim_request_t *request, struct landing *landing)
{
    const uint64_t size = request->query.size;
    struct landing wanted = {.base = stage_round(scene->stage, site->address), .size = size};
    *landing = (struct landing){0};
    if (site->kind == SITE_ANCHORED) {
        const struct landing *anchor = &scene->stage->blocks[site->anchor];
        if (anchor->size == 0) {
            *scene->skipped = true;
            return VMSIM_OK;
        }
        /* A negative distance wraps round, and so does the sum. */
        wanted.base = anchor->base + stage_round(scene->stage, (uint64_t)site->distance);
        wanted.placed = anchor->placed;
    }
    const bool fixed = site->kind == SITE_FIXED || site->kind == SITE_ANCHORED;
    const bool hinted = site->kind == SITE_HINTED && !scene->options->ignore_hints;
    if ((fixed || hinted) && is_free(scene, wanted.base, size)) {
        scene->metrics->of[METRIC_HONOURED_HINTS].whole += hinted;
        *landing = wanted;
        return VMSIM_OK;
    }
    const vmsim_status_t status = place(scene, site, request, landing);
    scene->metrics->of[METRIC_RELOCATED].whole += fixed && landing->size != 0;
    return status;
}

static vmsim_range_t range_of(struct landing landing)
{
    return (vmsim_range_t){landing.base, landing.base + landing.size};
}

static vmsim_status_t fill(struct stage *stage, vmsim_range_t range, const struct content *content,
                           bool placed)
{
    struct backing backing;
    vmsim_status_t status = stage_backing(stage, content, &backing);
    if (status == VMSIM_OK) {
        status = stage_map(stage, range, &backing, placed);
        backing_release(&backing);
    }
    return status;
}

vmsim_status_t replay_map(const struct scene *scene, const struct event *event)
{
    const vmsim_request_t request = request_for(scene, event, &event->content);
    struct landing landing;
    vmsim_status_t status = find_landing(scene, &event->site, &request, &landing);
    if (status == VMSIM_OK) {
        status = fill(scene->stage, range_of(landing), &event->content, landing.placed);
    }
    if (event->trim.align != 0 && landing.size != 0) {
        tally(scene, METRIC_TRIMMED_BLOCKS);
        /* The remainder changes nothing, but shows the compiler that the slack fits its field. */
        landing.lead = (align_up(landing.base, event->trim.align) - landing.base) % TRACE_LIMIT;
        landing.base += landing.lead;
        landing.size = stage_round(scene->stage, event->trim.keep);
    }
    return status == VMSIM_OK ? stage_set_block(scene->stage, event->extent.block, landing)
                              : status;
}

/* A remap in progress. */
struct move {
    vmsim_range_t source;
    struct backing extension; /* of the pages that it gains. Holds a reference */
    struct landing target;
};

/* A block that the policy placed may not grow out of the window. */
static bool grows_in_place(const struct scene *scene, const struct event *event,
                           const struct move *move, struct landing grown)
{
    const vmsim_range_t added = {move->source.end, range_of(grown).end};
    if (range_is_empty(move->source) ||
        (event->site.kind != SITE_ANYWHERE && event->site.kind != SITE_IN_PLACE) ||
        (scene->options->validate && grown.base != event->site.recorded && !event->heap)) {
        return false;
    }
    return range_is_empty(added) ||
           (is_free(scene, added.start, range_size(added)) &&
            (!grown.placed || added.end <= scene->stage->space->window.end));
}

/* Maps the source's mappings again at the target, each as it is, and unmaps the source. */
static vmsim_status_t carry_over(struct stage *stage, const struct move *move)
{
    vmsim_status_t status = VMSIM_OK;
    const uint64_t end = move->source.start + min_u64(range_size(move->source), move->target.size);
    for (uint64_t from = move->source.start; from < end && status == VMSIM_OK;) {
        const struct mapping *mapping = vmar_find_mapping(stage->space->root, from);
        const struct backing backing = backing_at(mapping, from);
        const uint64_t size = min_u64(mapping->child.range.end, end) - from;
        const uint64_t to = move->target.base + (from - move->source.start);
        status = stage_map(stage, (vmsim_range_t){to, to + size}, &backing, move->target.placed);
        from += size;
    }
    if (status == VMSIM_OK) {
        status =
            touch_again(stage->space, (vmsim_range_t){move->source.start, end}, move->target.base);
    }
    return status == VMSIM_OK ? stage_unmap(stage, move->source) : status;
}

/* Leaves the target where the source is if it can neither grow nor move. */
static vmsim_status_t find_target(const struct scene *scene, const struct event *event,
                                  struct move *move)
{
    const struct content content = {
        .kind = move->extension.vmo ? VMSIM_KIND_FILE : VMSIM_KIND_ANONYMOUS,
        .offset = move->extension.vmo ? move->extension.offset - range_size(move->source) : 0,
    };
    const vmsim_request_t request = request_for(scene, event, &content);
    struct landing landing = move->target;
    landing.size = request.query.size;
    if (grows_in_place(scene, event, move, landing)) {
        move->target = landing;
        return VMSIM_OK;
    }
    if (event->site.kind == SITE_IN_PLACE) {
        tally(scene, METRIC_FAILED_REMAPS);
        return VMSIM_OK;
    }
    const vmsim_status_t status = find_landing(scene, &event->site, &request, &landing);
    if (status != VMSIM_OK || landing.size == 0) {
        return status;
    }
    scene->metrics->of[METRIC_RELOCATED].whole += event->heap;
    move->target = landing;
    return carry_over(scene->stage, move);
}

/* New pages continue the source's last mapping. A heap's are always plain writable memory. */
static struct backing extension_of(const struct stage *stage, const struct event *event,
                                   vmsim_range_t source)
{
    const struct mapping *last =
        vmar_find_mapping(stage->space->root, source.end - (range_is_empty(source) ? 0 : 1));
    if (event->heap || !last) {
        return (struct backing){.prot = VMSIM_PROT_READ | VMSIM_PROT_WRITE,
                                .max_prot = VMSIM_PROT_ALL};
    }
    if (last->backing.vmo) {
        object_retain(&last->backing.vmo->object);
    }
    return backing_at(last, source.end);
}

vmsim_status_t replay_remap(const struct scene *scene, const struct event *event)
{
    struct stage *stage = scene->stage;
    const struct landing old = stage->blocks[event->source.block];
    if (event->source.offset >= old.size) {
        *scene->skipped = true;
        return stage_set_block(stage, event->extent.block, (struct landing){0});
    }
    struct move move = {.source = stage_locate(stage, &event->source)};
    move.extension = extension_of(stage, event, move.source);
    move.target = (struct landing){move.source.start, range_size(move.source), 0, old.placed};
    vmsim_status_t status = find_target(scene, event, &move);
    if (status == VMSIM_OK) {
        const vmsim_range_t added = {move.target.base + range_size(move.source),
                                     range_of(move.target).end};
        status = stage_map(stage, added, &move.extension, move.target.placed);
    }
    backing_release(&move.extension);
    return status == VMSIM_OK ? stage_set_block(stage, event->extent.block, move.target) : status;
}
