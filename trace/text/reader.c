#include "trace/text/reader.h"

#include "base/number.h"
#include "trace/events/call_queue.h"
#include "trace/events/limits.h"
#include "trace/text/format.h"
#include "trace/text/look_ahead.h"
#include "trace/text/region_lines.h"

#include <string.h>

/*
 * What docs/formats.md calls a WHERE: an address, or the name of a block with an optional offset.
 */
struct where {
    uint64_t address;
    const char *name; /* null for an address */
    bool has_offset;
    struct names *names;     /* null for an address, or if memory is short */
    struct binding *binding; /* null for an address, or for a name that is not known */
    vmsim_range_t *block;    /* the binding's range, or null */
};

static struct where next_where(struct parser *parser)
{
    char *word = next_word(parser);
    if (digit_value(*word) < 10) {
        return (struct where){.address = number_in(parser, word, TRACE_LIMIT)};
    }
    char *plus = strchr(word, '+');
    struct where where = {.address = plus ? number_in(parser, plus + 1, TRACE_LIMIT) : 0,
                          .name = word,
                          .has_offset = plus != NULL,
                          .names = scopes_names_of(&parser->scopes, parser->task)};
    if (plus) {
        *plus = '\0';
    }
    if (!where.names) {
        fail(parser, "out of memory for the name");
    }
    where.binding = where.names ? names_find(where.names, NAME_BLOCK, word) : NULL;
    where.block = where.binding ? &where.binding->range : NULL;
    if (where.block && where.address >= range_size(*where.block)) {
        fail(parser, "the offset is past the end of");
    }
    where.address += where.block ? where.block->start : 0;
    return where;
}

static void fail_at(struct parser *parser, struct where where, const char *problem)
{
    parser->word = where.name;
    fail(parser, problem);
}

/* A range must end within its named block, or it would reach whichever block was named next. */
static void require_inside(struct parser *parser, struct where where)
{
    if (where.block && where.address + parser->call.length > where.block->end) {
        fail_at(parser, where, "the range runs past the end of");
    }
}

static void require_known(struct parser *parser, struct where where, uint64_t align)
{
    if (where.name && !where.block) {
        fail_at(parser, where, "no block is named");
    } else if (!is_aligned(where.address, align)) {
        fail(parser, "the place must start a page, at or before");
    }
}

static struct where next_known_where(struct parser *parser, uint64_t align)
{
    const struct where where = next_where(parser);
    require_known(parser, where, align);
    parser->call.address = where.address;
    return where;
}

/*
 * Makes the name stand for a new block of `size` bytes, and returns its made-up address. `region`
 * is null for the root.
 */
static uint64_t bind_name(struct parser *parser, struct where where, uint64_t size,
                          struct binding *region)
{
    struct binding *block = where.names ? names_add(where.names, NAME_BLOCK, where.name) : NULL;
    uint64_t address = 0;
    if (!block) {
        fail_at(parser, where, "out of memory for the name");
        return 0;
    }
    if (strlen(where.name) > LONGEST_NAME) {
        fail_at(parser, where, "a name has at most 1024 bytes, unlike");
    } else if (!make_up_address(&parser->made_up, size, &address)) {
        fail_at(parser, where, "the named blocks add up to more than 896 PiB with");
    }
    block->range = (vmsim_range_t){address, address + size};
    binding_move(block, region);
    parser->call.flags |= CALL_MADE_UP;
    return address;
}

/* Sets the flag that the word names. It is a problem if that is not one of the `allowed` flags. */
static void take_flag(struct parser *parser, const char *word, uint32_t allowed)
{
    static const struct {
        const char *word;
        uint32_t flag;
    } flags[] = {{"fixed", CALL_FIXED},       {"below-2g", CALL_BELOW_2G},
                 {"untrimmed", CALL_MADE_UP}, {"may-move", CALL_MAY_MOVE},
                 {"keep", CALL_KEEP_SOURCE},  {"implied", CALL_MAPS_ITSELF},
                 {"group", CALL_ENDS_GROUP}};
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        if ((flags[i].flag & allowed) && strcmp(word, flags[i].word) == 0) {
            parser->call.flags |= flags[i].flag;
            return;
        }
    }
    fail(parser, "this line has no option");
}

