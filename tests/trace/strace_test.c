/* The forms that a log comes in, and what happens to damaged ones. */
#include "tests/support/logs.h"

#include <stdlib.h>

static const struct trial lenient;

#define MAP_TWO "mmap(NULL, 8192, " ANON ") = 0x7f0000000000"
#define UNMAP_ONE "munmap(0x7f0000000000, 4096) = 0"

static void expect_two_calls(const char *log, struct trial trial)
{
    const struct outcome *o = replay_log(log, trial);
    ck_assert_msg(figure_of(o, METRIC_EVENTS) == 2 && figure_of(o, METRIC_DAMAGED_LINES) == 0 &&
                      figure_of(o, METRIC_PEAK_MAPPED_BYTES) == 2 * PAGE &&
                      figure_of(o, METRIC_FINAL_MAPPED_BYTES) == PAGE,
                  "misread: %.500s %s", log, o->messages);
}

TEST(prefixes_and_suffixes_make_no_difference)
{
    static const char *const forms[][2] = {
        {"", ""},
        {"123   ", ""},
        {"[pid   123] ", ""},
        {"123<node> ", ""},
        {"21:32:41 ", ""},
        {"123 21:32:41.230451 ", " <0.000013>"},
        {"1700000000.123456 ", ""},
        {"123      0.000123 ", ""},
        {"123 21:32:41 (+     0.000123) ", ""},
        {"123 [   9] [00007f12ab34cd56] ", ""},
        {"", "\n > /usr/lib/libc.so.6(mmap64+0x26) [0x101a26]"},
        {"", " \t\r"},
        {"\n\n", ""},
        {"50% done", ""},
        {"ok[pid 123] ", ""},
        {"1700000000 ", ""},
        {"done", ""},
        {"> ", ""},
        {"f(", ""},
        {"--- 1 of 2 [pid 123] 21:32:41 ", ""},
        {"123 futex(0x1000,FUTEX_WAIT,2,NULL,NULL,0)123 ", ""},
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        char log[600];
        snprintf(log, sizeof log, "%s" MAP_TWO "%s\n%s" UNMAP_ONE "%s", forms[i][0], forms[i][1],
                 forms[i][0], forms[i][1]);
        expect_two_calls(log, lenient);
    }
}

TEST(every_spelling_of_mmap_is_read)
{
    static const char *const calls[] = {
        "mmap2(NULL, 8192, " ANON ") = 0x7f0000000000",
        "mmap(0, 8192, 0x3, 0x22, -1, 0) = 0x7f0000000000",
        "mmap(NULL, 8192, 0x3 /* PROT_READ|PROT_WRITE */, 0x22 /* MAP_PRIVATE|MAP_ANONYMOUS */, "
        "-1, 0) = 0x7f0000000000",
        "mmap(NULL,8192,PROT_EXEC|PROT_READ,MAP_PRIVATE|MAP_DENYWRITE,3,0) = 0x00007f0000000000",
        "mmap(NULL, 8192, PROT_READ, MAP_SHARED, 3</tmp/a b, (c) = 1>, 0) = 0x7f0000000000",
        "mmap(NULL, 8192, PROT_READ, MAP_SHARED, 3</dev/zero<char 1:5>>, 0) = 0x7f0000000000",
        "mmap(NULL, 8192, PROT_READ, MAP_SHARED, 3</memfd:x>(deleted), 0) = 0x7f0000000000",
        "mmap(NULL, 8192, PROT_READ, MAP_PRIVATE|MAP_FUTURE|0x800000, 3, 0) = 0x7f0000000000",
        "5 mmap(NULL, 8192, " ANON
        " <unfinished ...>\n6 read(0,  <unfinished ...>\n5 <... mmap resumed> ) = 0x7f0000000000",
        "mmap(NULL, 8192, " ANON " <unfinished ...>\n[pid 5] <... mmap resumed>) = 0x7f0000000000",
        "mmap(NULL, 8192, " ANON "strace: Process 7 attached\n) = 0x7f0000000000",
        "mmap(NULL, 8192, " ANON
        "Process 7 attached\nProcess 8 attached\nhello\n) = 0x7f0000000000",
        "[pid 5] mmap(NULL, 8192, " ANON
        " <unfinished ...>\n50%<... mmap resumed>) = 0x7f0000000000",
        "write(1, \"mmap(NULL, 1, 0x3, 0x22, -1, 0) = 0x1000\", 9) = 9\n" MAP_TWO,
        "write(1, \"\\\" brk(0x1000) = 0x1000\", 9) = 9\n" MAP_TWO,
        MAP_TWO "\nread(3</tmp/a brk(1) exit_group(0)>, \"\", 1) = 0",
        " | 00000  62 72 6b 28 30 29  brk(0) |\n" MAP_TWO,
        "process_madvise(3, [], 0, MADV_COLD, 0) = 0\n" MAP_TWO,
    };
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        char log[600];
        snprintf(log, sizeof log, "%s\n" UNMAP_ONE "\n", calls[i]);
        expect_two_calls(log, lenient);
    }
}

