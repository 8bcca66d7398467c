/* Every command and option that writes a file: whole or not at all, and never over an input. */
#include "tests/support/logs.h"
#include "tests/support/shell.h"

#include <stdlib.h>

/* Each writes more than 512 bytes to "$1", and reads the file `in`, if any. */
static const struct {
    const char *command;
    const char *input;
} writers[] = {
    {"compare in -o \"$1\"", "log"},
    {"compare in --format json -o \"$1\"", "log"},
    {"compare in --format csv -o \"$1\"", "log"},
    {"compare in --html \"$1\"", "log"},
    {"replay in --policy linux --html \"$1\"", "log"},
    {"replay in --policy linux --placements \"$1\"", "log"},
    {"validate in --placements \"$1\"", "log"},
    {"merge in -o \"$1\"", "results"},
    {"merge in --html \"$1\"", "results"},
    {"convert in -o \"$1\"", "log"},
    {"record -o \"$1\" -- cat in", "log"},
    {"generate churn -o \"$1\"", NULL},
};

/* `write FILE` runs the writer with its messages as output. `out` holds an earlier result. */
static int shell(int writer, const char *script)
{
    setenv("WRITER", writers[writer].command, 1);
    setenv("INPUT", writers[writer].input ? writers[writer].input : "log", 1);
    return shell_after("exec 2>&1\n"
                       "write() { eval \"vmsim $WRITER\" 2>&1 >/dev/null; }\n"
                       "cp \"$TRACES\"/gcc.strace log; cp \"$RELEASED\"/results.json results\n"
                       "cp $INPUT in; chmod u+w *; echo earlier >out",
                       script);
}

#define EXPECT_SUCCESS(script) ck_assert_msg(shell(_i, script) == 0, "%.1000s", output)
#define NOTHING_LEFT "test \"$(ls -A | grep -v partial | xargs)\" = 'in log out results'"

TEST_EACH(a_new_result_replaces_the_old_one_through_a_link_and_keeps_its_mode, COUNT_OF(writers))
{
    EXPECT_SUCCESS(
        "chmod 640 out; ln -s out link; ln -s new dangling; write link && write dangling &&"
        "test -L link -a -L dangling -a -s new && ! grep -qx earlier out &&"
        "test $(stat -c %a out) = 640 && rm link dangling new && " NOTHING_LEFT);
}

/* A limit on file size fails a write just as a full disk does. */
TEST_EACH(a_write_that_fails_is_reported_and_the_earlier_file_survives, COUNT_OF(writers))
{
    EXPECT_SUCCESS(
        "(ulimit -f 1; write out); test $? = 1 && grep -qx earlier out && " NOTHING_LEFT);
    EXPECT_TEXT(output, "cannot write out: File too large");
    EXPECT_SUCCESS("write /dev/full; test $? = 1");
    EXPECT_TEXT(output, "cannot write /dev/full: No space left");
    EXPECT_SUCCESS("write missing/out; test $? = 1");
    EXPECT_TEXT(output, "cannot write missing/out: No such file");
}

TEST_EACH(no_name_of_an_input_is_overwritten, COUNT_OF(writers) - 1)
{
    EXPECT_SUCCESS(
        "ln in hard; ln -s in soft; for name in in ./in hard soft; do\n"
        "write $name >said; test $? = 1 && grep -q 'is an input' said && cmp in $INPUT ||"
        " exit 1; done");
}

/* Descriptor 4 is a pipe whose reader has gone. */
#define CLOSED_PIPE "mkfifo pipe; exec 3<>pipe 4>pipe 3<&-\n"

TEST(a_closed_pipe_or_a_full_disk_on_standard_output_is_reported)
{
    static const char *const commands[] = {"compare log",
                                           "compare log --format json",
                                           "replay log --policy linux --maps",
                                           "validate log",
                                           "entropy log --policy linux --seeds 2 --format json",
                                           "merge results",
                                           "convert log",
                                           "generate churn:steps=1T",
                                           "policies",
                                           "--help"};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        setenv("COMMAND", commands[i], 1);
        EXPECT_SUCCESS(CLOSED_PIPE
                       "vmsim $COMMAND >&4; echo $?; vmsim $COMMAND >/dev/full; echo $?");
        EXPECT_TEXT(output, "cannot write to standard output: Broken pipe\n1\n");
        EXPECT_TEXT(output, "cannot write to standard output: No space left on device\n1\n");
    }
}

TEST(inputs_that_are_not_plain_operands_are_safe_too)
{
    static const char *const commands[] = {
        "vmsim convert - -o in <in",
        "vmsim convert in >>in",
        "ln in out.partial; vmsim compare out.partial -o out",
        "ln -s in out.partial; vmsim compare in -o out",
        "ln in part.7; vmsim convert part -o part.7",
        "PATH=$PWD:$PATH; vmsim record -o ./in -- in",
        "vmsim record -o in -- cat <in",
    };
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        setenv("STEPS", commands[i], 1);
        EXPECT_SUCCESS("eval \"$STEPS\"; test $? = 1 && cmp in log");
        EXPECT_TEXT(output, "is an input");
    }
}

TEST(two_outputs_cannot_share_a_file)
{
    EXPECT_SUCCESS("ln -s new link; vmsim compare in -o new --html link; test $? = 1 -a ! -e new");
    EXPECT_TEXT(output, "new and link are one file");
    EXPECT_SUCCESS("vmsim compare in -o /dev/null --html /dev/null");
}

TEST(standard_output_by_name_is_added_to_and_not_replaced)
{
    EXPECT_SUCCESS("vmsim convert in -o /dev/stdout >>out; head -n 2 out");
    ck_assert_str_eq(output, "earlier\nvmsim-trace 2\n");
}

/* The pipe opens only once the command has its output open. */
TEST(a_killed_command_leaves_the_earlier_file)
{
    EXPECT_SUCCESS(
        "mkfifo pipe; \"$VMSIM\" convert pipe -o out & exec 3>pipe; cat log log log log >&3\n"
        "kill -9 $!; wait; grep -qx earlier out");
}

TEST(an_input_that_turns_out_bad_leaves_the_earlier_file)
{
    EXPECT_SUCCESS("gzip <log | head -c -9 >in; for command in convert compare; do\n"
                   "vmsim $command in -o out; test $? = 1 && grep -qx earlier out || exit 1; "
                   "done\n" NOTHING_LEFT);
}