/* Returns false if the word is not one of the options that version 2 added to `map`. */
static bool take_linux_option(struct parser *parser, const char *word)
{
    struct call *call = &parser->call;
    const uint32_t bit = find_word(word, text_content_flags, TEXT_CONTENT_FLAGS);
    if (bit < TEXT_CONTENT_FLAGS) {
        call->content.flags |= UINT32_C(1) << bit;
        call->flags |= call->content.flags & CONTENT_GROWTH ? CALL_FIXED : 0;
    } else if (strcmp(word, "noreplace") == 0) {
        call->flags |= CALL_FIXED | CALL_NO_REPLACE;
    } else if (value_of(word, "role")) {
        call->role = word_in(parser, value_of(word, "role"), text_roles, ROLE_COUNT,
                             "a role is executable, loader, vdso or stack, unlike");
        call->flags |= CALL_FIXED;
    } else {
        return false;
    }
    require_version_2(parser);
    return true;
}

static void read_map_option(struct parser *parser, const char *word, struct region_options *options)
{
    struct call *call = &parser->call;
    if (value_of(word, "prot")) {
        call->content.prot = prot_in(parser, value_of(word, "prot"));
    } else if (value_of(word, "file")) {
        call->content.kind = VMSIM_KIND_FILE;
        call->content.file = number_in(parser, value_of(word, "file"), INT32_MAX) & INT32_MAX;
    } else if (value_of(word, "offset")) {
        call->content.offset = number_in(parser, value_of(word, "offset"), TRACE_LIMIT);
    } else if (value_of(word, "apart")) {
        call->content.merge_key = number_in(parser, value_of(word, "apart"), INT32_MAX) & INT32_MAX;
    } else if (value_of(word, "hint")) {
        call->address = number_in(parser, value_of(word, "hint"), TRACE_LIMIT);
    } else if (value_of(word, "align")) {
        call->align_log2 = alignment_in(parser, value_of(word, "align"));
    } else if (value_of(word, "tag")) {
        require_version_2(parser);
        call->tag = number_in(parser, value_of(word, "tag"), UINT32_MAX) & UINT32_MAX;
    } else if (strcmp(word, "shared") == 0) {
        call->content.shared = true;
    } else if (!take_linux_option(parser, word) && !take_engine_option(parser, word, options)) {
        take_flag(parser, word, CALL_FIXED | CALL_BELOW_2G | CALL_MADE_UP);
    }
}

static void read_map(struct parser *parser)
{
    struct call *call = &parser->call;
    const struct where where = next_where(parser);
    call->length = next_nonzero_size(parser);
    call->content.prot = VMSIM_PROT_READ | VMSIM_PROT_WRITE;
    struct region_options options = {0};
    while (has_word(parser)) {
        read_map_option(parser, next_word(parser), &options);
    }
    finish_engine_options(parser, &options);
    if (call->content.shared && call->content.kind != VMSIM_KIND_FILE) {
        call->content.kind = VMSIM_KIND_SHARED;
    }
    if (call->error && !(call->flags & CALL_FIXED)) {
        /* There is no block, so a name is given to nothing, and an address is only a hint. */
        call->address = where.name || where.address == 0 ? call->address : where.address;
        return;
    }
    if (where.name && !(call->flags & CALL_FIXED)) {
        if (where.has_offset) {
            fail_at(parser, where, "only a fixed map can have an offset from");
        }
        call->result = bind_name(parser, where, call->length, options.parent);
        return;
    }
    require_known(parser, where, TRACE_PAGE);
    require_inside(parser, where);
    call->flags |= where.name ? CALL_MADE_UP : 0;
    call->result = where.address;
    call->address = call->flags & CALL_FIXED ? where.address : call->address;
}

