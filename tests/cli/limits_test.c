/* The limits in docs/limits.md, and what happens when the host's memory runs out. */
#include "tests/support/logs.h"
#include "tests/support/shell.h"

#include <stdlib.h>

/* A sanitizer reserves terabytes, so it cannot start under a cap. */
#ifndef __has_feature
#define __has_feature(name) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || \
    __has_feature(address_sanitizer)
#define CAP ""
#else
#define CAP "ulimit -v 1048576\n"
#define CAN_CAP
#endif

#define FUNCTIONS \
    "exec 2>&1\n" \
    "replay() { vmsim replay - --policy first-fit \"$@\" >/dev/null; }\n" \
    "trace() { printf '%s\\n' 'vmsim-trace 1' \"$@\"; }\n" \
    "each() { seq 2 \"$1\" | sed \"s/.*/$2/\"; }\n"

static const struct {
    const char *script;
    const char *message;
} refusals[] = {
    {"head -c 1G /dev/zero | replay", ":1: error: the line is longer than 16 MiB"},
    {"(printf '\\377\\376'; tr '\\0' x </dev/zero) | replay", "the line is longer than 16 MiB"},
    {"head -c 1K /dev/zero | zstd -q --long=28 | replay", "a window above 128 MiB"},
    {"trace 'map a 64T' 'touch a 64T w' | replay", "one touch is longer than the machine's memory"},
    {"trace 'map a 1T' 'map b 4K' 'touch b 4K r' 'touch a 1T r' | replay",
     "the limit of 268435456 touched pages"},
    {"trace 'map a 1T' 'touch a 4K w' 'fork 2' 'touch a 1T r' | replay",
     "the limit of 268435456 touched pages"},
    {"trace \"map $(printf %01025d 0 | tr 0 a) 4K\" | replay", "a name has at most 1024 bytes"},
    {"each 1048578 '[pid &] brk(NULL <unfinished ...>' | replay",
     ":1048577: error: the limit of 1048576 unfinished calls"},
    {"vmsim compare churn -o r.json --shard 1/1 --policy linux; sed -i 's/\"seeds\": "
     "1/&000000000/' r.json;"
     " vmsim merge r.json",
     "under 0.1% of the combinations"},
    {"vmsim compare churn --shard 1/1000000 --format json | vmsim merge -",
     "999999 shards are missing in all"},
    {"(trace 'map a 4K'; each 1048577 'thread &') | replay", "error: the limit of 1048576 tasks"},
    {"(trace 'map a 4K'; each 65537 'fork &') | vmsim convert - -o out",
     ":65538: error: the limit of 65536 address spaces"},
};

TEST_EACH(an_input_past_a_limit_is_refused_by_name, COUNT_OF(refusals))
{
    EXPECT_EQ(shell_after(CAP FUNCTIONS, refusals[_i].script), 1);
    EXPECT_TEXT(output, refusals[_i].message);
}

/* Linux gives the id 32,773 to the second segment in slot 5. */
TEST(a_segment_is_forgotten_when_its_slot_is_reused)
{
    const struct outcome *o = replay_log("shmget(IPC_PRIVATE, 65536, 0600) = 5\n"
                                         "shmget(IPC_PRIVATE, 8192, 0600) = 32773\n"
                                         "shmat(32773, NULL, 0) = 0x7f0000000000\n"
                                         "shmat(5, NULL, 0) = 0x7e0000000000\n",
                                         (struct trial){0});
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 2 * PAGE + PAGE);
    EXPECT_TEXT(o->messages, ":4: note: the size of 1 shared segment(s) is guessed");
}

/* The pipe opens only once the command has started its work. */
TEST(the_command_limits_itself_to_less_than_the_host_has)
{
    EXPECT_OK(shell_after(
        FUNCTIONS,
        "mkfifo pipe; \"$VMSIM\" convert pipe >/dev/null 2>&1 & exec 3>pipe\n"
        "awk '/^Max data/ { limit = $4 / 1024 } /^(MemTotal|SwapTotal|VmData):/ { all += $2 }"
        " END { exit !(limit > 0 && limit < all + 8192 * cores) }' cores=$(nproc)"
        " /proc/$!/limits /proc/$!/status /proc/meminfo"));
}

#ifdef CAN_CAP
TEST(a_million_mappings_and_a_sweep_on_many_threads_fit_in_a_gibibyte)
{
    EXPECT_OK(shell_after(
        CAP FUNCTIONS, "vmsim replay churn:live=1000000:steps=0 --policy first-fit &&"
                       " vmsim compare \"$TRACES\"/gcc.strace --seeds 16 --jobs 128 --html page"));
    EXPECT_TEXT(output, " 1,000,000 ");
}

/*
 * The reader sees the first one's mappings. The second has one block, which only a replay splits.
 */
TEST_EACH(a_fork_bomb_is_refused_before_it_fills_the_host, 2)
{
    setenv("START",
           _i ? "trace 'map a 1G'; seq 0 8 80000 | sed 's/.*/protect a+&K 4K r/'"
              : "vmsim generate churn:live=20000:steps=0",
           1);
    setenv("READER", _i ? "replay" : "vmsim convert - -o out", 1);
    EXPECT_EQ(shell_after(FUNCTIONS, "(eval \"$START\"; each 1000 'fork &') | $READER"), 1);
    EXPECT_TEXT(output, "the limit of 16777216 mappings");
}

TEST(an_endless_result_file_is_refused)
{
    EXPECT_EQ(
        shell_after(CAP FUNCTIONS,
                    "(cat \"$RELEASED\"/results.json; yes \"$(printf %4000s)\") | vmsim merge -"),
        1);
    EXPECT_TEXT(output, "it is longer than 2 GiB");
}

static const char *const gluttons[] = {
    "(vmsim generate churn:steps=0; each 60000 'fork &') | replay",
    "(vmsim generate churn:steps=0; each 60000 'fork &') | vmsim compare - --html page",
    "vmsim replay churn:live=16M --policy random",
    "trace 'map a 1T' 'touch a 1T w' | replay",
    /* Exactly at the limit, because the first page counts once. */
    "trace 'map a 1T' 'touch a 4K r' 'touch a 1T r' | replay",
    "(trace; each 9000000 'map block& 4K') | vmsim convert - -o out",
    "vmsim compare churn --seeds 10000000",
    "vmsim entropy churn --policy linux --seeds 40000",
    "(echo [; yes {},) | vmsim merge -",
};

TEST_EACH(running_out_of_host_memory_is_an_error, COUNT_OF(gluttons))
{
    EXPECT_EQ(shell_after("ulimit -v 131072\n" FUNCTIONS, gluttons[_i]), 1);
    EXPECT_TEXT(output, "out of memory");
}
#endif
