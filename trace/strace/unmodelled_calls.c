#include "trace/strace/unmodelled_calls.h"

#include "trace/io/scan.h"
#include "trace/strace/line_ending.h"

#include <inttypes.h>

#define MAY_SPLIT "it can split a mapping, so there may be more than are counted"
#define MAY_MAP "any memory that it mapped is missing"
#define NO_EFFECT "it changes no mapping"

static const struct {
    const char *name;
    size_t name_length;
    const char *effect;
    const char *request; /* if there is one, only a call whose arguments have it counts */
} kinds[UNMODELLED_KINDS] = {
    {NAME("mbind"), MAY_SPLIT, NULL},
    {NAME("set_mempolicy_home_node"), MAY_SPLIT, NULL},
    {NAME("remap_file_pages"), MAY_SPLIT, NULL},
    {NAME("ioctl"), MAY_SPLIT, "UFFDIO_REGISTER"},
    {NAME("process_madvise"), "it can free pages and their tables", NULL},
    {NAME("process_mrelease"), "it can free pages and their tables", NULL},
    {NAME("uselib"), MAY_MAP, NULL},
    {NAME("ipc"), MAY_MAP, "SHMAT"},
    {NAME("arch_prctl"), MAY_MAP, "ARCH_SHSTK_ENABLE"},
    {NAME("arch_prctl"), MAY_MAP, "ARCH_MAP_VDSO"},
    {NAME("msync"), NO_EFFECT, NULL},
    {NAME("mincore"), NO_EFFECT, NULL},
    {NAME("move_pages"), NO_EFFECT, NULL},
    {NAME("migrate_pages"), NO_EFFECT, NULL},
};

/* Most lines of a full log come here, so a name is first ruled out by its initial or its length. */
void unmodelled_count(struct unmodelled_calls *calls, const char *name, const char *arguments,
                      uint64_t line)
{
    const size_t length = (size_t)(arguments - name) - 1;
    if (length < strlen("process_madvise") && *name != 'm' && *name != 'i' && *name != 'a' &&
        *name != 'u') {
        return;
    }
#pragma GCC unroll 16
    for (size_t i = 0; i < UNMODELLED_KINDS; i++) {
        if (kinds[i].name_length == length && same_bytes(kinds[i].name, name, length) &&
            (!kinds[i].request || strstr(arguments, kinds[i].request)) &&
            line_ending(arguments, &(uint64_t){0}) != ENDING_FAILURE) {
            tally_line(&calls->of[i], line);
        }
    }
}

void unmodelled_note(const struct unmodelled_calls *calls, const struct notes *notes)
{
    for (size_t i = 0; i < UNMODELLED_KINDS; i++) {
        const char *request = kinds[i].request;
        if (calls->of[i].count > 0) {
            note(notes, VMSIM_LEVEL_NOTE, calls->of[i].first_line,
                 "%s%s%s is not modelled, and %" PRIu64 " call(s) are left out; %s", kinds[i].name,
                 request ? " with " : "", request ? request : "", calls->of[i].count,
                 kinds[i].effect);
        }
    }
}