static void read_unmap(struct parser *parser)
{
    const struct where where = next_known_where(parser, TRACE_PAGE);
    parser->call.length =
        where.block && !has_word(parser) ? where.block->end - where.address : next_size(parser);
    require_inside(parser, where);
    if (where.block && !parser->call.error &&
        range_contains(call_argument_range(&parser->call), *where.block)) {
        names_remove(where.names, where.binding);
    }
}

static struct where next_range(struct parser *parser)
{
    const struct where where = next_known_where(parser, TRACE_PAGE);
    parser->call.length = next_size(parser);
    require_inside(parser, where);
    return where;
}

static void read_protect(struct parser *parser)
{
    next_range(parser);
    parser->call.content.prot = prot_in(parser, next_word(parser));
    if (parser->version >= TEXT_VERSION_2 && has_word(parser)) {
        parser->call.content.flags = CONTENT_GROWSDOWN;
        if (strcmp(next_word(parser), "growsdown") != 0) {
            fail(parser, "this line has no option");
        }
    }
}

static void read_discard(struct parser *parser)
{
    parser->call.content.advice = ADVICE_DONTNEED;
    next_range(parser);
}

static void read_advise(struct parser *parser)
{
    struct content *content = &parser->call.content;
    if (parser->version < TEXT_VERSION_2 || !has_word(parser)) {
        return;
    }
    next_range(parser);
    content->advice =
        word_in(parser, next_word(parser), text_advice, ADVICE_COUNT, "there is no advice called");
    if (content->advice != ADVICE_NONE && content->advice != ADVICE_DONTNEED &&
        content->advice != ADVICE_NAME) {
        require_linux(parser);
    }
    if (content->advice == ADVICE_NAME && has_word(parser)) {
        const char *name = value_of(next_word(parser), "name");
        if (!name) {
            fail(parser, "this line has no option");
            return;
        }
        content->merge_key = number_in(parser, name, INT32_MAX) & INT32_MAX;
    }
}

static uint64_t largest_value(enum setting_kind kind)
{
    switch (kind) {
    case SETTING_LOCK_ALL:
        return LOCK_ALL_CURRENT | LOCK_ALL_FUTURE | LOCK_ALL_ON_FAULT;
    case SETTING_ADDRESS_LIMIT:
    case SETTING_STACK_LIMIT:
        return UINT64_MAX;
    case SETTING_RANGE_START:
    case SETTING_RANGE_END:
    case SETTING_SEEN_MAPPINGS:
    case SETTING_SEEN_TABLE_BYTES:
    case SETTING_SEEN_ANONYMOUS_BYTES:
        return TRACE_LIMIT;
    default:
        return 1;
    }
}

static void read_set(struct parser *parser)
{
    struct setting_change *setting = &parser->call.setting;
    require_version_2(parser);
    setting->kind = word_in(parser, next_word(parser), text_settings, SETTING_COUNT,
                            "there is no setting called");
    const uint64_t most = largest_value(setting->kind);
    const char *value = next_word(parser);
    setting->value = most == UINT64_MAX && strcmp(value, TEXT_UNLIMITED) == 0
                         ? UINT64_MAX
                         : number_in(parser, value, most);
    if (setting->kind == SETTING_LOCK_ALL ||
        (setting->kind == SETTING_NOT_LINUX && setting->value == 0)) {
        parser->word = text_settings[setting->kind];
        require_linux(parser);
    }
}

/*
 * A remap that grows a named block, or keeps its source, makes a new block, and the name moves to
 * that. A remap that only shrinks the block leaves the name where it is.
 */
