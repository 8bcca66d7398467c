#include "vmar/plan/parse_region.h"

#include "base/number.h"
#include "vmar/policy/registry.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

enum region_option {
    OPTION_POLICY,
    OPTION_COMPACT,
    OPTION_IN,
    OPTION_AT,
    OPTION_BELOW,
    OPTION_ALIGN,
    OPTION_PER
};

static const char *const root_options[] = {
    [OPTION_POLICY] = "policy", [OPTION_COMPACT] = "compact", NULL};

static const char *const region_options[] = {
    [OPTION_POLICY] = "policy", [OPTION_COMPACT] = "compact",
    [OPTION_IN] = "in",         [OPTION_AT] = "at",
    [OPTION_BELOW] = "below",   [OPTION_ALIGN] = "align",
    [OPTION_PER] = "per",       NULL};

/* No architecture has a smaller page. */
#define SMALLEST_PAGE (4 * KIB)

/* A relative path counts from the plan's own folder, so that the two can be moved together. */
static const char *policy_text(struct plan_parser *parser, struct word value)
{
    const char *written = parser_keep(parser, value);
    const char *last_slash = strrchr(parser->path, '/');
    if (!written || !last_slash || written[0] == '/' || written[strcspn(written, ":/")] != '/') {
        return written;
    }
    char joined[2 * PATH_MAX];
    (void)snprintf(joined, sizeof joined, "%.*s/%s", (int)(last_slash - parser->path), parser->path,
                   written);
    return parser_keep(parser, (struct word){joined, strlen(joined)});
}

static bool read_policy(struct plan_parser *parser, struct word value, struct region_spec *spec,
                        vmsim_plan_line_t *line)
{
    line->policy = policy_text(parser, value);
    if (!line->policy) {
        return false;
    }
    char problem[512];
    struct message message = message_begin(problem, sizeof problem);
    if (registry_parse(line->policy, NULL, &spec->policy, &message)) {
        return true;
    }
    const char *parameters = line->policy + parameters_name(line->policy).length;
    const bool sweeps = strchr(parameters, '+') || strstr(parameters, "..");
    return parser_fail(parser, "%s%s", problem,
                       sweeps ? " (to sweep a value, make it a 'param' of the plan)" : "");
}

static bool read_scope(struct plan_parser *parser, struct word value, struct region_spec *spec)
{
    static const char *const words[] = {"thread", "file", "size", "block", NULL};
    static const enum region_scope scopes[] = {PER_THREAD, PER_FILE, PER_SIZE_CLASS, PER_BLOCK};
    uint32_t index;
    if (!parser_choice(parser, value, words, "value for per", &index)) {
        return false;
    }
    spec->scope = scopes[index];
    return true;
}

static bool read_option(struct plan_parser *parser, enum region_option option, struct word value,
                        struct region_spec *spec, vmsim_plan_line_t *line)
{
    switch (option) {
    case OPTION_POLICY:
        return read_policy(parser, value, spec, line);
    case OPTION_IN:
        spec->parent = parser_region(parser, value);
        return spec->parent != NULL;
    case OPTION_AT:
        spec->is_pinned = true;
        return parser_size(parser, value, &spec->at);
    case OPTION_BELOW:
        return parser_size(parser, value, &spec->below);
    case OPTION_ALIGN:
        return parser_size(parser, value, &spec->align) &&
               (is_power_of_two(spec->align) ||
                parser_fail(parser, "an alignment is a power of two, unlike '%.*s'",
                            word_precision(value), value.text));
    case OPTION_PER:
        return read_scope(parser, value, spec);
    default:
        spec->compact = true;
        return true;
    }
}

static bool read_options(struct plan_parser *parser, const char *const *names,
                         struct region_spec *spec, vmsim_plan_line_t *line)
{
    uint64_t given = 0;
    for (struct word word; (word = parser_next(parser)).length > 0;) {
        const struct key_value pair = word_as_option(word);
        uint32_t option;
        if (!parser_choice(parser, pair.key, names, "option of this line", &option) ||
            !parser_check_option(parser, pair, option != OPTION_COMPACT, option, &given) ||
            !read_option(parser, option, pair.value, spec, line)) {
            return false;
        }
    }
    line->config = line->policy ? &spec->policy : NULL;
    return true;
}

bool parse_root(struct plan_parser *parser, vmsim_plan_line_t *line)
{
    line->places_in_root = true;
    if (parser->plan->line_count > 0) {
        return parser_fail(parser, "a plan has one 'root' line, before its regions and rules");
    }
    return read_options(parser, root_options, parser->plan->regions, line);
}

