/*
 * What the readers take from a log, as shown by the lines of version 2 that it converts to. The
 * numbers in the logs are those of Linux's headers.
 */
#include "tests/support/logs.h"
#include "trace/text/writer.h"

#include <stdlib.h>
#include <unistd.h>

#define HEADER "vmsim-trace 2\n"
#define MAP_LOG "mmap(NULL, 65536, " ANON ") = 0x10000\n"
#define MAP_LINE "map 0x10000 65536 prot=rw-\n"

static struct trace_summary summary;

static bool ignore_event(void *context, const struct event *event)
{
    (void)context;
    (void)event;
    return true;
}

/* The text lasts until the next call. It has neither the first line nor those that name tasks. */
static const char *convert(const char *log)
{
    static char lines[4096];
    char *text;
    size_t length;
    const struct log_file file = log_file_create(log, strlen(log));
    struct text_writer writer = text_begin(open_memstream(&text, &length));
    const struct trace_options options = {.strict = true, .observer = {text_write_call, &writer}};
    ck_assert_msg(
        trace_read(file.path, &options, &(struct event_sink){ignore_event, NULL}, &summary),
        "cannot read %s", log);
    text_write_skipped(&writer, summary.failed_calls, summary.damaged_lines);
    fclose(writer.out);
    close(file.descriptor);
    size_t used = 0;
    lines[0] = '\0';
    for (char *line = strtok(text + strlen(HEADER), "\n"); line; line = strtok(NULL, "\n")) {
        if (strncmp(line, "task ", strlen("task ")) != 0) {
            used += (size_t)snprintf(lines + used, sizeof lines - used, "%s\n", line);
            EXPECT(used < sizeof lines);
        }
    }
    free(text);
    return lines;
}

#define MMAP(flags) "mmap(0x40000, 4096, PROT_READ, " flags ", -1, 0) = "
#define MAP_FILE "mmap(NULL, 4096, PROT_READ, MAP_SHARED, 3, 0) = 0x40000\n"
#define FILE_LINE "map 0x40000 4096 prot=r-- file=3 shared"