static void remap_name(struct parser *parser, struct where where)
{
    struct call *call = &parser->call;
    if (call->result != call->address || (call->flags & CALL_FIXED)) {
        fail_at(parser, where, "'to' and 'fixed' go with an address, not with");
    } else if (call->new_length > call->length || (call->flags & CALL_KEEP_SOURCE)) {
        if (where.address != where.block->start) {
            fail_at(parser, where, "a remap that makes a new block must start at the start of");
        }
        call->result = bind_name(parser, where, call->new_length, where.binding->region);
    } else if (where.address + call->length == where.block->end) {
        where.block->end = where.address + call->new_length;
    }
}

static void read_remap(struct parser *parser)
{
    struct call *call = &parser->call;
    const struct where where = next_range(parser);
    call->new_length = next_nonzero_size(parser);
    call->result = call->address;
    while (has_word(parser)) {
        const char *word = next_word(parser);
        if (value_of(word, "to")) {
            call->result = number_in(parser, value_of(word, "to"), TRACE_LIMIT);
            require_known(parser, (struct where){.address = call->result}, TRACE_PAGE);
        } else {
            take_flag(parser, word, CALL_MAY_MOVE | CALL_FIXED | CALL_KEEP_SOURCE);
        }
    }
    if (where.block && !call->error) {
        remap_name(parser, where);
    }
}

static void read_break(struct parser *parser)
{
    parser->call.address = parser->call.result = next_number(parser, TRACE_LIMIT);
    if (has_word(parser) && strcmp(next_word(parser), "query") != 0) {
        fail(parser, "this line has no option");
    } else if (strcmp(parser->word, "query") == 0) {
        parser->call.address = 0;
    }
}

static void read_detach(struct parser *parser)
{
    next_known_where(parser, 1);
}

static void read_touch(struct parser *parser)
{
    const struct where where = next_known_where(parser, 1);
    parser->call.length = next_number(parser, TRACE_LIMIT);
    require_inside(parser, where);
    parser->call.content.prot = prot_in(parser, next_word(parser));
    if (!is_power_of_two(parser->call.content.prot)) {
        fail(parser, "the access must be one of r, w and x, not");
    }
    if (has_word(parser)) {
        take_flag(parser, next_word(parser), CALL_MAPS_ITSELF);
    }
    if ((parser->call.flags & CALL_MAPS_ITSELF) && parser->call.length > MIB) {
        fail(parser, "at most 1 MiB at a time may be");
    }
}

static void read_clone(struct parser *parser)
{
    parser->call.result = next_number(parser, INT32_MAX);
}

static void read_exit(struct parser *parser)
{
    if (has_word(parser)) {
        take_flag(parser, next_word(parser), CALL_ENDS_GROUP);
    }
}

/* A file has a number, and an object a name. */
static void read_close(struct parser *parser)
{
    const char first = parser->rest[strspn(parser->rest, SPACES)];
    if (parser->has_regions && digit_value(first) >= 10) {
        read_object_step(parser, OBJECT_CLOSE);
    } else {
        parser->call.content.file = next_number(parser, INT32_MAX) & INT32_MAX;
    }
}

static void read_object_line(struct parser *parser)
{
    read_object_step(parser, find_word(parser->word, text_object_verbs, OBJECT_STEP_COUNT));
}

