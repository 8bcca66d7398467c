/* The language of region plans: its mistakes, its parameters, and the ways to save a file. */
#include "base/arith.h"
#include "tests/support/plan_file.h"

#include <unistd.h>

static const char *mistake_in(const char *policy)
{
    static char error[1024];
    vmsim_policy_config_t config;
    EXPECT_EQ(vmsim_policy_parse(policy, &config, error, sizeof error), VMSIM_INVALID_ARGS);
    return error;
}

static const vmsim_policy_t *parse(const char *policy)
{
    char error[1024];
    vmsim_policy_config_t config;
    EXPECT_SOUND(vmsim_policy_parse(policy, &config, error, sizeof error) == VMSIM_OK ? NULL
                                                                                      : error);
    return config.policy;
}

TEST(a_mistake_names_its_line)
{
    static const char *const cases[][2] = {
        {"regoin b 1M", "did you mean 'region'?"},
        {"vmsim-plan 2", "version 1 of plans, not '2'"},
        {"region", "a region's name"},
        {"region 9b 1M", "a region's name"},
        {"region a_name_that_is_much_too_long 1M", "up to 20"},
        {"region a 1M", "called 'a' already"},
        {"region root 1M", "called 'root' already"},
        {"region b", "a size must follow"},
        {"region b size=1M", "a size must follow"},
        {"region b 0", "more than 0"},
        {"region b 1.5G", "'1.5G' is no number"},
        {"region b 0xffffffffffffffff", "more than 2^60"},
        {"region b fit+", "'' is no number"},
        {"region b 1M align=3K", "power of two"},
        {"region b 1M align", "needs '=' and a value"},
        {"region b 1M compact=1", "takes no value"},
        {"region b 1M compact compact", "given twice"},
        {"region b 1M in=b", "'b' is no region"},
        {"region b 2G in=a", "does not fit"},
        {"region b 1M in=a at=1G", "does not fit"},
        {"region b 1M at=0x140000000 align=2G", "multiple of"},
        {"region b 1M at=4G", "overlaps 'a'"},
        {"region b 1M at=8G per=thread", "one place"},
        {"region b 1M below=4K", "too large"},
        {"region b all per=thread", "sets no room apart"},
        {"region b fit per=file", "only be per=block"},
        {"region b 1M per=process", "choose from thread, file, size, block"},
        {"region b 1M policy=frist-fit", "did you mean 'first-fit'?"},
        {"region b 1M policy=near-code", "unknown policy"},
        {"region b 1M policy=zircon:compact=0+8", "make it a 'param'"},
        {"root policy=random", "before its regions"},
        {"place", "must follow 'place'"},
        {"place b", "'b' is no region"},
        {"place a stak", "did you mean 'stack'?"},
        {"place a stack !stack", "given twice"},
        {"place a !size=4K", "only before a flag"},
        {"place a size=2M..1M", "no number is in"},
        {"place a kind=file,", "'' is no kind"},
        {"place a prot=rx", "like r-x"},
        {"place a full=grow", "cannot grow"},
        {"place a size=$big", "names '$big'"},
        {"param big", "param NAME VALUE"},
        {"param guard 1", "already"},
        {"param big 1M", "no line uses '$big'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *path = plan_file("# Line 1\n\nregion a 1G at=4G\n%s\nplace a\n", cases[i][0]);
        char place[64];
        snprintf(place, sizeof place, "%s:4: ", path);
        EXPECT_TEXT(mistake_in(path), place);
        EXPECT_TEXT(mistake_in(path), cases[i][1]);
    }
}

TEST(what_is_no_plan_is_explained)
{
    EXPECT_TEXT(mistake_in(plan_file("# Nothing\n")), "has no root, region or place line");
    EXPECT_TEXT(mistake_in(plan_file("root %03000d\n", 0)), ":1: a line has at most 2047");
    EXPECT_TEXT(mistake_in("./missing.plan"), "cannot read plan ./missing.plan: No such file");
    EXPECT_TEXT(mistake_in("/dev/null"), "must be a regular file");
    EXPECT_TEXT(mistake_in("split.plan"), "as in ./split.plan");
    EXPECT_TEXT(mistake_in("nearcode"), "did you mean 'near-code'?");
    EXPECT_TEXT(mistake_in("fuchsia:bits=1"), "no parameter 'bits'; choose from entropy, guard");
    EXPECT_TEXT(mistake_in("fuchsia:entropy="), "must be one word");
    EXPECT_TEXT(mistake_in("fuchsia:entropy=99"), "fuchsia:5: '99' is no value for entropy");
}

TEST(parameters_take_the_place_of_their_names)
{
    const char *path = plan_file("param n 2\nparam p zircon\nregion a $n$n0K policy=$p\n");
    EXPECT_TEXT(mistake_in(path), "names '$n0K'");
    path = plan_file("param n 2M\nparam p zircon\nregion a  $n\tpolicy=$p:guard=1 # $x\n");
    ck_assert_str_eq(vmsim_plan_line_at(parse(path), 0)->text, "region a 2M policy=zircon:guard=1");
    char text[64];
    snprintf(text, sizeof text, "%s:p=buddy:n=1G", path);
    const vmsim_plan_line_t *line = vmsim_plan_line_at(parse(text), 0);
    ck_assert_str_eq(line->text, "region a 1G policy=buddy:guard=1");
    ck_assert_str_eq(line->config->policy->name, "buddy");
    EXPECT(!vmsim_plan_line_at(parse(text), 1) && !vmsim_plan_line_at(parse("buddy"), 0));
}

TEST(an_edited_plan_is_read_again)
{
    const struct log_file file = log_file_create("region a 1M\n", 12);
    const vmsim_policy_t *before = parse(file.path);
    EXPECT(parse(file.path) == before);
    EXPECT_EQ(pwrite(file.descriptor, "2", 1, 9), 1);
    ck_assert_str_eq(vmsim_plan_line_at(parse(file.path), 0)->text, "region a 2M");
    ck_assert_str_eq(vmsim_plan_line_at(before, 0)->text, "region a 1M");
}

#define BYTES(text) \
    { \
        text, sizeof(text) - 1 \
    }

TEST(any_editor_may_save_a_plan)
{
    static const struct {
        const char *bytes;
        size_t size;
    } files[] = {
        BYTES("\xef\xbb\xbf#\r\nroot \r\n"),
        BYTES("# caf\xe9\rroot"),
        BYTES("\xc2\xa0root\t\n\x1a"),
        BYTES("\xff\xfer\0o\0o\0t\0\r\0\n\0"),
        BYTES("\xfe\xff\0r\0o\0o\0t\0#\x20\xac"),
        BYTES("r\0o\0o\0t\0"),
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const struct log_file file = log_file_create(files[i].bytes, files[i].size);
        ck_assert_str_eq(vmsim_plan_line_at(parse(file.path), 0)->text, "root");
    }
}

TEST(only_some_conditions_need_foresight)
{
    static const char *const foreseen[] = {"lifetime=..9", "final-size=1M..", "!freed",
                                           "ever-executable"};
    for (size_t i = 0; i < COUNT_OF(foreseen); i++) {
        EXPECT(vmsim_policy_needs_foresight(parse(plan_file("place root %s", foreseen[i]))));
    }
    EXPECT(!vmsim_policy_needs_foresight(parse(plan_file("place root task=1 hinted prot=??x"))));
    for (size_t i = 0; vmsim_plan_name_at(i); i++) {
        EXPECT(!vmsim_policy_needs_foresight(parse(vmsim_plan_name_at(i))));
    }
}
