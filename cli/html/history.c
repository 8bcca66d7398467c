/*
 * Long lists of numbers are packed into strings, at half the size of JSON arrays. A character is a
 * base64 digit with five bits of a number, lowest first, and a sixth that says that more follow.
 */
#include "cli/html/history.h"

#include "base/arith.h"

#include <stdlib.h>

/* Addresses and sizes go in this unit, which also keeps them exact in a JavaScript number. */
enum { SMALLEST_PAGE = 4096 };

/* These go above the three bits of a protection. page/model.js has the same values. */
enum trait { TRAIT_FILE = 1 << 3, TRAIT_SHARED = 1 << 4, TRAIT_PLACED = 1 << 5 };

/* The curves in the order of page/model.js. All but the mappings are in pages. */
enum { CURVE_COUNT = 6 };

/* Each string is packed twice: first with no `text`, to learn its length. */
struct packer {
    char *text;
    size_t length;
    vmsim_rectangle_t previous;
};

/* Packs one whole string, for the picture at that stride or for the curves. */
typedef void pack_fn(struct packer *packer, const vmsim_history_t *history, uint64_t stride);

static void pack(struct packer *packer, uint64_t number)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    do {
        if (packer->text) {
            packer->text[packer->length] = digits[number % 32 + (number >= 32 ? 32 : 0)];
        }
        packer->length++;
        number /= 32;
    } while (number > 0);
}

/* A difference is packed as twice its size, plus 1 if it is negative. */
static void pack_step(struct packer *packer, uint64_t from, uint64_t to)
{
    pack(packer, to >= from ? 2 * (to - from) : 2 * (from - to) + 1);
}

static uint32_t traits_of(const vmsim_rectangle_t *rectangle)
{
    return rectangle->prot | (rectangle->kind == VMSIM_KIND_FILE ? TRAIT_FILE : 0) |
           (rectangle->kind == VMSIM_KIND_SHARED ? TRAIT_SHARED : 0) |
           (rectangle->placed ? TRAIT_PLACED : 0);
}

static void pack_rectangle(void *context, const vmsim_rectangle_t *rectangle)
{
    struct packer *packer = context;
    pack_step(packer, packer->previous.born, rectangle->born);
    pack(packer, rectangle->died == VMSIM_STILL_MAPPED ? 0 : rectangle->died - rectangle->born + 1);
    pack_step(packer, packer->previous.range.start / SMALLEST_PAGE,
              rectangle->range.start / SMALLEST_PAGE);
    pack(packer, range_size(rectangle->range) / SMALLEST_PAGE);
    pack(packer, traits_of(rectangle));
    pack(packer, rectangle->ranges);
    if (rectangle->ranges > 1) {
        pack(packer, rectangle->mapped_bytes / SMALLEST_PAGE);
    }
    packer->previous = *rectangle;
}

static void pack_picture(struct packer *packer, const vmsim_history_t *history, uint64_t stride)
{
    vmsim_history_visit(history, stride, pack_rectangle, packer);
}

static void pack_curves(struct packer *packer, const vmsim_history_t *history, uint64_t stride)
{
    (void)stride;
    for (size_t curve = 0; curve < CURVE_COUNT; curve++) {
        uint64_t previous = 0;
        const vmsim_sample_t *point;
        for (size_t i = 0; (point = vmsim_history_point(history, i)); i++) {
            const uint64_t values[CURVE_COUNT] = {point->mapped_bytes / SMALLEST_PAGE,
                                                  point->span_bytes / SMALLEST_PAGE,
                                                  point->largest_hole_bytes / SMALLEST_PAGE,
                                                  point->page_table_bound_bytes / SMALLEST_PAGE,
                                                  point->page_table_bytes / SMALLEST_PAGE,
                                                  point->mappings};
            pack_step(packer, previous, values[curve]);
            previous = values[curve];
        }
    }
}

static size_t packed_length(pack_fn *pack_all, const vmsim_history_t *history, uint64_t stride)
{
    struct packer packer = {0};
    pack_all(&packer, history, stride);
    return packer.length;
}

/* Null if memory is short. */
static json_object *new_packed(pack_fn *pack_all, const vmsim_history_t *history, uint64_t stride)
{
    struct packer packer = {.text = calloc(packed_length(pack_all, history, stride) + 1, 1)};
    if (!packer.text) {
        return NULL;
    }
    pack_all(&packer, history, stride);
    json_object *string = json_object_new_string(packer.text);
    free(packer.text);
    return string;
}

static void put_picture(struct json_builder *builder, json_object *object,
                        const vmsim_history_t *history, size_t budget)
{
    const vmsim_history_info_t *info = vmsim_history_info(history);
    uint64_t stride = info->picture_stride;
    for (; packed_length(pack_picture, history, stride) > budget; stride *= 2) {
        if (stride > info->events) {
            json_put_null(builder, object, "picture");
            return;
        }
    }
    json_object *picture = json_put(builder, object, "picture", json_object_new_object());
    json_put(builder, picture, "stride", json_object_new_uint64(stride));
    json_put(builder, picture, "rectangles", new_packed(pack_picture, history, stride));
}

/* A region's entry in the page is rarely longer than this. */
enum { REGION_BYTES = 64 };

static void append_region(struct json_builder *builder, json_object *list,
                          const vmsim_region_span_t *span)
{
    const vmsim_region_t *region = &span->region;
    const uint64_t numbers[] = {region->range.start / SMALLEST_PAGE,
                                range_size(region->range) / SMALLEST_PAGE,
                                span->born,
                                span->died == VMSIM_STILL_MAPPED ? 0 : span->died,
                                region->depth,
                                region->compact,
                                region->placed};
    json_object *entry = json_append(builder, list, json_object_new_array());
    json_append(builder, entry, json_new_name(region->label));
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        json_append(builder, entry, json_object_new_uint64(numbers[i]));
    }
}

/* The longest lived regions may take half of the budget. Returns what they took. */
static size_t put_regions(struct json_builder *builder, json_object *object,
                          const vmsim_history_t *history, size_t budget)
{
    json_object *list = json_put(builder, object, "regions", json_object_new_array());
    uint64_t left_out = vmsim_history_info(history)->regions_left_out;
    size_t used = 0;
    for (size_t i = 0; vmsim_history_region(history, i); i++) {
        if (used + REGION_BYTES <= budget / 2) {
            append_region(builder, list, vmsim_history_region(history, i));
            used += REGION_BYTES;
        } else {
            left_out++;
        }
    }
    json_put(builder, object, "regionsLeftOut", json_object_new_uint64(left_out));
    return used;
}

void put_history(struct json_builder *builder, json_object *object, const vmsim_history_t *history,
                 size_t budget)
{
    const vmsim_history_info_t *info = vmsim_history_info(history);
    json_put(builder, object, "ordinal", json_object_new_uint64(info->space));
    json_put(builder, object, "events", json_object_new_uint64(info->events));
    json_put(builder, object, "failures", json_object_new_uint64(info->failures));
    json_object *holes = json_put(builder, object, "holes", json_object_new_array());
    for (size_t i = 0; i < VMSIM_HOLE_CLASSES; i++) {
        json_append(builder, holes, json_object_new_uint64(info->holes[i]));
    }
    json_put(builder, object, "curveStride", json_object_new_uint64(info->point_stride));
    json_put(builder, object, "curves", new_packed(pack_curves, history, 0));
    budget -= min_u64(budget, packed_length(pack_curves, history, 0));
    budget -= put_regions(builder, object, history, budget);
    put_picture(builder, object, history, budget);
}
