#include "tests/compat/zircon/pager_support.h"

#include <sched.h>
#include <stdlib.h>
#include <vmsim/dma.h>

enum { MOST_PAGES = 32 };

zx_handle_t pager;
zx_handle_t port;
zx_handle_t paged;

void open_paged(uint64_t pages, uint32_t options)
{
    if (pager == ZX_HANDLE_INVALID) {
        EXPECT_OK(zx_pager_create(0, &pager));
        EXPECT_OK(zx_port_create(0, &port));
    }
    EXPECT_OK(zx_pager_create_vmo(pager, options, port, KEY, pages * PAGE, &paged));
}

void open_supplied(uint64_t pages, uint32_t options)
{
    open_paged(pages, options);
    supply(0, pages);
}

static uint8_t file_byte(uint64_t page)
{
    return (uint8_t)(page + 1);
}

zx_status_t try_supply(uint64_t first, uint64_t count)
{
    const zx_handle_t aux = make_vmo(count * PAGE, 0);
    uint8_t bytes[PAGE];
    for (uint64_t i = 0; i < count; i++) {
        memset(bytes, file_byte(first + i), PAGE);
        EXPECT_OK(zx_vmo_write(aux, bytes, i * PAGE, PAGE));
    }
    const zx_status_t status =
        zx_pager_supply_pages(pager, paged, first * PAGE, count * PAGE, aux, 0);
    EXPECT_OK(zx_handle_close(aux));
    return status;
}

void supply(uint64_t first, uint64_t count)
{
    EXPECT_OK(try_supply(first, count));
}

void supply_holes(uint64_t first, uint64_t count)
{
    EXPECT_OK(zx_pager_supply_pages(pager, paged, first * PAGE, count * PAGE,
                                    make_vmo(count * PAGE, 0), 0));
}

zx_status_t try_op(uint32_t op, uint64_t first, uint64_t count, uint64_t data)
{
    return zx_pager_op_range(pager, op, paged, first * PAGE, count * PAGE, data);
}

void fail_pages(uint64_t first, uint64_t count, zx_status_t error)
{
    EXPECT_OK(try_op(ZX_PAGER_OP_FAIL, first, count, (uint64_t)(int64_t)error));
}

void allow_dirty(uint64_t first, uint64_t count)
{
    EXPECT_OK(try_op(ZX_PAGER_OP_DIRTY, first, count, 0));
}

void begin_writeback(uint64_t first, uint64_t count)
{
    EXPECT_OK(try_op(ZX_PAGER_OP_WRITEBACK_BEGIN, first, count, 0));
}

void end_writeback(uint64_t first, uint64_t count)
{
    EXPECT_OK(try_op(ZX_PAGER_OP_WRITEBACK_END, first, count, 0));
}

void resize(zx_handle_t vmo, uint64_t pages)
{
    EXPECT_OK(zx_vmo_set_size(vmo, pages * PAGE));
}

void expect_packet(uint16_t command, uint64_t first, uint64_t count)
{
    zx_port_packet_t packet;
    EXPECT_OK(zx_port_wait(port, ZX_TIME_INFINITE, &packet));
    const zx_packet_page_request_t *request = &packet.page_request;
    ck_assert_msg(request->command == command && request->offset == first * PAGE &&
                      request->length == count * PAGE,
                  "command %u for %#" PRIx64 "+%#" PRIx64 ", not %u for page %" PRIu64 "+%" PRIu64,
                  request->command, request->offset, request->length, command, first, count);
    EXPECT_EQ(packet.key, KEY);
    EXPECT_EQ(packet.type, ZX_PKT_TYPE_PAGE_REQUEST);
    EXPECT_OK(packet.status);
    EXPECT_EQ(request->flags | request->reserved0 | request->reserved1, 0);
}

void expect_no_packet(void)
{
    zx_port_packet_t packet;
    EXPECT_EQ(zx_port_wait(port, 0, &packet), ZX_ERR_TIMED_OUT);
}

const char *dirty_picture(size_t pages)
{
    static char picture[MOST_PAGES + 1];
    zx_vmo_dirty_range_t ranges[MOST_PAGES];
    size_t count;
    EXPECT_OK(zx_pager_query_dirty_ranges(pager, paged, 0, pages * PAGE, ranges, sizeof ranges,
                                          &count, NULL));
    memset(picture, '.', pages);
    picture[pages] = '\0';
    for (const zx_vmo_dirty_range_t *range = ranges; range < ranges + count; range++) {
        const char letter = range->options == ZX_VMO_DIRTY_RANGE_IS_ZERO ? 'Z' : 'D';
        /* Runs are maximal. */
        EXPECT(range->offset == 0 || picture[range->offset / PAGE - 1] != letter);
        memset(picture + range->offset / PAGE, letter, range->length / PAGE);
    }
    return picture;
}

const char *resident_picture(size_t pages)
{
    static char picture[MOST_PAGES + 1];
    for (size_t page = 0; page < pages; page++) {
        uint64_t address;
        const vmsim_status_t status =
            vmsim_vmo_physical_address(vmsim_default_process(), paged, page * PAGE, &address);
        picture[page] = status == VMSIM_OK ? 'M' : '.';
    }
    picture[pages] = '\0';
    return picture;
}