static bool read_name(struct plan_parser *parser, struct region_spec *spec)
{
    const struct word name = parser_next(parser);
    if (!word_is_name(name, "_-") || name.length >= sizeof spec->name) {
        return parser_fail(parser,
                           "a region's name has up to %zu letters, digits, '_' and '-', and starts "
                           "with a letter, unlike '%.*s'",
                           sizeof spec->name - 1, word_precision(name), name.text);
    }
    memcpy(spec->name, name.text, name.length);
    for (const struct region_spec *other = parser->plan->regions; other < spec; other++) {
        if (word_is(name, other->name)) {
            return parser_fail(parser, "there is a region called '%s' already", spec->name);
        }
    }
    return true;
}

static bool read_extent(struct plan_parser *parser, struct region_spec *spec)
{
    const struct word word = parser_next(parser);
    struct word extra = word;
    struct word first;
    word_split(&extra, '+', &first);
    if (word_is(word, "all")) {
        spec->extent = EXTENT_ALL;
        return true;
    }
    if (word_is(first, "fit")) {
        spec->extent = EXTENT_FIT;
        spec->scope = PER_BLOCK;
        return !extra.text || parser_size(parser, extra, &spec->size);
    }
    if (word.length == 0 || digit_value(word.text[0]) > 9) {
        return parser_fail(parser, "a size must follow the name, such as 64M, all, fit or fit+4K");
    }
    return parser_size(parser, word, &spec->size) &&
           (spec->size > 0 || parser_fail(parser, "a region's size must be more than 0"));
}

/* Null if the options make sense together. */
static const char *conflict_in(const struct region_spec *spec)
{
    const bool has_limit = spec->below != UINT64_MAX;
    if (spec->extent == EXTENT_ALL &&
        (spec->is_pinned || has_limit || spec->align != 1 || spec->scope != PER_PARENT)) {
        return "a region of size 'all' sets no room apart, so it takes no at, below, align or per";
    }
    if (spec->extent == EXTENT_FIT && spec->scope != PER_BLOCK) {
        return "a region of size 'fit' is made for one block, so it can only be per=block";
    }
    if (spec->is_pinned && (has_limit || spec->scope != PER_PARENT)) {
        return "a region with 'at' has one place, so it takes no below or per, and is not 'fit'";
    }
    if (!is_aligned(spec->at, max_u64(spec->align, SMALLEST_PAGE))) {
        return "'at' must be a multiple of 4K and of the alignment";
    }
    if (spec->size > spec->below) {
        return "the region is too large to lie below its limit";
    }
    if (spec->parent->parent && spec->parent->extent != EXTENT_SIZED) {
        return "a region of size 'all' or 'fit' cannot hold other regions";
    }
    if (spec->parent->parent && spec->at + spec->size > spec->parent->size) {
        return "the region does not fit in its parent";
    }
    return NULL;
}

static bool check_region(struct plan_parser *parser, const struct region_spec *spec)
{
    if (conflict_in(spec)) {
        return parser_fail(parser, "%s", conflict_in(spec));
    }
    const vmsim_range_t range = {spec->at, spec->at + spec->size};
    for (const struct region_spec *other = parser->plan->regions; other < spec; other++) {
        if (spec->is_pinned && other->is_pinned && other->parent == spec->parent &&
            ranges_overlap(range, (vmsim_range_t){other->at, other->at + other->size})) {
            return parser_fail(parser, "the region overlaps '%s'", other->name);
        }
    }
    return true;
}

bool parse_region(struct plan_parser *parser, vmsim_plan_line_t *line)
{
    struct plan *plan = parser->plan;
    if (plan->region_count == MAX_PLAN_REGIONS) {
        return parser_fail(parser, "a plan has at most %d 'region' lines", MAX_PLAN_REGIONS - 1);
    }
    struct region_spec *spec = &plan->regions[plan->region_count];
    *spec = (struct region_spec){
        .parent = plan->regions, .index = plan->region_count, .align = 1, .below = UINT64_MAX};
    if (!read_name(parser, spec) || !read_extent(parser, spec) ||
        !read_options(parser, region_options, spec, line) || !check_region(parser, spec)) {
        return false;
    }
    if (!spec->policy.policy) {
        spec->policy = spec->parent->policy;
    }
    spec->compact |= spec->extent == EXTENT_ALL && spec->parent->compact;
    line->places_in_root = spec->extent == EXTENT_ALL && !spec->parent->parent;
    plan->sets_room_apart |= spec->extent != EXTENT_ALL;
    plan->region_count++;
    return true;
}