static const struct verb {
    const char *name;
    void (*read)(struct parser *parser); /* null if the verb takes no arguments */
    enum call_kind kind;
    uint32_t flags;
} verbs[] = {
    {"access", read_touch, CALL_TOUCH, CALL_IS_ACCESS},
    {"touch", read_touch, CALL_TOUCH, 0},
    {"map", read_map, CALL_MMAP, 0},
    {"unmap", read_unmap, CALL_MUNMAP, 0},
    {"protect", read_protect, CALL_MPROTECT, 0},
    {"discard", read_discard, CALL_MADVISE, 0},
    {"advise", read_advise, CALL_MADVISE, 0},
    {"remap", read_remap, CALL_MREMAP, 0},
    {"break", read_break, CALL_BRK, 0},
    {"detach", read_detach, CALL_SHMDT, 0},
    {"fork", read_clone, CALL_CLONE, 0},
    {"vfork", read_clone, CALL_CLONE, CALL_SHARES_SPACE},
    {"thread", read_clone, CALL_CLONE, CALL_SHARES_SPACE | CALL_MAKES_THREAD},
    {"exec", NULL, CALL_EXEC, 0},
    {"exit", read_exit, CALL_EXIT, 0},
    {"close", read_close, CALL_CLOSE, 0},
    {"set", read_set, CALL_SETTING, 0},
    {"root", read_root, CALL_ROOT, 0},
    {"region", read_region, CALL_REGION, 0},
    {"destroy", read_destroy, CALL_DESTROY, 0},
    {"object", read_object_line, CALL_OBJECT, 0},
    {"snapshot", read_object_line, CALL_OBJECT, 0},
    {"resize", read_object_line, CALL_OBJECT, 0},
    {"commit", read_object_line, CALL_OBJECT, 0},
    {"decommit", read_object_line, CALL_OBJECT, 0},
};

static bool can_fail(enum call_kind kind)
{
    return is_memory_call(kind) && kind != CALL_TOUCH && kind != CALL_SHMDT && kind != CALL_DESTROY;
}

/*
 * Reads `failed=` and all that follows it, and cuts that off the line. It is read first because a
 * call that failed must leave the names as they are.
 */
static void take_error(struct parser *parser)
{
    char *const arguments = parser->rest;
    char *const option = strstr(arguments, "failed=");
    if (!option || (option > arguments && !strchr(SPACES, option[-1]))) {
        return;
    }
    parser->rest = option;
    parser->call.error =
        word_in(parser, value_of(next_word(parser), "failed"), text_errors, TEXT_ERRORS,
                "a failure is no-memory, taken, denied or unused, unlike");
    require_end(parser);
    if (!parser->problem) {
        *option = '\0';
        parser->rest = arguments;
    }
}

static void read_call(struct parser *parser, const struct verb *verb, uint64_t line)
{
    parser->call = (struct call){.kind = verb->kind,
                                 .flags = verb->flags,
                                 .pid = parser->task,
                                 .first_line = line,
                                 .last_line = line};
    if (parser->version >= TEXT_VERSION_2 && can_fail(verb->kind)) {
        take_error(parser);
    }
    if (verb->read) {
        verb->read(parser);
    }
    if (parser->call.error) {
        parser->call.result = 0;
    }
}

static void read_version(struct parser *parser)
{
    const uint64_t version = next_number(parser, UINT32_MAX);
    if (version != TEXT_VERSION_1 && version != TEXT_VERSION_2) {
        fail(parser, "this vmsim reads versions 1 and 2 of the format, not");
    }
    parser->version = version == TEXT_VERSION_2 ? TEXT_VERSION_2 : TEXT_VERSION_1;
}

/* Reads a line that is not blank. Returns true if it is a call, which is then in parser->call. */
static bool read_statement(struct parser *parser, uint64_t line)
{
    const char *word = next_word(parser);
    for (const struct verb *verb = verbs; verb < verbs + COUNT_OF(verbs); verb++) {
        if (strcmp(word, verb->name) == 0) {
            read_call(parser, verb, line);
            return true;
        }
    }
    if (strcmp(word, "task") == 0) {
        parser->task = next_number(parser, INT32_MAX) & INT32_MAX;
    } else if (strcmp(word, "skipped") == 0) {
        parser->sink->summary->failed_calls += next_number(parser, UINT32_MAX);
        parser->sink->summary->damaged_lines += next_number(parser, UINT32_MAX);
    } else if (strcmp(word, TEXT_MAGIC) != 0) {
        fail(parser, "a line cannot start with");
    } else {
        read_version(parser);
    }
    return false;
}

