/* The logs of tracers other than strace. samples/record says how the recorded ones were made. */
#include "tests/support/samples.h"
#include "tests/support/shell.h"

static const struct trial first_fit;

static const char *const recordings[] = {"program.ltrace", "decorated.ltrace", "program.perf",
                                         "program.gvisor"};

/* The forked child has blocks of 4, 2 and 8 GiB. The C library and a stack add under 16 MiB. */
TEST_EACH(every_tracer_sees_the_program_as_strace_does, COUNT_OF(recordings))
{
    const struct metrics expected = replay_log(sample("program.strace"), first_fit)->metrics;
    const struct outcome *o = replay_log(sample(recordings[_i]), (struct trial){.strict = true});
    EXPECT_EQ(figure_of(o, METRIC_PEAK_MAPPED_BYTES) / (16 * MIB), 14 * GIB / (16 * MIB));
    EXPECT_FIGURE(o, ADDRESS_SPACES, 3);
    EXPECT_FIGURE(o, FAILED_CALLS, 2);
    EXPECT_FIGURE(o, RECORDED_FAILURES, 1);
    static const enum metric same[] = {METRIC_EVENTS, METRIC_PEAK_MAPPED_BYTES, METRIC_PLACEMENTS,
                                       METRIC_PEAK_MAPPINGS, METRIC_PEAK_ACCESSIBLE_BYTES};
    for (size_t i = 0; i < COUNT_OF(same); i++) {
        EXPECT_EQ(figure_of(o, same[i]), expected.of[same[i]].whole);
    }
    EXPECT(!strstr(o->messages, "warning") && !strstr(o->messages, "ignored"));
}

TEST(truss_is_read_with_freebsds_flags)
{
    const struct outcome *o = replay_log(sample("handmade.truss"), first_fit);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, 135168 + 65536 + PAGE + 2 * MIB + MIB);
    EXPECT_FIGURE(o, PEAK_ACCESSIBLE_BYTES, 135168 + 16384 + PAGE + 2 * MIB + MIB);
    EXPECT_FIGURE(o, ADDRESS_SPACES, 3);
    EXPECT_FIGURE(o, EVENTS, 9);
    EXPECT_FIGURE(o, FAILED_CALLS, 1);
    EXPECT_FIGURE(o, DAMAGED_LINES, 0);
    EXPECT_EQ(o->placements[2].address, 16 * MIB);
    EXPECT_EQ(o->placements[3].address, 2 * MIB);
    EXPECT_TEXT(o->messages, ":10: note: 1 memory call(s) are not modelled");
}

/* Linux would take 0x1042 for a file below 2 GiB, and 0x22 for anonymous memory. */
TEST(dtruss_is_read_with_macoss_flags)
{
    const struct outcome *o = replay_log(sample("handmade.dtruss"), first_fit);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, GIB + 64 * KIB + MIB);
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 6);
    EXPECT_FIGURE(o, ADDRESS_SPACES, 3);
    EXPECT_FIGURE(o, FAILED_CALLS, 1);
    EXPECT_FIGURE(o, DAMAGED_LINES, 0);
    EXPECT_EQ(o->placements[0].address, BOTTOM);
    EXPECT(!o->placements[1].failed);
    EXPECT_TEXT(o->messages, ":14: note: 1 process(es) have no fork in the log");
}

static char *folded(const char *text, size_t width)
{
    char *const result = malloc(2 * strlen(text) + 1);
    char *end = result;
    for (size_t column = 0; *text != '\0'; text++) {
        if (column == width && *text != '\n') {
            *end++ = '\n';
            column = 0;
        }
        *end++ = *text;
        column = *text == '\n' ? 0 : column + 1;
    }
    *end = '\0';
    return result;
}

TEST_EACH(truss_and_dtruss_are_joined_again_wherever_they_were_wrapped, 2)
{
    const char *clean = sample(_i == 0 ? "handmade.truss" : "handmade.dtruss");
    const struct metrics expected = replay_log(clean, first_fit)->metrics;
    for (size_t width = 60; width <= 100; width++) {
        char *log = folded(clean, width);
        const struct outcome *o = replay_log(log, first_fit);
        for (size_t i = 0; i < COUNT_OF(expected.of); i++) {
            ck_assert_msg(o->ok && o->metrics.of[i].whole == expected.of[i].whole,
                          "misread at width %zu: %.900s", width, o->messages);
        }
        free(log);
    }
}

