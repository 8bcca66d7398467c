#include "vmar/plan/parse.h"

#include "vmar/plan/parse_region.h"
#include "vmar/plan/parse_rule.h"
#include "vmar/plan/plan_policy.h"
#include "vmar/policy/builtin.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_LINE = 2047 };

enum keyword {
    KEYWORD_VERSION,
    KEYWORD_SUMMARY,
    KEYWORD_PARAM,
    KEYWORD_ROOT,
    KEYWORD_REGION,
    KEYWORD_PLACE
};

static const char *const keywords[] = {[KEYWORD_VERSION] = "vmsim-plan",
                                       [KEYWORD_SUMMARY] = "summary",
                                       [KEYWORD_PARAM] = "param",
                                       [KEYWORD_ROOT] = "root",
                                       [KEYWORD_REGION] = "region",
                                       [KEYWORD_PLACE] = "place",
                                       NULL};

/* One call of plan_parse. */
struct reading {
    struct plan_parser parser;
    const char *arguments;
    uint64_t unused_since[VMSIM_POLICY_MAX_PARAMS]; /* a parameter's line, or 0 once it is used */
    char line[LONGEST_LINE + 1];
    size_t length;
};

static size_t param_index(const struct plan *plan, struct word name)
{
    size_t i = 0;
    while (i < plan->policy.param_count && !word_is(name, plan->params[i].name)) {
        i++;
    }
    return i;
}

static bool append(struct reading *reading, struct word text)
{
    if (text.length > LONGEST_LINE - reading->length) {
        return parser_fail(&reading->parser, "a line has at most %d characters", LONGEST_LINE);
    }
    memcpy(reading->line + reading->length, text.text, text.length);
    reading->length += text.length;
    reading->line[reading->length] = '\0';
    return true;
}

/* `after_dollar` starts with a parameter's name, which it loses. */
static bool append_value(struct reading *reading, struct word *after_dollar)
{
    const struct plan *plan = reading->parser.plan;
    struct word name = {after_dollar->text, 0};
    while (name.length < after_dollar->length &&
           word_is_name((struct word){name.text, name.length + 1}, "_")) {
        name.length++;
    }
    const size_t index = param_index(plan, name);
    if (index == plan->policy.param_count) {
        return parser_fail(&reading->parser, "no earlier 'param' line names '$%.*s'",
                           word_precision(name), name.text);
    }
    reading->unused_since[index] = 0;
    *after_dollar = (struct word){name.text + name.length, after_dollar->length - name.length};
    return append(reading, (struct word){plan->values[index], strlen(plan->values[index])});
}

static bool append_word(struct reading *reading, struct word word)
{
    bool ok = reading->length == 0 || append(reading, (struct word){" ", 1});
    for (struct word plain; ok && word_split(&word, '$', &plain);) {
        ok = append(reading, plain) && (!word.text || append_value(reading, &word));
    }
    return ok;
}

/* Copies a line without its comment, with single spaces, and with its parameters' values. */
static bool load_line(struct reading *reading, struct word line)
{
    struct word statement;
    word_split(&line, '#', &statement);
    reading->length = 0;
    reading->line[0] = '\0';
    reading->parser.rest = reading->line;
    bool ok = true;
    for (struct word word; ok && word_split(&statement, ' ', &word);) {
        ok = word.length == 0 || append_word(reading, word);
    }
    return ok;
}

static const char *keep_rest(struct plan_parser *parser)
{
    return parser_keep(parser, (struct word){parser->rest, strlen(parser->rest)});
}

/* The last value that the arguments give the parameter, or else `initial`. */
static struct word value_for(const char *arguments, const char *name, struct word initial)
{
    for (struct key_value pair; parameters_next(&arguments, &pair);) {
        initial = word_is(pair.key, name) ? pair.value : initial;
    }
    return initial;
}

static bool parse_param(struct reading *reading)
{
    struct plan_parser *parser = &reading->parser;
    struct plan *plan = parser->plan;
    const size_t index = plan->policy.param_count;
    const struct word name = parser_next(parser);
    const struct word initial = parser_next(parser);
    if (!word_is_name(name, "_") || initial.length == 0) {
        return parser_fail(parser,
                           "write 'param NAME VALUE', with letters, digits and '_' in NAME");
    }
    if (param_index(plan, name) < index || word_is(name, "guard")) {
        return parser_fail(parser, "there is a parameter called '%.*s' already",
                           word_precision(name), name.text);
    }
    if (index == VMSIM_POLICY_MAX_PARAMS) {
        return parser_fail(parser, "a plan has at most %d parameters", VMSIM_POLICY_MAX_PARAMS);
    }
    vmsim_policy_param_t *param = &plan->params[index];
    param->words = &plan->values[index];
    param->name = parser_keep(parser, name);
    param->summary = param->name ? keep_rest(parser) : NULL;
    if (!param->summary) {
        return false;
    }
    const struct word value = value_for(reading->arguments, param->name, initial);
    if (value.length == 0 || memchr(value.text, ' ', value.length)) {
        return parser_fail(parser, "the value given for %s must be one word", param->name);
    }
    plan->values[index] = parser_keep(parser, value);
    plan->policy.param_count++;
    reading->unused_since[index] = parser->line;
    return plan->values[index] != NULL;
}