/* Gives the call to the sink, after updating the scopes if it starts or ends a task. */
static bool pass_on(struct parser *parser, uint64_t line)
{
    if (!scopes_follow(&parser->scopes, &parser->call)) {
        return sink_out_of_memory(parser->sink, line);
    }
    if (parser->scopes.names > MAX_MAPPINGS) {
        note(parser->sink->notes, VMSIM_LEVEL_ERROR, line, PAST_LIMIT(MAX_MAPPINGS, "names"));
        return false;
    }
    return sink_call(parser->sink, &parser->call);
}

/*
 * The translator holds back a queue of calls, so the system must be settled just before that fills.
 * A real program's recording has no regions, and is spared the search for them.
 */
static void settle_system(struct parser *parser, struct look_ahead *ahead)
{
    const struct call *call = &parser->call;
    const bool is_setting = call->kind == CALL_SETTING && call->setting.value != 0;
    parser->is_recording |=
        call->kind == CALL_BRK || (is_setting && call->setting.kind == SETTING_SHOWS_WRITES);
    if (is_setting && call->setting.kind == SETTING_NOT_LINUX) {
        parser->system = SYSTEM_ENGINE;
    } else if (++parser->unsettled_calls == QUEUE_CAPACITY) {
        const bool has_regions = parser->version >= TEXT_VERSION_2 && !parser->is_recording &&
                                 look_ahead_finds_regions(ahead);
        parser->system = has_regions ? SYSTEM_ENGINE : SYSTEM_LINUX;
        if (has_regions) {
            sink_expect_regions(parser->sink);
        }
    }
}

static bool read_line(struct parser *parser, struct trace_line line, struct look_ahead *ahead)
{
    line.text[strcspn(line.text, "#")] = '\0';
    parser->rest = line.text;
    const bool is_call = has_word(parser) && read_statement(parser, line.number);
    require_end(parser);
    if (parser->problem && line.cut_off && parser->sink->memory_calls > 0) {
        return sink_damage(parser->sink, line.number, "last line", "it is wrong, or was cut off");
    }
    if (parser->problem) {
        note(parser->sink->notes, VMSIM_LEVEL_ERROR, line.number, "%s '%.60s'", parser->problem,
             parser->culprit);
        return false;
    }
    if (is_call && parser->system == SYSTEM_UNSETTLED) {
        settle_system(parser, ahead);
    }
    return !is_call || pass_on(parser, line.number);
}

bool text_may_start(const char *line)
{
    static const char *const others[] = {"task", "skipped", TEXT_MAGIC};
    const size_t length = strcspn(line, SPACES "#");
    for (size_t i = 0; i < COUNT_OF(verbs) + COUNT_OF(others); i++) {
        const char *word = i < COUNT_OF(verbs) ? verbs[i].name : others[i - COUNT_OF(verbs)];
        if (strncmp(line, word, length) == 0 && word[length] == '\0') {
            return true;
        }
    }
    return *line == '#';
}

bool text_knows(const char *line)
{
    return strncmp(line + strspn(line, SPACES), TEXT_MAGIC, strlen(TEXT_MAGIC)) == 0;
}

bool text_read_trace(struct line_reader *lines, struct call_sink *sink)
{
    struct parser parser = {.sink = sink, .task = TEXT_FIRST_TASK};
    scopes_init(&parser.scopes);
    parser.objects.total = &parser.scopes.names;
    bool begun = false;
    bool ok = true;
    struct look_ahead ahead = {.sink = sink, .lines = lines, .may_start = text_may_start};
    for (struct trace_line line; ok && (line = look_ahead_next_line(&ahead)).text;) {
        begun |= text_knows(line.text);
        ok = !begun || read_line(&parser, line, &ahead);
    }
    look_ahead_close(&ahead);
    names_destroy(&parser.objects);
    scopes_destroy(&parser.scopes);
    return ok && !ahead.has_failed;
}
