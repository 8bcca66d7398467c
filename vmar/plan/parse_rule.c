#include "vmar/plan/parse_rule.h"

#include "vmar/plan/rule.h"

#include <string.h>

/* The words of a rule: the quantities, then the traits, then the rest. */
enum rule_word {
    FIRST_TRAIT_WORD = QUANTITY_COUNT,
    WORD_KIND = FIRST_TRAIT_WORD + TRAIT_COUNT,
    WORD_PROT,
    WORD_FULL,
    WORD_IGNORE_HINT,
};

static const char *const rule_words[] = {
    [QUANTITY_SIZE] = "size",
    [QUANTITY_OFFSET] = "offset",
    [QUANTITY_TAG] = "tag",
    [QUANTITY_TASK] = "task",
    [QUANTITY_LIFETIME] = "lifetime",
    [QUANTITY_FINAL_SIZE] = "final-size",
    [FIRST_TRAIT_WORD + TRAIT_STACK] = "stack",
    [FIRST_TRAIT_WORD + TRAIT_NO_RESERVE] = "noreserve",
    [FIRST_TRAIT_WORD + TRAIT_SHARED_WRITES] = "shared",
    [FIRST_TRAIT_WORD + TRAIT_HINTED] = "hinted",
    [FIRST_TRAIT_WORD + TRAIT_EVER_EXECUTABLE] = "ever-executable",
    [FIRST_TRAIT_WORD + TRAIT_FREED] = "freed",
    [WORD_KIND] = "kind",
    [WORD_PROT] = "prot",
    [WORD_FULL] = "full",
    [WORD_IGNORE_HINT] = "ignore-hint",
    NULL,
};

/* Reads N, LOW..HIGH, LOW.. or ..HIGH. */
static bool read_bounds(struct plan_parser *parser, struct word value, struct bounds *bounds)
{
    const char *dots = memmem(value.text, value.length, "..", 2);
    if (!dots) {
        return parser_size(parser, value, &bounds->least) &&
               parser_size(parser, value, &bounds->most);
    }
    const struct word low = {value.text, (size_t)(dots - value.text)};
    const struct word high = {dots + 2, value.length - low.length - 2};
    if ((low.length > 0 && !parser_size(parser, low, &bounds->least)) ||
        (high.length > 0 && !parser_size(parser, high, &bounds->most))) {
        return false;
    }
    return bounds->least <= bounds->most ||
           parser_fail(parser, "no number is in '%.*s'; write LOW..HIGH", word_precision(value),
                       value.text);
}

static bool read_kinds(struct plan_parser *parser, struct word list, uint64_t *kinds)
{
    static const char *const words[] = {[VMSIM_KIND_ANONYMOUS] = "anonymous",
                                        [VMSIM_KIND_FILE] = "file",
                                        [VMSIM_KIND_SHARED] = "shared",
                                        [VMSIM_KIND_REGION] = "region",
                                        NULL};
    *kinds = 0;
    for (struct word word; word_split(&list, ',', &word);) {
        uint32_t kind;
        if (!parser_choice(parser, word, words, "kind of request", &kind)) {
            return false;
        }
        *kinds |= bit_u64(kind);
    }
    return true;
}

/* The set of protections that a pattern such as "r?x" stands for, or 0 if it is no pattern. */
static uint64_t protections_like(struct word pattern)
{
    static const char letters[] = "rwx";
    static const vmsim_prot_t bits[] = {VMSIM_PROT_READ, VMSIM_PROT_WRITE, VMSIM_PROT_EXECUTE};
    uint64_t set = 0;
    for (vmsim_prot_t prot = 0; pattern.length == COUNT_OF(bits) && prot <= VMSIM_PROT_ALL;
         prot++) {
        bool matches = true;
        for (size_t i = 0; i < COUNT_OF(bits); i++) {
            matches &=
                pattern.text[i] == '?' || pattern.text[i] == (prot & bits[i] ? letters[i] : '-');
        }
        set |= matches ? bit_u64(prot) : 0;
    }
    return set;
}

static bool read_protections(struct plan_parser *parser, struct word list, uint64_t *protections)
{
    *protections = 0;
    for (struct word pattern; word_split(&list, ',', &pattern);) {
        if (protections_like(pattern) == 0) {
            return parser_fail(parser,
                               "a protection is written like r-x, with ? where either will do, "
                               "unlike '%.*s'",
                               word_precision(pattern), pattern.text);
        }
        *protections |= protections_like(pattern);
    }
    return true;
}

static bool read_when_full(struct plan_parser *parser, struct word value, struct rule *rule)
{
    static const char *const words[] = {
        [FULL_FAIL] = "fail", [FULL_NEXT] = "next", [FULL_GROW] = "grow", NULL};
    uint32_t index;
    if (!parser_choice(parser, value, words, "value for full", &index)) {
        return false;
    }
    rule->when_full = index;
    return rule->when_full != FULL_GROW ||
           (rule->region->extent != EXTENT_ALL && !rule->region->is_pinned) ||
           parser_fail(parser, "there can be no second region like '%s', so it cannot grow",
                       rule->region->name);
}

static bool is_trait(uint32_t word)
{
    return word >= FIRST_TRAIT_WORD && word < WORD_KIND;
}

static bool read_value(struct plan_parser *parser, uint32_t word, struct word value,
                       struct rule *rule)
{
    switch (word) {
    case WORD_KIND:
        return read_kinds(parser, value, &rule->kinds);
    case WORD_PROT:
        return read_protections(parser, value, &rule->protections);
    case WORD_FULL:
        return read_when_full(parser, value, rule);
    case WORD_IGNORE_HINT:
        rule->ignores_hint = true;
        return true;
    default:
        rule->needs_foresight |= word >= FIRST_FORESEEN_QUANTITY;
        return read_bounds(parser, value, &rule->bounds[word]);
    }
}

static bool read_condition(struct plan_parser *parser, struct word text, struct rule *rule,
                           uint64_t *given)
{
    const bool negated = text.text[0] == '!';
    const struct key_value pair =
        word_as_option((struct word){text.text + negated, text.length - negated});
    uint32_t word;
    if (!parser_choice(parser, pair.key, rule_words, "condition or option of a rule", &word) ||
        !parser_check_option(parser, pair, !is_trait(word) && word != WORD_IGNORE_HINT, word,
                             given)) {
        return false;
    }
    if (!is_trait(word)) {
        return negated ? parser_fail(parser, "'!' goes only before a flag, such as stack")
                       : read_value(parser, word, pair.value, rule);
    }
    const uint32_t trait = word - FIRST_TRAIT_WORD;
    *(negated ? &rule->forbidden_traits : &rule->required_traits) |= bit_u64(trait);
    rule->needs_foresight |= trait >= FIRST_FORESEEN_TRAIT;
    return true;
}

bool parse_rule(struct plan_parser *parser)
{
    const struct word name = parser_next(parser);
    if (name.length == 0) {
        return parser_fail(parser, "a region's name must follow 'place'");
    }
    const struct region_spec *region = parser_region(parser, name);
    if (!region) {
        return false;
    }
    struct rule rule = rule_for_everything(region);
    uint64_t given = 0;
    for (struct word word; (word = parser_next(parser)).length > 0;) {
        if (!read_condition(parser, word, &rule, &given)) {
            return false;
        }
    }
    parser->plan->rules[parser->plan->rule_count++] = rule;
    return true;
}
