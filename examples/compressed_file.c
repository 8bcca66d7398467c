/*
 * A compressed file, mapped as if it were not. A pager's thread inflates a block when the program
 * first touches it, so a binary search pays only for the blocks on its path. The pages are clean,
 * and if memory runs short they are dropped and inflated again.
 *
 *     cc -pthread compressed_file.c $(pkg-config --cflags --libs vmsim-zircon zlib)
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <zircon/process.h>
#include <zircon/status.h>
#include <zircon/syscalls.h>
#include <zircon/syscalls/port.h>
#include <zlib.h>

enum { BLOCK_BYTES = 64 * 1024, BLOCKS = 64, FILE_BYTES = BLOCKS * BLOCK_BYTES };
enum { BLOCK_NUMBERS = BLOCK_BYTES / sizeof(uint64_t), NUMBERS = BLOCKS * BLOCK_NUMBERS };

/* Each block is compressed on its own, so that it can be read on its own. */
struct archive {
    FILE *file;
    long starts[BLOCKS + 1];
};

struct server {
    struct archive archive;
    zx_handle_t pager;
    zx_handle_t port;
    zx_handle_t vmo;
    unsigned blocks_inflated;
};

static void die(const char *reason)
{
    fprintf(stderr, "compressed_file: %s\n", reason);
    exit(EXIT_FAILURE);
}

static void must(zx_status_t status)
{
    if (status != ZX_OK) {
        die(zx_status_get_string(status));
    }
}

/* The file holds the squares of 0, 1, 2 and so on. */
static void write_archive(struct archive *archive)
{
    static uint64_t squares[BLOCK_NUMBERS];
    static Bytef packed[2 * BLOCK_BYTES];
    archive->file = tmpfile();
    for (uint64_t block = 0; block < BLOCKS; block++) {
        for (uint64_t i = 0; i < BLOCK_NUMBERS; i++) {
            const uint64_t root = block * BLOCK_NUMBERS + i;
            squares[i] = root * root;
        }
        uLongf size = sizeof packed;
        if (!archive->file ||
            compress2(packed, &size, (const Bytef *)squares, BLOCK_BYTES, Z_BEST_SPEED) != Z_OK ||
            fwrite(packed, size, 1, archive->file) != 1) {
            die("cannot write the archive");
        }
        archive->starts[block + 1] = archive->starts[block] + (long)size;
    }
}

static zx_status_t inflate_block(const struct archive *archive, uint64_t block, Bytef *bytes)
{
    static Bytef packed[2 * BLOCK_BYTES];
    const uLong packed_size = (uLong)(archive->starts[block + 1] - archive->starts[block]);
    uLongf size = BLOCK_BYTES;
    if (fseek(archive->file, archive->starts[block], SEEK_SET) != 0 ||
        fread(packed, packed_size, 1, archive->file) != 1) {
        return ZX_ERR_IO;
    }
    return uncompress(bytes, &size, packed, packed_size) == Z_OK ? ZX_OK : ZX_ERR_IO_DATA_INTEGRITY;
}

/* A fault asks for one page, and gets its whole block. The supply empties `aux` again. */
static void serve_block(struct server *server, zx_handle_t aux, uint64_t block)
{
    static Bytef bytes[BLOCK_BYTES];
    const uint64_t offset = block * BLOCK_BYTES;
    const zx_status_t status = inflate_block(&server->archive, block, bytes);
    if (status != ZX_OK) {
        must(zx_pager_op_range(server->pager, ZX_PAGER_OP_FAIL, server->vmo, offset, BLOCK_BYTES,
                               (uint64_t)status));
        return;
    }
    server->blocks_inflated++;
    must(zx_vmo_write(aux, bytes, 0, BLOCK_BYTES));
    must(zx_pager_supply_pages(server->pager, server->vmo, offset, BLOCK_BYTES, aux, 0));
}

static void *serve(void *argument)
{
    struct server *server = (struct server *)argument;
    zx_handle_t aux;
    must(zx_vmo_create(BLOCK_BYTES, 0, &aux));
    for (;;) {
        zx_port_packet_t packet;
        must(zx_port_wait(server->port, ZX_TIME_INFINITE, &packet));
        const zx_packet_page_request_t *request = &packet.page_request;
        if (request->command == ZX_PAGER_VMO_COMPLETE) {
            must(zx_handle_close(aux));
            return NULL;
        }
        for (uint64_t block = request->offset / BLOCK_BYTES;
             block * BLOCK_BYTES < request->offset + request->length; block++) {
            serve_block(server, aux, block);
        }
    }
}

/* This knows nothing of pagers. It returns the index of the first number that is not too small. */
static size_t search(const uint64_t *numbers, uint64_t wanted)
{
    size_t low = 0;
    for (size_t high = NUMBERS; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (numbers[middle] < wanted) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

int main(void)
{
    static struct server server;
    pthread_t thread;
    zx_vaddr_t base;
    write_archive(&server.archive);
    must(zx_pager_create(0, &server.pager));
    must(zx_port_create(0, &server.port));
    must(zx_pager_create_vmo(server.pager, 0, server.port, 0, FILE_BYTES, &server.vmo));
    must(zx_vmar_map(zx_vmar_root_self(), ZX_VM_PERM_READ | ZX_VM_ALLOW_FAULTS, 0, server.vmo, 0,
                     FILE_BYTES, &base));
    if (pthread_create(&thread, NULL, serve, &server) != 0) {
        die("cannot start the server");
    }

    const size_t root = search((const uint64_t *)base, UINT64_C(15241383936));

    must(zx_pager_detach_vmo(server.pager, server.vmo));
    pthread_join(thread, NULL);
    printf("the root of 15241383936 is %zu, after inflating %u of %d blocks\n", root,
           server.blocks_inflated, BLOCKS);
    return EXIT_SUCCESS;
}