TEST(encodings_and_line_ends_make_no_difference)
{
    expect_two_calls("\xef\xbb\xbf" MAP_TWO "\r\n" UNMAP_ONE "\r\n", lenient);
    expect_two_calls(MAP_TWO "\r" UNMAP_ONE "\r", lenient);
    static const char text[] = MAP_TWO "\r\n" UNMAP_ONE "\r\n";
    for (size_t big_endian = 0; big_endian < 2; big_endian++) {
        char wide[2 * sizeof text] = {0};
        wide[big_endian] = '\xff';
        wide[1 - big_endian] = '\xfe';
        for (size_t i = 0; text[i]; i++) {
            wide[2 + 2 * i + big_endian] = text[i];
        }
        expect_two_calls(wide, (struct trial){.length = sizeof wide});
        expect_two_calls(wide + 2, (struct trial){.length = sizeof wide - 2});
    }
}

TEST(a_damaged_call_is_reported_with_its_line_and_cause)
{
    static const char *const cases[][2] = {
        {"mmap(NULL, banana, " ANON ") = 0x1000", "mmap: the length is not a 64-bit number"},
        {"mmap(NULL, 18446744073709551616, " ANON ") = 0x1000",
         "the length is not a 64-bit number"},
        {"mmap(NULL, 18446744073709551615, " ANON ") = 0x1000", "no call with these arguments"},
        {"mmap(NULL, 0, " ANON ") = 0x1000", "no call with these arguments"},
        {"mmap(NULL, 1, PROT_RAED, MAP_PRIVATE, 3, 0) = 0x1000", "not a set of PROT_ flags"},
        {"mmap(NULL, 4096) = 0x1000", "an argument is missing"},
        {"mmap(NULL, 1, " ANON ") = 0x1001", "the result is not a page address"},
        {"mmap(NULL, 1, " ANON ") = 0xffffffffffff0000", "the result is too large"},
        {"mmap(NULL, 1, " ANON ") = 0x10zz", "the result is not a number"},
        {"mmap(NULL, 1, " ANON ")", "there is no result"},
        {"munmap(0x7f0000000000, 40 96) = 0", "stray characters"},
        {"mprotect(0x7f0000000000, 4096, PROT_READ?PROT_WRITE) = 0", "stray characters"},
        {"munmap(0x7f0000000001, 1) = 0", "no call with these arguments"},
        {"<... mmap resumed>) = 0x1000", "its start is not in the log"},
        {"9 mmap(NULL,1," ANON ")9 brk(NULL) = 0x1000", "another thread's call is mixed"},
        {"clone3(0x7ffe0000, 88) = 9", "the flags are not shown"},
        {"9 munmap(0x1000, 1 <unfinished ...>", "never resumed"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char log[600];
        snprintf(log, sizeof log, MAP_TWO "\n%s\n" UNMAP_ONE "\n", cases[i][0]);
        const struct outcome *o = replay_log(log, lenient);
        EXPECT_TEXT(o->messages, cases[i][1]);
        EXPECT_TEXT(o->messages, ":2: warning: ");
        EXPECT_FIGURE(o, DAMAGED_LINES, 1);
        EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, PAGE);
        o = replay_log(log, (struct trial){.strict = true});
        EXPECT(!o->ok);
        EXPECT_TEXT(o->messages, ":2: error: ");
    }
}

TEST(a_log_cut_off_anywhere_in_a_call_replays_up_to_there)
{
    static const char log[] = MAP_TWO "\nmmap(NULL, 4096, " ANON ") = 0x7f1000100000";
    for (size_t length = sizeof MAP_TWO + sizeof "mmap"; length < sizeof log - 1; length++) {
        const struct outcome *o = replay_log(log, (struct trial){.length = length});
        EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 2 * PAGE);
        EXPECT_TEXT(o->messages, ":2: warning: mmap: the log is cut off");
    }
}