static const struct {
    const char *log;
    const char *lines;
} strace_cases[] = {
    {MMAP("MAP_PRIVATE|MAP_FIXED|MAP_STACK|MAP_NORESERVE|MAP_LOCKED|MAP_POPULATE|MAP_"
          "GROWSDOWN") "0x40000\n",
     "map 0x40000 4096 prot=r-- fixed stack noreserve locked populate growsdown\n"},
    {MMAP("0x12e122") "0x40000\n", "map 0x40000 4096 prot=r-- fixed stack noreserve locked "
                                   "populate growsdown noreplace\n"},
    {MMAP("MAP_PRIVATE|MAP_FIXED|MAP_POPULATE|MAP_NONBLOCK") "0x40000\n",
     "map 0x40000 4096 prot=r-- fixed\n"},
    {MMAP("0x8 /* MAP_??? */|MAP_FIXED|MAP_ANONYMOUS") "0x40000\n",
     "map 0x40000 4096 prot=r-- fixed droppable\n"},
    {"mprotect(0x11000, 4096, PROT_READ|PROT_GROWSDOWN) = 0\n",
     "protect 0x11000 4096 r-- growsdown\n"},
    {"madvise(0x10000, 4096, MADV_DONTFORK) = 0\n", "advise 0x10000 4096 dontfork\n"},
    {"madvise(0x10000, 4096, MADV_NORMAL) = 0\n", "advise 0x10000 4096 normal\n"},
    {"madvise(0x10000, 4096, MADV_FREE) = 0\n", "advise 0x10000 4096 none\n"},
    {"madvise(0x10000, 4096, 0x66 /* MADV_??? */) = 0\n", "advise 0x10000 4096 guard-install\n"},
    {"mlock(0x10fff, 2) = 0\n", "advise 0x10000 8192 lock\n"},
    {"mlock2(0x10000, 1, MLOCK_ONFAULT) = 0\n", "advise 0x10000 4096 lock-on-fault\n"},
    {"munlock(0x10000, 4096) = 0\n", "advise 0x10000 4096 unlock\n"},
    {"mseal(0x10000, 4096, 0) = 0\n", "advise 0x10000 4096 seal\n"},
    {"syscall_0x1ce(0x10000, 0x1000, 0, 0x7f, 0, 0) = 0\n", "advise 0x10000 4096 seal\n"},
    {"prctl(PR_SET_VMA, PR_SET_VMA_ANON_NAME, 0x10000, 4096, NULL) = 0\n",
     "advise 0x10000 4096 name name=0\n"},
    {"prctl(PR_SET_NAME, \"a\" <unfinished ...>\n<... prctl resumed>) = -1 EINVAL "
     "(Invalid)\n",
     ""},
    {"mlockall(MCL_CURRENT|MCL_ONFAULT) = 0\nmunlockall() = 0\n",
     "set lock-all 5\nset lock-all 0\n"},
    {"mlockall(MCL_FUTURE) = -1 ENOMEM (Cannot allocate memory)\n", ""},
    {"prlimit64(0, RLIMIT_STACK, NULL, {rlim_cur=8192*1024, rlim_max=RLIM64_INFINITY}) = "
     "0\n",
     "set stack-limit 8388608\n"},
    {"prlimit64(0, RLIMIT_AS, {rlim_cur=5000, rlim_max=5000}, {rlim_cur=1, rlim_max=5000}) "
     "= 0\n",
     "set address-limit 5000\n"},
    {"prlimit64(0, RLIMIT_AS, NULL,  <unfinished ...>\n"
     "<... prlimit64 resumed>{rlim_cur=RLIM64_INFINITY, rlim_max=RLIM64_INFINITY}) = 0\n",
     "set address-limit unlimited\n"},
    {"setrlimit(0x9, {rlim_cur=4*1024, rlim_max=4*1024}) = 0\n", "set address-limit 4096\n"},
    {"prlimit64(77, RLIMIT_AS, {rlim_cur=1, rlim_max=1}, NULL) = 0\n", ""},
    {"prlimit64(0, RLIMIT_NOFILE, {rlim_cur=1, rlim_max=1}, NULL) = 0\n", ""},
    {"prlimit64(0,3,0,274886298944,0,4997120) = 0\n", ""},
    {"personality(PER_LINUX|ADDR_NO_RANDOMIZE|ADDR_COMPAT_LAYOUT) = 0 (PER_LINUX)\n",
     "set legacy-layout 1\n"},
    {"personality(0xffffffff) = 0 (PER_LINUX)\n", ""},
    {"memfd_create(\"a\", 0) = 3\n" MAP_FILE, "close 3\n" FILE_LINE " shmem\n"},
    {"openat(AT_FDCWD, \"/dev/shm/a\", O_RDWR) = 3\n" MAP_FILE, "close 3\n" FILE_LINE " shmem\n"},
    {"memfd_create(\"a\", 0) = 3\nopen(\"/a\", O_RDWR) = 3\n" MAP_FILE,
     "close 3\nclose 3\n" FILE_LINE "\n"},
    {"mmap(NULL, 4096, PROT_READ, MAP_SHARED, 3</memfd:a>(deleted), 0) = 0x40000\n",
     FILE_LINE " shmem\n"},
    {MMAP("MAP_PRIVATE") "-1 ENOMEM (Cannot allocate memory)\n",
     "map 0x40000 4096 prot=r-- failed=no-memory\n"},
    {MMAP("MAP_PRIVATE") "-1 errno=12 (Cannot allocate memory)\n",
     "map 0x40000 4096 prot=r-- failed=no-memory\n"},
    {MMAP("MAP_PRIVATE|MAP_FIXED_NOREPLACE") "-1 EEXIST (File exists)\n",
     "map 0x40000 4096 prot=r-- fixed noreplace failed=taken\n"},
    {MMAP("MAP_PRIVATE") "-1 EINVAL (Invalid argument)\n", "skipped 1 0\n"},
    {MMAP("MAP_PRIVATE") "-1 ENOMEM (Cannot allocate memory) (INJECTED)\n", "skipped 1 0\n"},
    {"mprotect(0x10000, 4096, PROT_WRITE) = -1 EACCES (Permission denied)\n",
     "protect 0x10000 4096 -w- failed=denied\n"},
    {"mprotect(0x10001, 4096, PROT_WRITE) = -1 EINVAL (Invalid argument)\n", "skipped 1 0\n"},
    {"mremap(0x10000, 4096, 8192, 0) = -1 ENOMEM (Cannot allocate memory)\n",
     "remap 0x10000 4096 8192 failed=no-memory\n"},
    {"brk(NULL) = 0x5000\nbrk(0x20001) = 0x5000\n",
     "break 0x5000 query\nbreak 0x20001 failed=no-memory\n"},
};

TEST_EACH(a_strace_line_gives_its_call_and_that_reads_back_the_same, COUNT_OF(strace_cases))
{
    char text[1024];
    snprintf(text, sizeof text, MAP_LOG "%s", strace_cases[_i].log);
    ck_assert_str_eq(convert(text) + strlen(MAP_LINE), strace_cases[_i].lines);
    const uint64_t failed_calls = summary.failed_calls;
    snprintf(text, sizeof text, HEADER MAP_LINE "%s", strace_cases[_i].lines);
    ck_assert_str_eq(convert(text), text + strlen(HEADER));
    EXPECT_EQ(summary.failed_calls, failed_calls);
}