zx_status_t try_pin(zx_handle_t vmo, uint32_t permission, uint64_t first, uint64_t count,
                    zx_handle_t *pmt)
{
    vmsim_process_t *self = vmsim_default_process();
    zx_handle_t resource;
    zx_handle_t iommu;
    zx_handle_t bti;
    zx_handle_t unwanted;
    zx_paddr_t addresses[MOST_PAGES];
    EXPECT_OK(vmsim_resource_open(self, &resource));
    EXPECT_OK(vmsim_iommu_create(self, resource, &iommu));
    EXPECT_OK(vmsim_bti_create(self, iommu, &bti));
    return zx_bti_pin(bti, permission, vmo, first * PAGE, count * PAGE, addresses, count,
                      pmt ? pmt : &unwanted);
}

void press_out(uint64_t pages)
{
    const vmsim_machine_info_t machine = default_machine_info();
    const uint64_t size = (machine.total_frames - machine.used_frames + pages) * PAGE;
    const zx_handle_t press = make_vmo(size, 0);
    EXPECT_OK(vmsim_vmo_pin(vmsim_default_process(), press, 0, size));
    EXPECT_OK(zx_handle_close(press));
}

/* A fault that would be fatal gives its reason instead. */
static zx_status_t copy_through_pointer(void *target, const void *source, size_t size)
{
    static const zx_status_t reasons[] = {
        [VMSIM_OK] = ZX_OK,
        [VMSIM_BAD_STATE] = ZX_ERR_BAD_STATE,
        [VMSIM_NOT_FOUND] = ZX_ERR_NOT_FOUND,
        [VMSIM_OUT_OF_RANGE] = ZX_ERR_OUT_OF_RANGE,
        [VMSIM_IO] = ZX_ERR_IO,
    };
    const vmsim_status_t status = vmsim_checked_copy(target, source, size);
    EXPECT(status == VMSIM_OK || (status < COUNT_OF(reasons) && reasons[status] != ZX_OK));
    return reasons[status];
}

static zx_status_t act(const struct client *client)
{
    static const uint32_t ops[] = {
        [COMMIT] = ZX_VMO_OP_COMMIT,           [PREFETCH] = ZX_VMO_OP_PREFETCH,
        [ALWAYS_NEED] = ZX_VMO_OP_ALWAYS_NEED, [ZERO] = ZX_VMO_OP_ZERO,
        [COMMIT_MAPPING] = ZX_VMAR_OP_COMMIT,  [ALWAYS_NEED_MAPPING] = ZX_VMAR_OP_ALWAYS_NEED,
    };
    const zx_handle_t vmo = (zx_handle_t)client->target;
    const uint64_t offset = client->first * PAGE;
    const uint64_t size = client->count * PAGE;
    switch (client->action) {
    case LOAD:
        return copy_through_pointer(client->bytes, (void *)(client->target + offset), size);
    case STORE:
        return copy_through_pointer((void *)(client->target + offset), client->bytes, size);
    case READ:
        return zx_vmo_read(vmo, client->bytes, offset, size);
    case WRITE:
        return zx_vmo_write(vmo, client->bytes, offset, size);
    case ZERO_A_PART:
        return try_vmo_op(vmo, ZX_VMO_OP_ZERO, offset + PAGE / 2, PAGE / 2);
    case READ_PIN:
        return try_pin(vmo, ZX_BTI_PERM_READ, client->first, client->count, NULL);
    case WRITE_PIN:
        return try_pin(vmo, ZX_BTI_PERM_WRITE, client->first, client->count, NULL);
    case COMMIT_MAPPING:
    case ALWAYS_NEED_MAPPING:
        return zx_vmar_op_range(zx_vmar_root_self(), ops[client->action], client->target + offset,
                                size, NULL, 0);
    default:
        return try_vmo_op(vmo, ops[client->action], offset, size);
    }
}

static void *run_client(void *argument)
{
    struct client *client = argument;
    client->status = act(client);
    atomic_store(&client->done, true);
    return NULL;
}

uint64_t waiting_threads(void)
{
    vmsim_pager_stats_t stats;
    EXPECT_OK(vmsim_pager_stats(vmsim_default_process(), pager, paged, false, &stats));
    return stats.waiters;
}

void await_waiting_threads(uint64_t count)
{
    while (waiting_threads() != count) {
        sched_yield();
    }
}

struct client *start(enum action action, uint64_t target, uint64_t first, uint64_t count)
{
    struct client *client = malloc(sizeof *client);
    uint8_t *bytes = malloc(count * PAGE);
    ck_assert(client && bytes);
    memset(bytes, WRITTEN, count * PAGE);
    *client = (struct client){
        .action = action, .target = target, .first = first, .count = count, .bytes = bytes};
    const uint64_t before = waiting_threads();
    EXPECT_OK(pthread_create(&client->thread, NULL, run_client, client));
    while (waiting_threads() == before) {
        EXPECT(!atomic_load(&client->done));
        sched_yield();
    }
    return client;
}

/* `value` is null for the file's bytes. */
static zx_status_t join(struct client *client, const uint8_t *value)
{
    EXPECT_OK(pthread_join(client->thread, NULL));
    const zx_status_t status = client->status;
    const bool has_read = status == ZX_OK && (client->action == LOAD || client->action == READ);
    for (uint64_t i = 0; has_read && i < client->count * PAGE; i += PAGE / 2 - 1) {
        EXPECT_EQ(client->bytes[i], value ? *value : file_byte(client->first + i / PAGE));
    }
    free(client->bytes);
    free(client);
    return status;
}

zx_status_t finish(struct client *client)
{
    return join(client, NULL);
}

zx_status_t finish_with_bytes(struct client *client, uint8_t value)
{
    return join(client, &value);
}
