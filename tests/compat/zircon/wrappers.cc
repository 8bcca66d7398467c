/* A C++ client of <lib/zx/>, which tests/installed builds against an installed copy. */
#include <lib/fit/defer.h>
#include <lib/zx/bti.h>
#include <lib/zx/event.h>
#include <lib/zx/eventpair.h>
#include <lib/zx/job.h>
#include <lib/zx/pager.h>
#include <lib/zx/status.h>
#include <vmsim/dma.h>
#include <vmsim/runtime.h>
#include <zircon/assert.h>
#include <zircon/features.h>
#include <zircon/limits.h>
#include <zircon/syscalls-next.h>

#include <cstdio>
#include <cstring>
#include <memory>
#include <thread>

#define OK(call) ZX_ASSERT((call) == ZX_OK)

namespace
{

constexpr size_t page = ZX_PAGE_SIZE;
constexpr zx_vm_option_t read_write = ZX_VM_PERM_READ | ZX_VM_PERM_WRITE;

static_assert(!std::is_copy_constructible_v<zx::vmo> && std::is_nothrow_move_assignable_v<zx::vmo>);
static_assert(zx::object_traits<zx::vmo>::supports_wait &&
              zx::object_traits<zx::eventpair>::has_peer_handle &&
              !zx::object_traits<zx::port>::supports_user_signal &&
              !zx::object_traits<zx::pmt>::supports_duplication);
static_assert(std::is_convertible_v<zx::vmo, zx::handle> &&
              std::is_constructible_v<zx::vmo, zx::handle>);
static_assert(!std::is_convertible_v<zx::handle, zx::vmo> &&
              !std::is_convertible_v<zx::event, zx::vmo>);
static_assert(sizeof(zx::process) == sizeof(zx_handle_t) && zx::pmt::TYPE == 26);

static_assert(zx::hour(1) == zx::min(59) + 60 * zx::sec(1) && zx::sec(3) / zx::msec(2) == 1500);
static_assert((zx::usec(2500) % 1000000).to_usecs() == 500 && -zx::nsec(1) < zx::duration());
static_assert(zx::time::infinite() + zx::sec(1) == zx::time::infinite());
static_assert(zx::time(-2) - zx::time::infinite() == zx::duration::infinite_past());
static_assert(zx::duration(timespec{2, 5}).get() == 2000000005);
static_assert(zx::make_status(ZX_ERR_IO).status_value() == ZX_ERR_IO);

bool is_open(zx_handle_t handle)
{
    return _zx_handle_check_valid(handle) == ZX_OK;
}

zx::result<zx::vmo> make_vmo(uint64_t size, uint32_t options = 0)
{
    zx::vmo vmo;
    return zx::make_result(zx::vmo::create(size, options, &vmo), std::move(vmo));
}

zx::result<uint64_t> rounded_size(uint64_t size)
{
    zx::result vmo = make_vmo(size);
    if (vmo.is_error()) {
        return vmo.take_error();
    }
    OK(vmo->get_size(&size));
    return zx::ok(size);
}

void results_carry_a_value_or_a_status()
{
    ZX_ASSERT(*rounded_size(1) == page && rounded_size(1).status_value() == ZX_OK);
    ZX_ASSERT(rounded_size(UINT64_MAX).value_or(7) == 7);
    ZX_ASSERT(std::strcmp(rounded_size(UINT64_MAX).status_string(), "ZX_ERR_OUT_OF_RANGE") == 0);
    const zx::result<std::unique_ptr<zx::duration>> pointer =
        zx::ok(std::make_unique<zx::duration>(5));
    ZX_ASSERT(pointer->to_nsecs() == 5);
    const zx::result<> nothing = fit::ok();
    ZX_ASSERT(nothing.is_ok() && nothing != zx::make_result(ZX_ERR_IO));
}

void deferred_actions_run_once_unless_canceled()
{
    int calls = 0;
    {
        auto first = fit::defer([&] { calls += 1; });
        auto moved = std::move(first);
        auto canceled = fit::defer([&] { calls += 10; });
        canceled.cancel();
        ZX_ASSERT(calls == 0 && moved && !canceled);
    }
    ZX_ASSERT(calls == 1);
}

void owners_close_their_handles_and_borrowers_do_not()
{
    zx::vmo vmo = make_vmo(page).value();
    const zx_handle_t first = vmo.get();
    zx::unowned_vmo borrowed = vmo.borrow();
    ZX_ASSERT(borrowed == zx::unowned_vmo(vmo) && *borrowed == first);
    borrowed = zx::unowned_vmo();
    ZX_ASSERT(is_open(first));

    zx::handle plain = std::move(vmo);
    // NOLINTNEXTLINE(bugprone-use-after-move): a wrapper that was moved from must be empty.
    ZX_ASSERT(!vmo && plain.borrow()->get() == first);
    zx::vmo other(std::move(plain));
    vmo.swap(other);
    ZX_ASSERT(vmo == first && !other.is_valid());

    OK(vmo.duplicate(ZX_RIGHT_SAME_RIGHTS, &vmo));
    ZX_ASSERT(!is_open(first) && is_open(vmo.get()));
    OK(vmo.create_child(ZX_VMO_CHILD_SNAPSHOT, 0, page, &vmo));
    OK(vmo.replace_as_executable(zx::resource(), &vmo));
    OK(vmo.replace(ZX_RIGHT_READ, &vmo));
    const zx_handle_t last = vmo.get();
    ZX_ASSERT(vmo.replace(ZX_RIGHT_WRITE, &other) == ZX_ERR_INVALID_ARGS && !vmo && !is_open(last));

    const zx_handle_t temporary = make_vmo(page)->get();
    ZX_ASSERT(!is_open(temporary));
}

void objects_change_size_and_trade_pages()
{
    zx::vmo source = make_vmo(2 * page).value();
    const zx::vmo vmo = make_vmo(page, ZX_VMO_RESIZABLE).value();
    uint64_t size;
    char text[3];
    OK(vmo.set_cache_policy(ZX_CACHE_POLICY_CACHED));
    OK(vmo.set_size(3 * page));
    OK(source.write("hi", page + 1, 3));
    OK(vmo.transfer_data(0, 2 * page, page, &source, page));
    OK(vmo.read(text, 2 * page + 1, 3));
    ZX_ASSERT(std::strcmp(text, "hi") == 0);
    OK(vmo.op_range(ZX_VMO_OP_COMMIT, 0, page, nullptr, 0));
    OK(vmo.set_stream_size(5));
    ZX_ASSERT(vmo.get_prop_content_size(&size) == ZX_OK && size == 5);
    OK(vmo.set_prop_content_size(6));
    ZX_ASSERT(vmo.get_stream_size(&size) == ZX_OK && size == 6);
}

void another_process_is_mapped_written_and_killed()
{
    zx::process process;
    zx::vmar root;
    zx::vmar region;
    zx_vaddr_t base;
    zx_vaddr_t address;
    OK(zx::process::create(*zx::job::default_job(), "other", 5, 0, &process, &root));
    OK(root.allocate(ZX_VM_CAN_MAP_READ | ZX_VM_CAN_MAP_WRITE, 0, page, &region, &base));
    OK(region.map(read_write, 0, *make_vmo(page), 0, page, &address));
    ZX_ASSERT(address == base && process != *zx::process::self());
    OK(region.op_range(ZX_VMAR_OP_COMMIT, address, page, nullptr, 0));
    OK(region.protect(ZX_VM_PERM_READ, address, page));

    char byte;
    size_t actual;
    OK(process.write_memory(address, "x", 1, &actual));
    ZX_ASSERT(process.read_memory(address, &byte, 1, &actual) == ZX_OK && byte == 'x');
    OK(region.destroy());
    OK(process.kill());
    OK(process.wait_one(ZX_TASK_TERMINATED, zx::time::infinite_past(), nullptr));
}

void signals_reach_waiters_and_ports()
{
    zx::port port;
    zx::event event;
    zx::eventpair near;
    zx::eventpair far;
    zx_port_packet_t packet = {};
    OK(zx::port::create(0, &port));
    OK(zx::event::create(0, &event));
    OK(zx::eventpair::create(0, &near, &far));
    OK(port.queue(&packet));
    OK(port.cancel_key(0, 0));
    OK(event.wait_async(port, 1, ZX_EVENT_SIGNALED, 0));
    OK(far.wait_async(port, 2, ZX_USER_SIGNAL_0, 0));
    OK(event.signal(0, ZX_EVENT_SIGNALED));
    OK(near.signal_peer(0, ZX_USER_SIGNAL_0));
    OK(port.cancel(event, 1));
    ZX_ASSERT(port.wait(zx::time::infinite(), &packet) == ZX_OK && packet.key == 2);

    far.reset();
    zx_wait_item_t item = {near.get(), ZX_EVENTPAIR_PEER_CLOSED, 0};
    OK(zx::handle::wait_many(&item, 1, zx::time::infinite()));

    const zx::ticks start = zx::ticks::now();
    const zx::time deadline = zx::deadline_after(zx::msec(1));
    OK(zx::nanosleep(deadline));
    ZX_ASSERT(zx::clock::get_monotonic() >= deadline);
    ZX_ASSERT(zx::ticks::now() - start >= zx::ticks::per_second() / 1000);
}

void a_device_pins_memory()
{
    const zx_iommu_desc_stub_t stub = {};
    zx::resource resource;
    zx::iommu iommu;
    zx::bti bti;
    zx::vmo vmo;
    zx::pmt pmt;
    zx_paddr_t address;
    OK(vmsim_resource_open(vmsim_default_process(), resource.reset_and_get_address()));
    OK(zx::resource::create(resource, ZX_RSRC_KIND_SYSTEM, ZX_RSRC_SYSTEM_IOMMU_BASE, 1, nullptr, 0,
                            &resource));
    OK(zx::iommu::create(resource, ZX_IOMMU_TYPE_STUB, &stub, sizeof stub, &iommu));
    OK(zx::bti::create(iommu, 0, 1, &bti));
    OK(zx::vmo::create_contiguous(bti, 2 * page, 16, &vmo));
    OK(bti.pin(ZX_BTI_PERM_READ | ZX_BTI_CONTIGUOUS, vmo, page, page, &address, 1, &pmt));
    ZX_ASSERT(address % 65536 == page && pmt.unpin() == ZX_OK && !pmt);

    zx_info_bti_t info;
    OK(bti.get_info(ZX_INFO_BTI, &info, sizeof info, nullptr, nullptr));
    ZX_ASSERT(info.pmo_count == 0 && bti.release_quarantine() == ZX_OK);
}

void serve(const zx::pager &pager, const zx::port &port, const zx::vmo &vmo)
{
    zx_port_packet_t packet;
    const zx_packet_page_request_t &request = packet.page_request;
    while (port.wait(zx::time::infinite(), &packet) == ZX_OK &&
           request.command == ZX_PAGER_VMO_READ) {
        const zx::vmo pages = make_vmo(request.length).value();
        OK(pages.write("paged", 0, 6));
        OK(pager.supply_pages(vmo, request.offset, request.length, pages, 0));
    }
}

void a_thread_serves_faults_on_real_pointers()
{
    zx::pager pager;
    zx::port port;
    zx::vmo vmo;
    zx_vaddr_t address;
    OK(zx::pager::create(0, &pager));
    OK(zx::port::create(0, &port));
    OK(pager.create_vmo(0, port, 1, 2 * page, &vmo));
    OK(zx::vmar::root_self()->map(read_write, 0, vmo, 0, 2 * page, &address));
    std::thread server([&] { serve(pager, port, vmo); });
    char *text = reinterpret_cast<char *>(address + page);
    ZX_ASSERT(std::strcmp(text, "paged") == 0);
    text[0] = 'c';

    zx_vmo_dirty_range_t dirty;
    zx_pager_vmo_stats_t stats;
    size_t count;
    OK(pager.query_dirty_ranges(vmo, 0, 2 * page, &dirty, sizeof dirty, &count, nullptr));
    ZX_ASSERT(count == 1 && dirty.offset == page);
    ZX_ASSERT(pager.query_vmo_stats(vmo, 0, &stats, sizeof stats) == ZX_OK && stats.modified);
    OK(pager.op_range(ZX_PAGER_OP_WRITEBACK_BEGIN, vmo, dirty.offset, dirty.length, 0));
    OK(pager.detach_vmo(vmo));
    server.join();
    OK(zx::vmar::root_self()->unmap(address, 2 * page));
}

} // namespace

int main()
{
    results_carry_a_value_or_a_status();
    deferred_actions_run_once_unless_canceled();
    owners_close_their_handles_and_borrowers_do_not();
    objects_change_size_and_trade_pages();
    another_process_is_mapped_written_and_killed();
    signals_reach_waiters_and_ports();
    a_device_pins_memory();
    a_thread_serves_faults_on_real_pointers();
    std::puts("the wrappers work");
}
