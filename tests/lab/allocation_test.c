/*
 * The lab's calls with each of their own allocations refused in turn. A call must then fail with a
 * note, or give the usual answer. Under AddressSanitizer this also shows that nothing leaks.
 */
#include "tests/support/logs.h"

#include <stdlib.h>
#include <unistd.h>

static int64_t countdown;

static bool refuses(void)
{
    return countdown > 0 && --countdown == 0;
}

/* The linker's --wrap fixes these names. */
/* NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses) */
#define WRAP(type, name, parameters, arguments) \
    type __real_##name parameters; \
    type __wrap_##name parameters; \
    type __wrap_##name parameters \
    { \
        return refuses() ? NULL : __real_##name arguments; \
    }

WRAP(void *, malloc, (size_t size), (size))
WRAP(void *, calloc, (size_t count, size_t size), (count, size))
WRAP(void *, realloc, (void *old, size_t size), (old, size))
WRAP(void *, reallocarray, (void *old, size_t count, size_t size), (old, count, size))
WRAP(char *, strdup, (const char *text), (text))
/* NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses) */

static size_t errors;

static void count_error(void *context, const vmsim_note_t *note)
{
    (void)context;
    errors += note->level == VMSIM_LEVEL_ERROR;
}

struct buffer {
    char text[16384];
    size_t used;
};

static bool append(void *context, const char *text, size_t size)
{
    struct buffer *buffer = context;
    EXPECT(size < sizeof buffer->text - buffer->used);
    memcpy(buffer->text + buffer->used, text, size);
    buffer->used += size;
    return true;
}

static bool write_out(const vmsim_results_t *results, struct buffer *json)
{
    const vmsim_status_t status = vmsim_results_write(results, append, json);
    errors += status == VMSIM_NO_MEMORY;
    return status == VMSIM_OK;
}

static bool sweep_and_write(struct buffer *json)
{
    vmsim_sweep_t *sweep;
    vmsim_results_t *results = NULL;
    const bool ok = vmsim_sweep_create(count_error, NULL, &sweep) == VMSIM_OK &&
                    vmsim_sweep_set(sweep, "jobs", "1") == VMSIM_OK &&
                    vmsim_sweep_set(sweep, "history", "on") == VMSIM_OK &&
                    vmsim_sweep_set(sweep, "entropy", "2") == VMSIM_OK &&
                    vmsim_sweep_add_input(sweep, "churn:live=2:steps=2") == VMSIM_OK &&
                    vmsim_sweep_add_policies(sweep, "linux:thp=off+all") == VMSIM_OK &&
                    vmsim_sweep_run(sweep, &results) == VMSIM_OK && write_out(results, json);
    vmsim_results_destroy(results);
    vmsim_sweep_destroy(sweep);
    return ok;
}

static struct log_file saved;

static bool read_and_write(struct buffer *json)
{
    vmsim_results_t *results;
    const bool ok = vmsim_results_read((const char *[]){saved.path}, 1, count_error, NULL,
                                       &results) == VMSIM_OK &&
                    write_out(results, json);
    vmsim_results_destroy(results);
    return ok;
}

TEST_EACH(a_refused_allocation_gives_an_error_or_the_usual_results, 2)
{
    static struct buffer usual;
    EXPECT(sweep_and_write(&usual));
    saved = log_file_create(usual.text, usual.used);
    size_t failures = 0;
    for (int64_t refused = 1; countdown == 0; refused++) {
        struct buffer json = {0};
        errors = 0;
        countdown = refused;
        const bool ok = (_i == 0 ? sweep_and_write : read_and_write)(&json);
        const int64_t left = countdown;
        countdown = 0;
        ck_assert_msg(ok ? strcmp(json.text, usual.text) == 0 : errors > 0, "allocation %" PRId64,
                      refused);
        failures += !ok;
        countdown = left;
    }
    countdown = 0;
    EXPECT(failures >= 8);
    close(saved.descriptor);
}

static bool diff_two_policies(const char *input)
{
    vmsim_sweep_t *sweep;
    vmsim_diff_t *diff = NULL;
    const bool ok = vmsim_sweep_create(count_error, NULL, &sweep) == VMSIM_OK &&
                    vmsim_sweep_set(sweep, "range", "1M-2M") == VMSIM_OK &&
                    vmsim_sweep_add_input(sweep, input) == VMSIM_OK &&
                    vmsim_sweep_add_policies(sweep, "first-fit,buddy") == VMSIM_OK &&
                    vmsim_sweep_diff(sweep, &diff) == VMSIM_OK;
    /* The buddy has no room for the file, which is then all the difference in mappings. */
    EXPECT(!ok || strcmp(vmsim_diff_account(diff, 0, VMSIM_BY_NAME, 0)->origin->name, "/f") == 0);
    vmsim_diff_destroy(diff);
    vmsim_sweep_destroy(sweep);
    return ok;
}

TEST(a_refused_allocation_gives_an_error_or_the_usual_diff)
{
    static const char log[] =
        "mmap(NULL, 600000, " ANON ") = 0x7f0000100000\n"
        "mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, 3</f>, 0) = 0x7f0000001000\n";
    const struct log_file file = log_file_create(log, strlen(log));
    size_t failures = 0;
    for (int64_t refused = 1; countdown == 0; refused++) {
        errors = 0;
        countdown = refused;
        const bool ok = diff_two_policies(file.path);
        const int64_t left = countdown;
        countdown = 0;
        ck_assert_msg(ok || errors > 0, "allocation %" PRId64, refused);
        failures += !ok;
        countdown = left;
    }
    countdown = 0;
    EXPECT(failures >= 8);
    close(file.descriptor);
}
