#include "trace/text/region_lines.h"

#define ROOT_NAME "root"

static void expect_regions(struct parser *parser)
{
    require_version_2(parser);
    if (parser->system == SYSTEM_LINUX && parser->is_recording) {
        fail(parser, "a program's recording must begin with 'set not-linux 1' to use");
    } else if (!parser->has_regions) {
        parser->system = SYSTEM_ENGINE;
        parser->has_regions = true;
        sink_expect_regions(parser->sink);
    }
}

/* Null, after a failure, if memory is short. */
static struct names *names_for(struct parser *parser, enum name_kind kind)
{
    struct names *names =
        kind == NAME_OBJECT ? &parser->objects : scopes_names_of(&parser->scopes, parser->task);
    if (!names) {
        fail(parser, "out of memory for the name");
    }
    return names;
}

/* Null, after a failure, if there is none. */
static struct binding *find_named(struct parser *parser, enum name_kind kind, const char *name)
{
    const struct names *names = names_for(parser, kind);
    struct binding *found = names ? names_find(names, kind, name) : NULL;
    if (!found) {
        parser->word = name;
        fail(parser, kind == NAME_OBJECT ? "no object is named" : "no region is named");
    }
    return found;
}

/* Labels reach tables and pages, so they are kept to characters that need no care there. */
static bool is_plain_name(const char *name)
{
    static const char characters[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.:";
    return (digit_value(*name) >= 10 && *name != '\0' && !strchr("-.:", *name)) &&
           name[strspn(name, characters)] == '\0';
}

/* The name also becomes the call's label, cut to fit. */
static void take_label(struct parser *parser, const char *name)
{
    if (!is_plain_name(name)) {
        fail(parser, "a name starts with a letter or _, and has those, digits, -, . or :, unlike");
    } else if (strlen(name) > LONGEST_NAME) {
        fail(parser, "a name has at most 1024 bytes, unlike");
    }
    char *label = parser->call.label;
    memset(label, 0, VMSIM_NAME_SIZE);
    memcpy(label, name, strnlen(name, VMSIM_NAME_SIZE - 1));
}

/* Gives the call's new region or object its name and its number. Null after a failure. */
static struct binding *bind_new(struct parser *parser, enum name_kind kind, const char *name)
{
    parser->word = name;
    struct names *names = names_for(parser, kind);
    if (kind == NAME_REGION && strcmp(name, ROOT_NAME) == 0) {
        fail(parser, "only the root region can be named");
    } else if (names && names_find(names, kind, name)) {
        fail(parser,
             kind == NAME_OBJECT ? "an object is already named" : "a region is already named");
    } else if (parser->last_number == MAX_REGION_NUMBER) {
        fail(parser, "the trace has too many regions and objects for");
    }
    struct binding *binding = names && !parser->problem ? names_add(names, kind, name) : NULL;
    if (!binding) {
        fail(parser, "out of memory for the name");
        return NULL;
    }
    binding->number = ++parser->last_number;
    binding->range = (vmsim_range_t){0, parser->call.length};
    parser->call.result = binding->number;
    return binding;
}

static uint64_t offset_in(struct parser *parser, const char *text)
{
    const uint64_t offset = number_in(parser, text, TRACE_LIMIT);
    if (!is_aligned(offset, TRACE_PAGE)) {
        fail(parser, "an offset is a multiple of 4K, unlike");
    }
    return offset;
}

static void take_offset(struct parser *parser, enum region_rule rule, const char *text,
                        struct region_options *options)
{
    if (options->offset) {
        fail(parser, "a line has one 'at' or one 'below', so it cannot also have");
    }
    options->offset = parser->word;
    parser->call.region.rule = rule;
    parser->call.region.offset = offset_in(parser, text);
}

static void take_parent(struct parser *parser, const char *name, struct region_options *options)
{
    options->parent = strcmp(name, ROOT_NAME) == 0 ? NULL : find_named(parser, NAME_REGION, name);
    parser->call.region.parent = options->parent ? options->parent->number : ROOT_REGION;
}

/* Returns false if the word does not say where in a region something is to go. */
static bool take_region_option(struct parser *parser, const char *word,
                               struct region_options *options)
{
    if (value_of(word, "in")) {
        expect_regions(parser);
        take_parent(parser, value_of(word, "in"), options);
    } else if (value_of(word, "at")) {
        take_offset(parser, REGION_AT, value_of(word, "at"), options);
    } else if (value_of(word, "below")) {
        take_offset(parser, REGION_BELOW, value_of(word, "below"), options);
    } else if (value_of(word, "above")) {
        parser->call.region.above = offset_in(parser, value_of(word, "above"));
    } else if (strcmp(word, "random") == 0) {
        parser->call.region.random = true;
    } else {
        return false;
    }
    expect_regions(parser);
    options->first = options->first ? options->first : word;
    return true;
}

/* The root's size depends on the run, so only a named parent can show a mistake here. */
static void check_region_options(struct parser *parser, const struct region_options *options)
{
    const struct region_request *request = &parser->call.region;
    if (!options->offset) {
        return;
    }
    parser->word = options->offset;
    const bool is_specific = request->rule == REGION_AT;
    const uint64_t end = request->offset + (is_specific ? parser->call.length : 0);
    if (is_specific && (request->above != 0 || request->random)) {
        fail(parser, "'above' and 'random' are for a placement, so they cannot go with");
    } else if (options->parent && end > options->parent->range.end) {
        fail(parser, "the region is too small for");
    }
}

bool take_engine_option(struct parser *parser, const char *word, struct region_options *options)
{
    if (!value_of(word, "object")) {
        return take_region_option(parser, word, options);
    }
    expect_regions(parser);
    const struct binding *object = find_named(parser, NAME_OBJECT, value_of(word, "object"));
    parser->call.content.flags |= CONTENT_OBJECT;
    parser->call.content.file = object ? object->number : 0;
    return true;
}

static void finish_object_option(struct parser *parser)
{
    struct content *content = &parser->call.content;
    parser->word = "object=";
    if (content->kind == VMSIM_KIND_FILE) {
        fail(parser, "'file' cannot go with");
    } else if (!is_aligned(content->offset, TRACE_PAGE)) {
        fail(parser, "the offset must be a multiple of 4K with");
    }
    content->kind = VMSIM_KIND_SHARED;
}

static bool asks_linux_for_address(const struct call *call)
{
    return call->address != 0 || call->role != ROLE_NONE ||
           (call->flags & (CALL_BELOW_2G | CALL_NO_REPLACE)) ||
           (call->content.flags & CONTENT_GROWTH);
}

void finish_engine_options(struct parser *parser, const struct region_options *options)
{
    struct call *call = &parser->call;
    const bool has_object = (call->content.flags & CONTENT_OBJECT) != 0;
    const bool is_fixed = (call->flags & CALL_FIXED) != 0;
    if (has_object) {
        finish_object_option(parser);
    }
    if (!has_object && !options->first) {
        /* A fixed map may lie in a block's region, and a failed placement was the policy's. */
        const bool needs_engine = parser->has_regions && !asks_linux_for_address(call) &&
                                  is_fixed == (call->error == CALL_SUCCEEDED);
        call->kind = needs_engine ? CALL_MAP_IN : CALL_MMAP;
        return;
    }
    call->kind = CALL_MAP_IN;
    parser->word = options->first ? options->first : parser->word;
    if (asks_linux_for_address(call)) {
        fail(parser, "hint, below-2g, noreplace, growth and role cannot go with");
    } else if (is_fixed && options->first) {
        fail(parser, "'fixed' cannot go with");
    }
    check_region_options(parser, options);
}

void read_root(struct parser *parser)
{
    expect_regions(parser);
    parser->call.address = offset_in(parser, next_word(parser));
    parser->call.length = next_nonzero_size(parser);
}

void read_region(struct parser *parser)
{
    struct call *call = &parser->call;
    struct region_options options = {0};
    expect_regions(parser);
    const char *name = next_word(parser);
    take_label(parser, name);
    call->length = next_nonzero_size(parser);
    while (has_word(parser)) {
        const char *word = next_word(parser);
        if (value_of(word, "align")) {
            call->align_log2 = alignment_in(parser, value_of(word, "align"));
        } else if (value_of(word, "label")) {
            take_label(parser, value_of(word, "label"));
        } else if (strcmp(word, "compact") == 0) {
            call->region.compact = true;
        } else if (!take_region_option(parser, word, &options)) {
            fail(parser, "this line has no option");
        }
    }
    check_region_options(parser, &options);
    struct binding *region = call->error ? NULL : bind_new(parser, NAME_REGION, name);
    if (region) {
        binding_move(region, options.parent);
    }
}

void read_destroy(struct parser *parser)
{
    expect_regions(parser);
    const char *name = next_word(parser);
    if (strcmp(name, ROOT_NAME) == 0) {
        fail(parser, "only a sub-region can be destroyed, not");
    }
    struct binding *region = find_named(parser, NAME_REGION, name);
    if (region) {
        parser->call.result = region->number;
        names_remove(names_for(parser, NAME_REGION), region);
    }
}

/* Without a size, a snapshot reaches to its parent's end. */
static void read_new_object(struct parser *parser, bool is_snapshot)
{
    struct call *call = &parser->call;
    const char *name = next_word(parser);
    take_label(parser, name);
    const struct binding *parent =
        is_snapshot ? find_named(parser, NAME_OBJECT, next_word(parser)) : NULL;
    bool has_size = !is_snapshot;
    call->length = has_size ? next_size(parser) : 0;
    while (has_word(parser)) {
        const char *word = next_word(parser);
        if (value_of(word, "label")) {
            take_label(parser, value_of(word, "label"));
        } else if (is_snapshot && value_of(word, "offset")) {
            call->address = offset_in(parser, value_of(word, "offset"));
        } else if (is_snapshot && value_of(word, "size")) {
            call->length =
                align_up(number_in(parser, value_of(word, "size"), TRACE_LIMIT), TRACE_PAGE);
            has_size = true;
        } else {
            fail(parser, "this line has no option");
        }
    }
    if (parent) {
        call->object.parent = parent->number;
        const uint64_t rest = parent->range.end - min_u64(call->address, parent->range.end);
        call->length = has_size ? call->length : rest;
    }
    bind_new(parser, NAME_OBJECT, name);
}

static void read_object_change(struct parser *parser, enum object_step step)
{
    struct call *call = &parser->call;
    struct binding *object = find_named(parser, NAME_OBJECT, next_word(parser));
    if (!object) {
        return;
    }
    call->result = object->number;
    if (step == OBJECT_CLOSE) {
        names_remove(&parser->objects, object);
    } else if (step == OBJECT_RESIZE) {
        call->length = object->range.end = next_size(parser);
    } else {
        call->address = offset_in(parser, next_word(parser));
        call->length = next_size(parser);
        if (call->address + call->length > object->range.end) {
            parser->word = object->name;
            fail(parser, "the range runs past the end of");
        }
    }
}

void read_object_step(struct parser *parser, enum object_step step)
{
    expect_regions(parser);
    parser->call.kind = CALL_OBJECT;
    parser->call.object.step = step;
    if (step == OBJECT_CREATE || step == OBJECT_SNAPSHOT) {
        read_new_object(parser, step == OBJECT_SNAPSHOT);
    } else {
        read_object_change(parser, step);
    }
}

/* Whether the text starts with one of the words. One that ends in '=' has its value after it. */
static bool starts_with_one_of(const char *text, const char *const *words, size_t count)
{
    size_t length = strcspn(text, SPACES "#=");
    length += text[length] == '=';
    for (size_t i = 0; i < count; i++) {
        if (strncmp(text, words[i], length) == 0 && words[i][length] == '\0') {
            return true;
        }
    }
    return false;
}

static const char *after_word(const char *text)
{
    text += strcspn(text, SPACES "#");
    return text + strspn(text, SPACES);
}

bool line_opens_regions(const char *line)
{
    static const char *const verbs[] = {"root", "region", "object"};
    static const char *const map[] = {"map"};
    static const char *const options[] = {"in=", "at=", "below=", "above=", "random"};
    if (!starts_with_one_of(line, map, COUNT_OF(map))) {
        return starts_with_one_of(line, verbs, COUNT_OF(verbs));
    }
    for (const char *word = after_word(after_word(line)); *word != '\0' && *word != '#';
         word = after_word(word)) {
        if (starts_with_one_of(word, options, COUNT_OF(options))) {
            return true;
        }
    }
    return false;
}