/* Linux keeps a MAP_STACK mapping apart from its neighbours. */
TEST(linuxs_rules_are_not_applied_to_another_system)
{
    const char *log =
        "mmap(0x0,4096,PROT_READ|PROT_WRITE,MAP_ANON,-1,0x0) = 34359738368 (0x800000000)\n"
        "mmap(0x0,4096,PROT_READ|PROT_WRITE,MAP_STACK,-1,0x0) = 34359742464 (0x800001000)\n"
        "mlock(0x800000000,4096) = 0 (0x0)\n";
    EXPECT_FIGURE(replay_log(log, first_fit), PEAK_MAPPINGS, 1);
    const struct outcome *o = replay_log(log, (struct trial){.validate = true});
    EXPECT(o->ok && !o->metrics.of[METRIC_MATCHED_ADDRESSES].known);
    EXPECT_TEXT(o->messages, "Linux's rules for placing and merging do not apply");
    EXPECT_EQ(shell_after("", "vmsim validate \"$LOGS/../../samples/handmade.dtruss\" 2>notes"), 0);
    EXPECT_TEXT(output, "not a Linux program: Linux's rules do not apply");
}

#define GVISOR "I0102 03:04:05.000006       7 strace.go:614] "
#define PERF_MMAP "mmap(len: 8192, prot: READ, flags: PRIVATE|ANONYMOUS)"

static const struct {
    const char *log;
    uint64_t events;
    uint64_t peak_pages;
    uint64_t spaces;
    uint64_t damaged_lines;
    const char *message;
} spellings[] = {
    /* truss with times and thread numbers, with numbers for flags, and with a heap. */
    {" 7 100001: 0.001 0.002 mmap(0x0,8192,0x3,0x1002,4294967295,0x0) = 0 (0x800000000)\n"
     " 7 100002: 0.003 0.002 compat11.stat(\"a\",0x0) ERR#2 'No such file or directory'\n"
     " 7 100002: 0.004 0.002 break(0x0) = 6291456 (0x600000)\n"
     " 7 100002: 0.005 0.002 break(0x603000) = 0 (0x0)\n",
     3, 5, 1, 0, "FreeBSD"},
    {"mmap(0x0,8192,PROT_READ,MAP_ANON,-1,0x0) = 34359738368 (0x800000000)\n"
     "rfork(RFSPAWN) = 8 (0x8)\nhello\nhi munmap(0x800000000,4096) = 0 (0x0)\n",
     1, 2, 1, 1,
     "1 task(s) are started but never appear, so their memory is missing; record with truss -f"},
    {"mmap(0x0,8192,PROT_READ,MAP_ANON,-1,0x0) = 34359738368 (0x800000000)\nhello\n", 1, 2, 1, 0,
     ":2: note: this line is not truss's output"},
    {"mmap(0x0, 0x4000, 0x3, 0x1002, 0xFFFFFFFF, 0x0)\t\t = 0x104000000 0\n"
     "dtrace: 12 dynamic variable drops\n"
     "dtrace: error on enabled probe ID 1 (ID 2: syscall::execve:return): invalid address\n",
     1, 4, 1, 2, ":3: warning: execve: the tracer lost calls"},
    /* ltrace shows each call twice. A log may begin in the library, and its marks vary. */
    {"9 mmap(0, 0x400000, 3, 34 <unfinished ...>\n9 SYS_mmap(0, 0x400000, 3, 34) = 0x7f0000000000\n"
     "9 <... mmap resumed> ) = 0x7f0000000000\n",
     1, 1024, 1, 0, ""},
    {"[pid 9] a.out->mmap(0, 8192, 3, 34 <unfinished ...>\n"
     "[pid 9] mmap@SYS(nil, 8192, 3, 34, -1, 0 <unfinished ...>\n"
     "[pid 9] <... mmap resumed> ) = 0x7f0000000000\n[pid 9] <... mmap resumed> ) = "
     "0x7f0000000000\n"
     "[pid 9] munmap@SYS(0x7f0000000000, 4096 <unfinished ...>\n",
     1, 2, 1, 1, ":5: warning: munmap: the call is never resumed"},
    {"SYS_mmap(0, 8192, 3, 34) = 0x7f0000400000\nSYS_mmap(0, 8192, 3, 34) = 0x7f0000000", 1, 2, 1,
     1, ":2: warning: mmap: the log is cut off"},
    /* This is an old strace, not ltrace. */
    {"brk(0) = 0x1000\nSYS_318(0x7ffc, 0x8) = 8\nbrk(0x3000) = 0x3000\n", 2, 2, 1, 0, ""},
    /* perf trace with an interrupted call, with fewer columns, and with lost events. */
    {" 1.0 (         ): a/b c/9 " PERF_MMAP
     " ...\n 1.1 ( 0.1 ms): a/b c/9  ... [continued]: mmap()) = "
     "0x7f0000000000\nLOST 3 events!\n",
     1, 2, 1, 1, ":3: warning: perf trace: the tracer lost calls"},
    {"0.028 brk(brk: NULL) = 0x559f5bd96000\n0.062 mmap(addr: NULL, len: 4097, prot: READ, flags: "
     "PRIVATE, fd: 3</a,b>, off: 0      ) = 0x7f0000000000\n0.1 munmap(what: 1) = 0\n",
     2, 2, 1, 1, ":3: warning: munmap: the arguments cannot be read"},
    {"{\"msg\":\"[   1:   1] a X mmap(0x0, 0x1000, PROT_READ, MAP_PRIVATE, 0x3 /a, 0x0) = 65536 "
     "(0x10000) (1s)\",\"level\":\"info\"}\n",
     1, 1, 1, 0, ""},
    /* gVisor with exits alone, in which a thread and a second process have no clone. */
    {GVISOR "[   1:   1] a b X mmap(0x0, 0x1000, PROT_READ, MAP_PRIVATE, 0x3 /a, b, 0x0) = 65536 "
            "(0x10000) (1s)\n" GVISOR
            "[   1:   2] a X mmap(0x0, 0x2000, 0x0, MAP_PRIVATE|MAP_ANONYMOUS, 0xffffffffffffffff "
            "(bad FD), 0x0) = 131072 (0x20000) (1s)\n" GVISOR
            "[   3(1):   3(1)] c X brk(0x0) = 65536 (0x10000) (1s)\n",
     3, 3, 2, 0, ":3: note: 1 process(es) have no fork"},
};

