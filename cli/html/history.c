/*
 * Long lists of numbers are packed into strings, at half the size of JSON arrays. A character is a
 * base64 digit with five bits of a number, lowest first, and a sixth that says that more follow.
 */
#include "cli/html/history.h"

#include <inttypes.h>

/* Addresses and sizes go in this unit, which also keeps them exact in a JavaScript number. */
enum { SMALLEST_PAGE = 4096 };

struct packer {
    FILE *out; /* null to measure only */
    size_t length;
};

static void pack(struct packer *packer, uint64_t number)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    do {
        if (packer->out) {
            fputc(digits[number % 32 + (number >= 32 ? 32 : 0)], packer->out);
        }
        packer->length++;
        number /= 32;
    } while (number > 0);
}

/* Twice the distance, plus 1 if it is downwards. */
static void pack_step(struct packer *packer, uint64_t from, uint64_t to)
{
    pack(packer, to >= from ? 2 * (to - from) : 2 * (from - to) + 1);
}

static void pack_rectangle(struct packer *packer, const struct rectangle *rectangle,
                           const struct rectangle *previous)
{
    const struct band *band = &rectangle->band;
    pack_step(packer, previous->born, rectangle->born);
    pack(packer, rectangle->died == STILL_MAPPED ? 0 : rectangle->died - rectangle->born + 1);
    pack_step(packer, previous->band.range.start / SMALLEST_PAGE,
              band->range.start / SMALLEST_PAGE);
    pack(packer, range_size(band->range) / SMALLEST_PAGE);
    pack(packer, band->traits);
    pack(packer, band->pieces);
    if (band->pieces > 1) {
        pack(packer, band->mapped_bytes / SMALLEST_PAGE);
    }
}

static size_t pack_picture(FILE *out, const struct picture *picture, uint64_t stride)
{
    const struct rectangles *lists[] = {&picture->ended, &picture->open};
    struct packer packer = {.out = out};
    struct rectangle previous = {0};
    for (size_t list = 0; list < COUNT_OF(lists); list++) {
        for (size_t i = 0; i < lists[list]->count; i++) {
            const struct rectangle *rectangle = &lists[list]->of[i];
            if (picture_keeps(picture, rectangle, stride)) {
                pack_rectangle(&packer, rectangle, &previous);
                previous = *rectangle;
            }
        }
    }
    return packer.length;
}

static size_t pack_curves(FILE *out, const struct curves *curves)
{
    struct packer packer = {.out = out};
    for (enum curve curve = 0; curve < CURVE_COUNT; curve++) {
        uint64_t previous = 0;
        for (size_t i = 0; i < curves->count; i++) {
            const uint64_t pages = curves->points[i].bytes[curve] / SMALLEST_PAGE;
            pack_step(&packer, previous, pages);
            previous = pages;
        }
    }
    return packer.length;
}

static void print_picture(FILE *out, const struct history *history, size_t budget)
{
    const struct picture *picture = &history->picture;
    uint64_t stride = picture->stride;
    for (; pack_picture(NULL, picture, stride) > budget; stride *= 2) {
        if (stride > history->events) {
            fputs("null", out);
            return;
        }
    }
    fprintf(out, "{\"stride\":%" PRIu64 ",\"rectangles\":\"", stride);
    pack_picture(out, picture, stride);
    fputs("\"}", out);
}

void print_history(FILE *out, const struct history *history, size_t budget)
{
    fprintf(out, "{\"ordinal\":%" PRIu64 ",\"events\":%" PRIu64 ",\"holes\":[", history->ordinal,
            history->events);
    for (size_t i = 0; i < HOLE_CLASSES; i++) {
        fprintf(out, "%s%" PRIu64, i > 0 ? "," : "", history->holes[i]);
    }
    fprintf(out, "],\"curveStride\":%" PRIu64 ",\"curves\":\"", history->curves.stride);
    const size_t spent = pack_curves(out, &history->curves);
    fputs("\",\"picture\":", out);
    print_picture(out, history, budget - min_u64(budget, spent));
    fputc('}', out);
}
