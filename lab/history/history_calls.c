/* The public calls that read a finished history. */
#include "lab/history/history.h"

const vmsim_history_info_t *vmsim_history_info(const vmsim_history_t *history)
{
    return history ? &history->info : NULL;
}

const vmsim_sample_t *vmsim_history_point(const vmsim_history_t *history, size_t index)
{
    return history && index < history->curves.count ? &history->curves.points[index] : NULL;
}

const vmsim_region_span_t *vmsim_history_region(const vmsim_history_t *history, size_t index)
{
    return history && index < history->regions.count ? &history->regions.of[index] : NULL;
}

static vmsim_request_kind_t kind_of(uint32_t traits)
{
    if (traits & TRAIT_SHARED) {
        return VMSIM_KIND_SHARED;
    }
    return traits & TRAIT_FILE ? VMSIM_KIND_FILE : VMSIM_KIND_ANONYMOUS;
}

static vmsim_rectangle_t public_form(const struct rectangle *rectangle)
{
    const struct band *band = &rectangle->band;
    return (vmsim_rectangle_t){
        .range = band->range,
        .born = rectangle->born,
        .died = rectangle->died,
        .ranges = band->ranges,
        .mapped_bytes = band->mapped_bytes,
        .prot = band->traits & VMSIM_PROT_ALL,
        .kind = kind_of(band->traits),
        .placed = (band->traits & TRAIT_PLACED) != 0,
    };
}

void vmsim_history_visit(const vmsim_history_t *history, uint64_t stride, vmsim_rectangle_fn *visit,
                         void *context)
{
    if (!history || !visit || !is_power_of_two(stride)) {
        return;
    }
    const struct picture *picture = &history->picture;
    const struct rectangles *const lists[] = {&picture->ended, &picture->open};
    for (size_t list = 0; list < COUNT_OF(lists); list++) {
        for (size_t i = 0; i < lists[list]->count; i++) {
            if (picture_keeps(picture, &lists[list]->of[i], stride)) {
                const vmsim_rectangle_t rectangle = public_form(&lists[list]->of[i]);
                visit(context, &rectangle);
            }
        }
    }
}
