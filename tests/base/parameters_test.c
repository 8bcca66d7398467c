/* The text "name:key=value", as docs/policies.md and docs/workloads.md describe it. */
#include "base/arith.h"
#include "base/parameters.h"
#include "tests/support/harness.h"

static struct word word(const char *text)
{
    return (struct word){text, strlen(text)};
}

TEST(a_name_ends_at_a_colon_unless_that_is_in_a_folder)
{
    static const char *const cases[][2] = {
        {"", ""},
        {"linux", "linux"},
        {"linux:thp=off", "linux"},
        {":thp=off", ""},
        {"linux:key=a/b", "linux"},
        {"./mine.so:guard=1", "./mine.so"},
        {"/runs/12:30/mine.so", "/runs/12:30/mine.so"},
        {"/runs/12:30/mine.so:guard=1", "/runs/12:30/mine.so"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct word name = parameters_name(cases[i][0]);
        EXPECT(name.text == cases[i][0] && word_is(name, cases[i][1]));
    }
}

TEST(pairs_come_in_order_and_either_half_may_be_empty)
{
    static const char *const pairs[][2] = {{"a", "1"}, {"bare", ""}, {"", ""},     {"c", "x=y"},
                                           {"", "2"},  {"d", ""},    {"e", "1+2"}, {"", ""}};
    const char *rest = ":a=1:bare::c=x=y:=2:d=:e=1+2:";
    struct key_value pair;
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        EXPECT(parameters_next(&rest, &pair));
        EXPECT(word_is(pair.key, pairs[i][0]) && word_is(pair.value, pairs[i][1]));
    }
    EXPECT(!parameters_next(&rest, &pair));
}

TEST(a_value_is_a_number_within_its_limits_or_one_of_the_words)
{
    const struct value_range numbers = {2, 4096, NULL};
    const struct value_range words = {0, 1, (const char *const[]){"off", "on", "beyond"}};
    uint64_t value;
    EXPECT(parameters_value(word("2"), numbers, &value) && value == 2);
    EXPECT(parameters_value(word("4K"), numbers, &value) && value == 4096);
    EXPECT(parameters_value((struct word){"34", 1}, numbers, &value) && value == 3);
    EXPECT(parameters_value(word("off"), words, &value) && value == 0);
    EXPECT(parameters_value(word("on"), words, &value) && value == 1);
    static const char *const neither[] = {"", "1", "4097", "o", "onward", "ON", "beyond"};
    for (size_t i = 0; i < COUNT_OF(neither); i++) {
        EXPECT(!parameters_value(word(neither[i]), numbers, &value));
        EXPECT(!parameters_value(word(neither[i]), words, &value));
    }
}

TEST(a_message_lists_its_choices_and_keeps_within_any_buffer)
{
    static const char expected[] = "not 7; try off, on, auto; or x";
    for (size_t size = 0; size <= sizeof expected; size++) {
        char buffer[sizeof expected + 1];
        memset(buffer, '#', sizeof buffer);
        struct message message = message_begin(buffer, size);
        message_add(&message, "not %d; try", 7);
        message_add_words(&message, (struct value_range){0, 1, (const char *const[]){"off", "on"}});
        message_add_words(&message, (struct value_range){0, UINT64_MAX, NULL});
        message_add_choice(&message, "auto");
        message_add(&message, "; or");
        message_add_choice(&message, "x");
        EXPECT_EQ(buffer[size], '#');
        EXPECT(size == 0 || word_is((struct word){expected, size - 1}, buffer));
    }
    struct message nowhere = message_begin(NULL, 100);
    message_add_choice(&nowhere, "x");
}
