/* The files that each release's command wrote, in tests/released/VERSION/, read by this one. */
#include "base/arith.h"
#include "tests/support/harness.h"
#include "tests/support/shell.h"

#include <stdlib.h>

/* The plug-in that one sweep used is not here: merging must not need it. */
static const char *const sweeps[] = {"built-in", "plug-in"};

TEST_EACH(released_shards_merge_into_the_unsharded_file, COUNT_OF(sweeps))
{
    setenv("SWEEP", sweeps[_i], 1);
    const int status =
        shell_after("exec 2>&1; set -e", "for release in \"$RELEASED\"/*/; do\n"
                                         "    sweep=${release}sweeps/$SWEEP\n"
                                         "    vmsim merge \"$sweep\"/shard-*.json -o merged.json\n"
                                         "    diff \"$sweep\"/whole.json merged.json\n"
                                         "done");
    ck_assert_msg(status == 0, "%.1000s", output);
}

TEST(released_shards_of_different_sweeps_do_not_merge)
{
    EXPECT_EQ(shell_after("exec 2>&1; cd \"$RELEASED\"/0.1.0/sweeps",
                          "vmsim merge built-in/shard-1.json plug-in/shard-2.json"),
              1);
    EXPECT_TEXT(output, "sweep");
}
