#include "lab/history/picture.h"

#include <stdlib.h>

/* An update takes time in proportion to the ranges, so a crowded space gets fewer updates. */
enum { ROOMY_UPDATES = 8192, ROOMY_BANDS = 2048, CROWDED_UPDATES = 128, CROWDED_BANDS = 96 };

void picture_init(struct picture *picture)
{
    *picture = (struct picture){.stride = 1};
}

void picture_destroy(struct picture *picture)
{
    free(picture->ended.of);
    free(picture->open.of);
}

static bool is_fullest(const struct picture *picture, uint64_t mapped_bytes)
{
    return mapped_bytes > picture->fullest_bytes + picture->fullest_bytes / 16;
}

bool picture_is_due(const struct picture *picture, uint64_t time, uint64_t mapped_bytes)
{
    return is_aligned(time, picture->stride) || is_fullest(picture, mapped_bytes);
}

bool picture_keeps(const struct picture *picture, const struct rectangle *rectangle,
                   uint64_t stride)
{
    return align_up(rectangle->born, stride) < rectangle->died ||
           (rectangle->born <= picture->fullest_time && picture->fullest_time < rectangle->died);
}

static bool append(struct rectangles *list, struct rectangle rectangle)
{
    if (list->count == list->capacity) {
        const size_t capacity = max_u64(64, 2 * list->capacity);
        struct rectangle *grown = realloc(list->of, capacity * sizeof *grown);
        if (!grown) {
            return false;
        }
        list->of = grown;
        list->capacity = capacity;
    }
    list->of[list->count++] = rectangle;
    return true;
}

static bool same_band(const struct band *a, const struct band *b)
{
    return a->range.start == b->range.start && a->range.end == b->range.end &&
           a->mapped_bytes == b->mapped_bytes && a->ranges == b->ranges && a->traits == b->traits;
}

/* Makes the open rectangles show `bands`. Both are in address order, so one pass pairs them. */
static bool replace_open(struct picture *picture, const struct band *bands, size_t count,
                         uint64_t time)
{
    struct rectangles now = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = append(&now, (struct rectangle){bands[i], time, VMSIM_STILL_MAPPED});
    }
    for (size_t i = 0, match = 0; ok && i < picture->open.count; i++) {
        const struct rectangle *old = &picture->open.of[i];
        while (match < now.count && now.of[match].band.range.start < old->band.range.start) {
            match++;
        }
        if (match < now.count && same_band(&now.of[match].band, &old->band)) {
            now.of[match].born = old->born;
        } else {
            ok = append(&picture->ended, (struct rectangle){old->band, old->born, time});
        }
    }
    free(picture->open.of);
    picture->open = now;
    return ok;
}

static void double_stride(struct picture *picture)
{
    struct rectangles *ended = &picture->ended;
    size_t kept = 0;
    picture->stride *= 2;
    for (size_t i = 0; i < ended->count; i++) {
        if (picture_keeps(picture, &ended->of[i], picture->stride)) {
            ended->of[kept++] = ended->of[i];
        }
    }
    ended->count = kept;
}

/*
 * The loop ends, because a stride beyond `time` keeps only the first, fullest and latest updates.
 */
static void thin(struct picture *picture, uint64_t time)
{
    _Static_assert(3 * ROOMY_BANDS <= PICTURE_MAX_RECTANGLES, "three updates must fit");
    const uint64_t updates = picture->crowded ? CROWDED_UPDATES : ROOMY_UPDATES;
    while (time / picture->stride > updates ||
           picture->ended.count + picture->open.count > PICTURE_MAX_RECTANGLES) {
        double_stride(picture);
    }
}

bool picture_update(struct picture *picture, const struct range_index *map, uint64_t time,
                    uint64_t mapped_bytes)
{
    picture->crowded |=
        map->count > ROOMY_BANDS || picture->ended.count + ROOMY_BANDS > PICTURE_MAX_RECTANGLES;
    if (is_fullest(picture, mapped_bytes)) {
        picture->fullest_time = time;
        picture->fullest_bytes = mapped_bytes;
    }
    const size_t limit = picture->crowded ? CROWDED_BANDS : map->count + 1;
    struct band *bands = malloc(limit * sizeof *bands);
    const bool ok =
        bands && replace_open(picture, bands, unmerged_to_bands(map, bands, limit), time);
    free(bands);
    thin(picture, time);
    return ok;
}
