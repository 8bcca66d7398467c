#include "lab/history/picture.h"

#include <stdlib.h>

/* A look takes time in proportion to the pieces, so a crowded space gets fewer. */
enum { ROOMY_LOOKS = 8192, ROOMY_BANDS = 2048, CROWDED_LOOKS = 128, CROWDED_BANDS = 96 };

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
           a->mapped_bytes == b->mapped_bytes && a->pieces == b->pieces && a->traits == b->traits;
}

/* Makes the open rectangles show `bands`. Both are in address order, so one pass pairs them. */
static bool show(struct picture *picture, const struct band *bands, size_t count, uint64_t time)
{
    struct rectangles now = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = append(&now, (struct rectangle){bands[i], time, STILL_MAPPED});
    }
    for (size_t i = 0, twin = 0; ok && i < picture->open.count; i++) {
        const struct rectangle *old = &picture->open.of[i];
        while (twin < now.count && now.of[twin].band.range.start < old->band.range.start) {
            twin++;
        }
        if (twin < now.count && same_band(&now.of[twin].band, &old->band)) {
            now.of[twin].born = old->born;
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

/* A stride beyond `time` leaves only the first, fullest and latest looks, so this ends. */
static void thin(struct picture *picture, uint64_t time)
{
    _Static_assert(3 * ROOMY_BANDS <= PICTURE_MAX_RECTANGLES, "three looks must fit");
    const uint64_t looks = picture->crowded ? CROWDED_LOOKS : ROOMY_LOOKS;
    while (time / picture->stride > looks ||
           picture->ended.count + picture->open.count > PICTURE_MAX_RECTANGLES) {
        double_stride(picture);
    }
}

bool picture_look(struct picture *picture, const struct range_index *pieces, uint64_t time,
                  uint64_t mapped_bytes)
{
    picture->crowded |=
        pieces->count > ROOMY_BANDS || picture->ended.count + ROOMY_BANDS > PICTURE_MAX_RECTANGLES;
    if (is_fullest(picture, mapped_bytes)) {
        picture->fullest_time = time;
        picture->fullest_bytes = mapped_bytes;
    }
    const size_t limit = picture->crowded ? CROWDED_BANDS : pieces->count + 1;
    struct band *bands = malloc(limit * sizeof *bands);
    const bool ok = bands && show(picture, bands, pieces_to_bands(pieces, bands, limit), time);
    free(bands);
    thin(picture, time);
    return ok;
}