/* Reads a line of the tree or of the rules, and keeps its text for vmsim_plan_line_at. */
static bool parse_listed(struct reading *reading, enum keyword keyword)
{
    struct plan_parser *parser = &reading->parser;
    vmsim_plan_line_t line = {
        .text = parser_keep(parser, (struct word){reading->line, reading->length})};
    bool ok = line.text != NULL;
    if (keyword == KEYWORD_PLACE) {
        ok = ok && parse_rule(parser);
    } else {
        ok = ok && (keyword == KEYWORD_ROOT ? parse_root : parse_region)(parser, &line);
    }
    parser->plan->lines[parser->plan->line_count++] = line;
    return ok;
}

static bool parse_line(struct reading *reading)
{
    struct plan_parser *parser = &reading->parser;
    uint32_t keyword;
    if (!parser_choice(parser, parser_next(parser), keywords, "word that starts a line of a plan",
                       &keyword)) {
        return false;
    }
    switch (keyword) {
    case KEYWORD_VERSION:
        return strcmp(parser->rest, "1") == 0 ||
               parser_fail(parser, "this vmsim reads version 1 of plans, not '%.20s'",
                           parser->rest);
    case KEYWORD_SUMMARY:
        parser->plan->policy.summary = keep_rest(parser);
        return parser->plan->policy.summary != NULL;
    case KEYWORD_PARAM:
        return parse_param(reading);
    default:
        return parse_listed(reading, keyword);
    }
}

static bool check_arguments(const struct reading *reading)
{
    const struct plan *plan = reading->parser.plan;
    struct message *error = reading->parser.error;
    const char *rest = reading->arguments;
    for (struct key_value pair; parameters_next(&rest, &pair);) {
        if (param_index(plan, pair.key) == plan->policy.param_count &&
            !word_is(pair.key, "guard")) {
            message_add(error, "%s has no parameter '%.*s'; choose from", reading->parser.path,
                        word_precision(pair.key), pair.key.text);
            for (size_t i = 0; i < plan->policy.param_count; i++) {
                message_add_choice(error, plan->params[i].name);
            }
            message_add_choice(error, "guard");
            return false;
        }
    }
    return true;
}

/* A sweep over a parameter that nothing uses would give equal rows, and look like a finding. */
static bool check_whole(struct reading *reading)
{
    struct plan_parser *parser = &reading->parser;
    for (size_t i = 0; i < parser->plan->policy.param_count; i++) {
        if (reading->unused_since[i] != 0) {
            parser->line = reading->unused_since[i];
            return parser_fail(parser, "no line uses '$%s'", parser->plan->params[i].name);
        }
    }
    if (parser->plan->line_count == 0) {
        message_add(parser->error, "%s: the plan has no root, region or place line", parser->path);
        return false;
    }
    return check_arguments(reading);
}

static size_t count_statements(const char *text)
{
    size_t count = 0;
    struct word rest = {text, strlen(text)};
    for (struct word line; word_split(&rest, '\n', &line);) {
        const size_t indent = strspn(line.text, " ");
        count += indent < line.length && line.text[indent] != '#';
    }
    return count;
}

/* Gives a plan that has only its root, and room for that many lines. Null if memory is short. */
static struct plan *plan_create(size_t statements)
{
    struct plan *plan = calloc(1, sizeof *plan);
    if (!plan) {
        return NULL;
    }
    plan->regions = calloc(min_u64(statements + 1, MAX_PLAN_REGIONS), sizeof *plan->regions);
    plan->rules = calloc(statements + 1, sizeof *plan->rules);
    plan->lines = calloc(statements + 1, sizeof *plan->lines);
    if (!plan->regions || !plan->rules || !plan->lines) {
        plan_destroy(plan);
        return NULL;
    }
    plan->policy = (vmsim_policy_t){.summary = "A region plan", .params = plan->params};
    plan->regions[plan->region_count++] =
        (struct region_spec){.name = "root", .extent = EXTENT_ALL};
    (void)vmsim_policy_configure(&policy_linux, &plan->regions->policy);
    return plan;
}

struct plan *plan_parse(struct plan_source source, struct message *error)
{
    struct plan *plan = plan_create(count_statements(source.text));
    if (!plan) {
        message_add(error, "%s: out of memory", source.path);
        return NULL;
    }
    struct reading reading = {.parser = {.plan = plan, .path = source.path, .error = error},
                              .arguments = source.arguments};
    plan->policy.name =
        parser_keep(&reading.parser, (struct word){source.path, strlen(source.path)});
    bool ok = plan->policy.name != NULL;
    struct word rest = {source.text, strlen(source.text)};
    for (struct word line; ok && word_split(&rest, '\n', &line);) {
        reading.parser.line++;
        ok = load_line(&reading, line) && (reading.length == 0 || parse_line(&reading));
    }
    if (!ok || !check_whole(&reading)) {
        plan_destroy(plan);
        return NULL;
    }
    plan_policy_complete(plan);
    return plan;
}

void plan_destroy(struct plan *plan)
{
    if (plan) {
        plan_free_strings(plan);
        free(plan->regions);
        free(plan->rules);
        free(plan->lines);
        free(plan);
    }
}