TEST_EACH(each_spelling_is_read_and_nothing_in_it_vanishes, COUNT_OF(spellings))
{
    const struct outcome *o = replay_log(spellings[_i].log, first_fit);
    EXPECT_FIGURE(o, EVENTS, spellings[_i].events);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, spellings[_i].peak_pages * PAGE);
    EXPECT_FIGURE(o, ADDRESS_SPACES, spellings[_i].spaces);
    EXPECT_FIGURE(o, DAMAGED_LINES, spellings[_i].damaged_lines);
    EXPECT_TEXT(o->messages, spellings[_i].message);
}

TEST(a_log_with_no_system_calls_says_how_to_record_them)
{
    static const char *const cases[][2] = {
        {"mmap(0, 4096, 3, 34) = 0x7f0000000000\n+++ exited (status 0) +++\n", "ltrace -S"},
        {"I0102 03:04:05.000006 7 main.go:217] Args: [runsc-sandbox]\n", "--strace"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome *o = replay_log(cases[i][0], first_fit);
        EXPECT(!o->ok);
        EXPECT_TEXT(o->messages, cases[i][1]);
    }
}

TEST(lackey_replays_shared_segments_and_counts_what_it_does_not_use)
{
    const struct outcome *o =
        replay_log("SYSCALL[7,1](29) sys_shmget ( 0, 65536, 384 )[sync] --> Success(0x9) \n"
                   "SYSCALL[7,1](30) sys_shmat ( 9, 0x0, 0 )[sync] --> Success(0x4d2e000) \n"
                   "SYSCALL[7,1](67) sys_shmdt ( 0x4d2e000 )[sync] --> Success(0x0) \n"
                   "I  ffffffffff600000,4\n==7== Counted 1 call to main()\nbrk(NULL) = 0x1000\n",
                   first_fit);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, 65536);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 0);
    EXPECT_TEXT(o->messages, ":4: note: 1 access(es) lie above user space");
    EXPECT_TEXT(o->messages, ":6: note: 1 line(s) are not lackey's output");
}