#define NAME(text) "prctl(PR_SET_VMA, PR_SET_VMA_ANON_NAME, 0x10000, 4096, \"" text "\") = 0\n"

TEST(names_are_equal_only_if_their_texts_are)
{
    const char *text = convert(MAP_LOG NAME("a) = 1") NAME("b") NAME("a) = 1"));
    uint64_t keys[3];
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        EXPECT_TEXT(text, "name=");
        text = strstr(text, "name=") + strlen("name=");
        keys[i] = strtoull(text, NULL, 10);
    }
    EXPECT(keys[0] != 0 && keys[0] != keys[1] && keys[0] == keys[2]);
}

TEST(a_child_inherits_a_memfd_and_cannot_close_its_parents)
{
    ck_assert_str_eq(convert("1 memfd_create(\"a\", 0) = 3\n1 fork() = 2\n2 " MAP_FILE
                             "2 close(3) = 0\n1 " MAP_FILE),
                     "close 3\nfork 2\n" FILE_LINE " shmem\nclose 3\n" FILE_LINE " shmem\n");
}

TEST(a_log_may_hold_nothing_but_a_refusal)
{
    convert(MMAP("MAP_PRIVATE") "-1 ENOMEM (Cannot allocate memory)\n");
    EXPECT_EQ(summary.failed_calls, 1);
}

TEST(a_lackey_log_gives_the_same_calls)
{
    ck_assert_str_eq(
        convert("SYSCALL[7,1](319) sys_memfd_create ( 0x1234, 0 )[sync] --> Success(0x3)\n"
                "SYSCALL[7,1](9) sys_mmap ( 0x0, 4096, 1, 1, 3, 0 ) --> Success(0x40000)\n"
                "SYSCALL[7,1](149) sys_mlock ( 0x40000, 1 ) --> Success(0x0)\n"
                "SYSCALL[7,1](151) sys_mlockall ( 2 ) --> Success(0x0)\n"
                "SYSCALL[7,1](302) sys_prlimit64 ( 0, 3, 0x0, 0x1ffe ) --> Success(0x0)\n"
                "SYSCALL[7,1](9) sys_mmap ( 0x0, 8192, 0, 34, -1, 0 ) --> Failure(0xc)\n"),
        "close 3\n" FILE_LINE " shmem\nadvise 0x40000 4096 lock\nset lock-all 2\n"
        "map 0x0 8192 prot=--- failed=no-memory\n");
}

TEST(a_call_that_failed_leaves_the_names_as_they_were)
{
    const struct outcome *outcome =
        replay_log(HEADER "map a 8K\nmap a 1G failed=no-memory\nremap a 8K 1G failed=no-memory\n"
                          "unmap a failed=no-memory\nunmap a 4K\n",
                   (struct trial){0});
    EXPECT_FIGURE(outcome, FINAL_MAPPED_BYTES, PAGE);
    EXPECT_FIGURE(outcome, FAILED_CALLS, 3);
}

static void expect_error(int version, const char *line, const char *message)
{
    char log[200];
    snprintf(log, sizeof log, "vmsim-trace %d\nmap a 8K\n%s\n", version, line);
    const struct outcome *outcome = replay_log(log, (struct trial){0});
    ck_assert_msg(!outcome->ok, "%s is accepted", line);
    EXPECT_TEXT(outcome->messages, message);
}

TEST(the_words_of_version_2_are_errors_in_version_1)
{
    static const char *const lines[] = {"map b 4K stack",
                                        "map a 4K noreplace",
                                        "map 0x1000 4K role=stack",
                                        "advise a 4K lock",
                                        "set lock-all 1",
                                        "protect a 4K r growsdown",
                                        "unmap a 4K failed=no-memory"};
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        expect_error(1, lines[i], ":3: error: ");
    }
}

TEST(a_mistake_in_version_2_is_an_error_that_names_it)
{
    static const char *const cases[][2] = {
        {"map 0x1000 4K role=heap", "unlike 'role=heap'"},
        {"advise a 4K later", "no advice called 'later'"},
        {"advise a 4K lock name=1", "should end before 'name=1'"},
        {"advise a 12K lock", "runs past the end of 'a'"},
        {"set colour 1", "no setting called 'colour'"},
        {"set lock-all 8", "too large"},
        {"set not-linux unlimited", "a number is needed"},
        {"unmap a failed=badly", "unlike 'failed=badly'"},
        {"unmap a failed=taken 4K", "should end before '4K'"},
        {"touch a 1 r failed=denied", "no option"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        expect_error(2, cases[i][0], cases[i][1]);
    }
}
