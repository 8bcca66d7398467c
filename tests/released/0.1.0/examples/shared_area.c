/*
 * Two teams share an area. The reader finds it by name and clones it, and its clone keeps the
 * memory after the writer has ended.
 *
 *     cc shared_area.c $(pkg-config --cflags --libs vmsim-haiku)
 */
#include <OS.h>
#include <stdio.h>
#include <stdlib.h>
#include <vmsim/team.h>

/* Ids and statuses are both negative on failure. */
static int32 must(int32 result)
{
    if (result < B_OK) {
        fprintf(stderr, "shared_area: error 0x%" B_PRIx32 "\n", (uint32)result);
        exit(EXIT_FAILURE);
    }
    return result;
}

static void post_message(void)
{
    char *text = NULL;
    must(create_area("mailbox", &text, B_ANY_ADDRESS, B_PAGE_SIZE, B_NO_LOCK,
                     B_READ_AREA | B_WRITE_AREA | B_CLONEABLE_AREA));
    snprintf(text, B_PAGE_SIZE, "hello from another team");
}

int main(void)
{
    const team_id reader = vmsim_team_current();
    const team_id writer = must(vmsim_team_create());
    must(vmsim_team_switch(writer));
    post_message();
    must(vmsim_team_switch(reader));

    char *text = NULL;
    const area_id inbox =
        must(clone_area("inbox", &text, B_ANY_ADDRESS, B_READ_AREA, must(find_area("mailbox"))));
    must(vmsim_team_end(writer));

    area_info info;
    int32 cookie = 0;
    while (get_next_area_info(B_CURRENT_TEAM, &cookie, &info) == B_OK) {
        printf("%s holds '%s' in %zu bytes of RAM\n", info.name, text, info.ram_size);
    }
    must(delete_area(inbox));
    return EXIT_SUCCESS;
}
