/*
 * Maps one VM object twice, writes through one mapping and reads through the other.
 *
 *     cc two_views.c $(pkg-config --cflags --libs vmsim)
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <vmsim/vmsim.h>

static void must(vmsim_status_t status)
{
    if (status != VMSIM_OK) {
        fprintf(stderr, "two_views: %s\n", vmsim_status_text(status));
        exit(EXIT_FAILURE);
    }
}

int main(void)
{
    const uint64_t size = UINT64_C(1) << 30;
    vmsim_machine_t *machine;
    vmsim_process_t *process;
    vmsim_handle_t root;
    vmsim_handle_t vmo;
    must(vmsim_machine_create(NULL, &machine));
    must(vmsim_process_create(machine, NULL, &process, &root));
    must(vmsim_vmo_create(process, size, 0, &vmo));

    uint64_t writable;
    uint64_t readable;
    must(vmsim_vmar_map(process, root, vmo, size, VMSIM_PROT_READ | VMSIM_PROT_WRITE, NULL,
                        &writable));
    must(vmsim_vmar_map(process, root, vmo, size, VMSIM_PROT_READ, NULL, &readable));

    char text[sizeof "hello"];
    must(vmsim_write(process, writable, "hello", sizeof text));
    must(vmsim_read(process, readable, text, sizeof text));

    vmsim_process_info_t info;
    must(vmsim_process_info(process, &info));
    printf("%s, for %" PRIu64 " bytes of page tables\n", text, info.page_table_bytes);
    vmsim_machine_destroy(machine);
    return EXIT_SUCCESS;
}