TEST(a_file_with_no_memory_call_is_an_error)
{
    static const char *const logs[] = {"", "hello\n", "execve(\"/bin/true\", [], NULL) = 0\n",
                                       "mmap(NULL, 1, " ANON ") = -1 EINVAL (Invalid)\n"};
    for (size_t i = 0; i < COUNT_OF(logs); i++) {
        const struct outcome *o = replay_log(logs[i], lenient);
        EXPECT(!o->ok);
        EXPECT_TEXT(o->messages, "error: no successful memory call");
    }
}

TEST(the_flags_of_a_clone_are_found_wherever_a_version_puts_them)
{
    static const char *const clones[] = {
        "7 clone( <unfinished ...>\n7 <... clone resumed> child_stack=0x1, flags=CLONE_VM) = 8",
        "7 clone(0x3d0f00, 0x7f00, 0, 0, 0) = 0x8",
        "7 clone(child_stack=0x1, flags=0x3d0f00) = 8",
    };
    for (size_t i = 0; i < COUNT_OF(clones); i++) {
        char log[600];
        snprintf(log, sizeof log, "7 " MAP_TWO "\n%s\n8 " UNMAP_ONE "\n", clones[i]);
        expect_two_calls(log, lenient);
    }
}

TEST(a_number_before_a_call_is_a_pid_only_if_the_log_bears_that_out)
{
    const struct outcome *o = replay_log("brk(NULL) = 0x1000\nbrk(NULL) = 0x1000\n42 " MAP_TWO
                                         "\nfork() = 8\n8 " UNMAP_ONE "\n",
                                         lenient);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 2 * PAGE + PAGE);
    expect_only_the_estimates_note(o);
}

TEST(under_qemu_a_fork_returns_twice_and_a_thread_exits_under_its_processs_pid)
{
    const struct outcome *o = replay_log("7 " MAP_TWO "\n7 vfork(1,2) = 0\n = 0\n = 8\n8 exit(0)\n"
                                         "8 execve(\"a\",{NULL}) = 8\n7 clone(0x11,0) = 0\n = 9\n"
                                         "9 exit(0)\n = 0\n9 " UNMAP_ONE "\n",
                                         lenient);
    EXPECT_FIGURE(o, ADDRESS_SPACES, 3);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 2 * PAGE + PAGE);
    expect_only_the_estimates_note(o);
}

/* The second half of the file follows the first, so the two merge. */
TEST(a_32_bit_log_may_have_offsets_in_pages_and_signed_addresses)
{
    const struct outcome *o =
        replay_log("7 mmap2(NULL,8192,PROT_READ,MAP_PRIVATE,3,0x1) = 0xe0000000\n"
                   "7 mmap2(0xe0001000,4096,PROT_READ,MAP_PRIVATE|MAP_FIXED,3,0x2) = 0xe0001000\n"
                   "7 mremap(-536870912,8192,12288,1,0,0) = -536870912\n",
                   (struct trial){.arch = "i386"});
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 1);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 3 * PAGE);
}

TEST(other_text_gets_one_note)
{
    const struct outcome *o = replay_log(MAP_TWO "\n$ strace ls\nnotes.txt\n", lenient);
    EXPECT_FIGURE(o, EVENTS, 1);
    EXPECT_TEXT(o->messages, ":2: note: this line is not strace's output; 2 such");
}

TEST(a_log_from_another_address_space_suggests_its_architecture)
{
    EXPECT_TEXT(replay_log("mmap2(NULL, 1, " ANON ") = 0xf7f00000\n", lenient)->messages,
                "--arch i386");
    EXPECT_TEXT(replay_log("mmap2(NULL, 1, " ANON ") = 0xb7f00000\n", lenient)->messages,
                "--arch i386");
    EXPECT_TEXT(replay_log(MAP_TWO, (struct trial){.arch = "i386"})->messages, "--arch x86-64");
}

TEST(a_bracket_in_a_string_is_no_other_threads_call)
{
    const struct outcome *o = replay_log(
        "1 " MAP_TWO "\n1 execve(\"/bin/cat\", [\"cat\", \"scan(1)2 copy(a).txt\"], 0x7ffd) = 0\n",
        lenient);
    EXPECT_FIGURE(o, ADDRESS_SPACES, 2);
    EXPECT_FIGURE(o, DAMAGED_LINES, 0);
}

TEST(a_child_in_a_pid_namespace_is_known_by_the_pid_that_strace_sees)
{
    const struct outcome *o =
        replay_log("100 " MAP_TWO "\n100 fork() = 2 /* 101 in strace's PID NS */\n"
                   "101 execve(\"/bin/true\", [], 0x7ffd) = 0\n",
                   lenient);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 2 * PAGE);
}
