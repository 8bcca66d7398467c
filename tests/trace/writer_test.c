/* The trace writer. The expected lines follow the tables in docs/formats.md. */
#include "tests/support/harness.h"
#include "trace/text/writer.h"

struct output {
    char text[1024];
    int writes;
    int writes_allowed;
};

static bool collect(void *context, const char *text, size_t size)
{
    struct output *output = context;
    EXPECT(size > 0 && text[size - 1] == '\n');
    if (++output->writes > output->writes_allowed) {
        return false;
    }
    EXPECT(strlen(output->text) + size < sizeof output->text);
    strncat(output->text, text, size);
    return true;
}

TEST(the_longest_call_comes_out_in_one_write)
{
    struct output output = {.writes_allowed = 2};
    struct text_writer writer = text_begin_with(collect, &output, TEXT_VERSION_2);
    text_write_call(
        &writer, &(struct call){.kind = CALL_MMAP,
                                .flags = CALL_BELOW_2G | CALL_MADE_UP | CALL_NO_REPLACE,
                                .role = ROLE_EXECUTABLE,
                                .pid = UINT32_MAX,
                                .align_log2 = 63,
                                .address = UINT64_MAX,
                                .length = UINT64_MAX,
                                .result = UINT64_MAX,
                                .content = {UINT64_MAX, VMSIM_KIND_FILE, VMSIM_PROT_ALL, UINT32_MAX,
                                            UINT32_MAX, UINT32_MAX, .shared = true}});
    EXPECT(!writer.failed);
    ck_assert_str_eq(output.text,
                     "vmsim-trace 2\ntask 4294967295\n"
                     "map 0xffffffffffffffff 18446744073709551615 prot=rwx file=4294967295"
                     " offset=0xffffffffffffffff shared below-2g untrimmed"
                     " hint=0xffffffffffffffff align=0x8000000000000000 apart=0xffffffff"
                     " stack noreserve locked populate growsdown hugetlb droppable shmem special"
                     " growth noreplace role=executable\n");
}

TEST_EACH(nothing_is_written_after_a_write_that_fails, 5)
{
    static const char *const lines[] = {"vmsim-trace 1\n", "unmap 0x0 0\n", "task 2\nexec\n",
                                        "skipped 3 0\n"};
    struct output output = {.writes_allowed = _i};
    struct text_writer writer = text_begin_with(collect, &output, TEXT_VERSION_1);
    text_write_call(&writer, &(struct call){.kind = CALL_MUNMAP, .pid = 1});
    text_write_call(&writer, &(struct call){.kind = CALL_EXEC, .pid = 2});
    text_write_skipped(&writer, 0, 0);
    text_write_skipped(&writer, 3, 0);
    EXPECT_EQ(writer.failed, _i < 4);
    EXPECT_EQ(output.writes, _i < 4 ? _i + 1 : 4);
    const char *rest = output.text;
    for (int i = 0; i < _i; i++) {
        EXPECT_OK(strncmp(rest, lines[i], strlen(lines[i])));
        rest += strlen(lines[i]);
    }
    ck_assert_str_eq(rest, "");
}
