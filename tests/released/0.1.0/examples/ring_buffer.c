/*
 * A ring buffer made of one VM object, mapped twice in a row. A message that runs off the end of
 * the first mapping goes on in the second, which is the start of the ring again.
 *
 *     cc ring_buffer.c $(pkg-config --cflags --libs vmsim-zircon)
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zircon/process.h>
#include <zircon/status.h>
#include <zircon/syscalls.h>

static void must(zx_status_t status)
{
    if (status != ZX_OK) {
        fprintf(stderr, "ring_buffer: %s\n", zx_status_get_string(status));
        exit(EXIT_FAILURE);
    }
}

static char *create_ring(size_t size)
{
    zx_handle_t vmo;
    zx_handle_t region;
    zx_vaddr_t base;
    must(zx_vmo_create(size, 0, &vmo));
    must(zx_vmar_allocate(zx_vmar_root_self(),
                          ZX_VM_CAN_MAP_READ | ZX_VM_CAN_MAP_WRITE | ZX_VM_CAN_MAP_SPECIFIC, 0,
                          2 * size, &region, &base));
    for (size_t offset = 0; offset < 2 * size; offset += size) {
        zx_vaddr_t address;
        must(zx_vmar_map(region, ZX_VM_PERM_READ | ZX_VM_PERM_WRITE | ZX_VM_SPECIFIC, offset, vmo,
                         0, size, &address));
    }
    /* The mappings keep the object, and the region keeps its addresses. */
    must(zx_handle_close(vmo));
    must(zx_handle_close(region));
    return (char *)base;
}

int main(void)
{
    static const char message[] = "round the corner";
    const size_t size = zx_system_get_page_size();
    char *ring = create_ring(size);
    char *head = ring + size - strlen("round ");
    memcpy(head, message, sizeof message);
    printf("wrote '%s'; the ring starts with '%s'\n", head, ring);
    return EXIT_SUCCESS;
}
