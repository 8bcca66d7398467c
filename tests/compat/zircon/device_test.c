/* What drivers use: resources, the stub IOMMU, pinning, cache maintenance and the system's
 * features. */
#include "tests/compat/zircon/support.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vmsim/dma.h>
#include <zircon/features.h>
#include <zircon/syscalls/iommu.h>

/* The dialects agree on all of these calls. */
#define DEVICE_TEST(name) DIALECT_TEST(name, VMSIM_DIALECT_MANUAL, 1)

#define READ ZX_BTI_PERM_READ
#define WRITE ZX_BTI_PERM_WRITE

static const uint8_t descriptor[ZX_IOMMU_MAX_DESC_LEN + 1];

/* What the latest pin gave. */
static zx_paddr_t addresses[4];
static zx_handle_t token;

static zx_handle_t system_resource(void)
{
    zx_handle_t resource;
    EXPECT_OK(vmsim_resource_open(vmsim_default_process(), &resource));
    return resource;
}

static zx_status_t try_resource(zx_handle_t parent, uint32_t options, uint64_t base, size_t size)
{
    zx_handle_t resource;
    return zx_resource_create(parent, options, base, size, "name", 4, &resource);
}

static zx_handle_t resource_for(zx_rsrc_system_base_t base)
{
    zx_handle_t resource;
    EXPECT_OK(
        zx_resource_create(system_resource(), ZX_RSRC_KIND_SYSTEM, base, 1, NULL, 0, &resource));
    return resource;
}

static zx_status_t try_iommu(zx_handle_t resource, uint32_t type, const void *bytes, size_t size)
{
    zx_handle_t iommu;
    return zx_iommu_create(resource, type, bytes, size, &iommu);
}

static zx_handle_t make_iommu(void)
{
    zx_handle_t iommu;
    EXPECT_OK(zx_iommu_create(system_resource(), ZX_IOMMU_TYPE_STUB, descriptor, 1, &iommu));
    return iommu;
}

static zx_handle_t make_bti(void)
{
    zx_handle_t bti;
    EXPECT_OK(zx_bti_create(make_iommu(), 0, 0xdeadbeef, &bti));
    return bti;
}

static zx_info_bti_t bti_info(zx_handle_t bti)
{
    zx_info_bti_t info;
    EXPECT_OK(zx_object_get_info(bti, ZX_INFO_BTI, &info, sizeof info, NULL, NULL));
    return info;
}

static zx_status_t try_pin(zx_handle_t bti, uint32_t options, zx_handle_t vmo, uint64_t offset,
                           uint64_t size, size_t count)
{
    return zx_bti_pin(bti, options, vmo, offset, size, addresses, count, &token);
}

static zx_status_t pin_first_page(zx_handle_t bti, uint32_t options, zx_handle_t vmo)
{
    return try_pin(bti, options, vmo, 0, PAGE, 1);
}

static uint64_t pinned_bytes(zx_handle_t vmo)
{
    vmsim_vmo_info_t info;
    EXPECT_OK(vmsim_vmo_info(vmsim_default_process(), vmo, &info));
    return info.pinned_bytes;
}

static uint64_t physical_address(zx_handle_t vmo, uint64_t offset)
{
    uint64_t address;
    EXPECT_OK(vmsim_vmo_physical_address(vmsim_default_process(), vmo, offset, &address));
    return address;
}

static zx_handle_t make_bti_with_quarantine(zx_handle_t vmo)
{
    const zx_handle_t bti = make_bti();
    EXPECT_OK(pin_first_page(bti, READ, vmo));
    EXPECT_OK(zx_handle_close(token));
    return bti;
}

DEVICE_TEST(a_resource_grants_no_more_than_its_parent)
{
    const zx_handle_t all = system_resource();
    const zx_handle_t one = resource_for(ZX_RSRC_SYSTEM_IOMMU_BASE);
    const uint32_t kind = ZX_RSRC_KIND_SYSTEM;
    EXPECT_EQ(basic_info(one).type, 15);
    EXPECT_EQ(basic_info(one).rights, ZX_DEFAULT_RESOURCE_RIGHTS);
    EXPECT_EQ(try_resource(copy_without(all, ZX_RIGHT_WRITE), kind, 8, 1), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_resource(all, ZX_RSRC_KIND_COUNT, 8, 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_resource(all, ZX_RSRC_KIND_MMIO, 8, 1), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_resource(all, kind | ZX_RSRC_FLAG_EXCLUSIVE, 8, 1), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_resource(all, kind, 8, SIZE_MAX), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_resource(one, kind, 7, 1), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_resource(one, kind, 8, 2), ZX_ERR_ACCESS_DENIED);
    EXPECT_OK(try_resource(one, kind, 8, 1));
}

DEVICE_TEST(replace_as_executable_takes_the_vmex_resource_and_no_other)
{
    zx_handle_t vmo;
    EXPECT_EQ(
        zx_vmo_replace_as_executable(make_vmo(0, 0), resource_for(ZX_RSRC_SYSTEM_IOMMU_BASE), &vmo),
        ZX_ERR_WRONG_TYPE);
    EXPECT_OK(
        zx_vmo_replace_as_executable(make_vmo(0, 0), resource_for(ZX_RSRC_SYSTEM_VMEX_BASE), &vmo));
    EXPECT(basic_info(vmo).rights & ZX_RIGHT_EXECUTE);
}

DEVICE_TEST(iommu_create_checks_the_resource_then_the_descriptor_then_the_type)
{
    const zx_handle_t resource = resource_for(ZX_RSRC_SYSTEM_IOMMU_BASE);
    EXPECT_EQ(try_iommu(closed_handle(), 9, NULL, 1), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(try_iommu(make_vmo(0, 0), 9, NULL, 1), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(try_iommu(resource_for(ZX_RSRC_SYSTEM_VMEX_BASE), 9, NULL, 1), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(try_iommu(resource, 9, descriptor, 4097), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_iommu(resource, 9, NULL, 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_iommu(resource, 9, descriptor, 4096), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_iommu(resource, 0, descriptor, 2), ZX_ERR_INVALID_ARGS);
    EXPECT_OK(try_iommu(resource, 0, descriptor, 1));
    EXPECT_EQ(basic_info(make_iommu()).type, 23);
    EXPECT_EQ(basic_info(make_iommu()).rights, 0x8003);
}

DEVICE_TEST(bti_create_checks_the_options_and_takes_any_id)
{
    zx_handle_t bti;
    EXPECT_EQ(zx_bti_create(closed_handle(), 1, 0, &bti), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_bti_create(system_resource(), 0, 0, &bti), ZX_ERR_WRONG_TYPE);
    EXPECT_OK(zx_bti_create(copy_with(make_iommu(), 0), 0, UINT64_MAX, &bti));
    EXPECT_EQ(basic_info(bti).type, 24);
    EXPECT_EQ(basic_info(bti).rights, 0x80EF);
    EXPECT_EQ(bti_info(bti).minimum_contiguity, PAGE);
    EXPECT_EQ(bti_info(bti).aspace_size, UINT64_MAX);
    EXPECT_EQ(bti_info(bti).pmo_count, 0);
}

DEVICE_TEST(create_contiguous_needs_a_bti_that_may_map)
{
    const zx_handle_t bti = make_bti();
    zx_handle_t vmo;
    EXPECT_EQ(zx_vmo_create_contiguous(copy_without(bti, ZX_RIGHT_MAP), PAGE, 0, &vmo),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_OK(zx_vmo_create_contiguous(bti, PAGE, 0, &vmo));
}

DEVICE_TEST(pin_checks_the_bti_then_alignment_and_count_then_the_vmo)
{
    const zx_handle_t bti = make_bti();
    const zx_handle_t closed = closed_handle();
    EXPECT_EQ(try_pin(closed, READ, closed, 1, PAGE, 1), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(try_pin(copy_without(bti, ZX_RIGHT_MAP), READ, closed, 1, PAGE, 1),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_pin(bti, READ, closed, 1, PAGE, 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_pin(bti, READ, closed, 0, 1, 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_pin(bti, READ, closed, 0, PAGE, 32769), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_pin(bti, READ, closed, 0, PAGE, 32768), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(pin_first_page(bti, READ, bti), ZX_ERR_WRONG_TYPE);
}

DEVICE_TEST(pin_needs_the_vmos_rights_for_its_permissions)
{
    const zx_handle_t bti = make_bti();
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    const zx_handle_t readable = copy_with(vmo, ZX_RIGHT_MAP | ZX_RIGHT_READ);
    const zx_handle_t writable = copy_with(vmo, ZX_RIGHT_MAP | ZX_RIGHT_WRITE);
    EXPECT_EQ(pin_first_page(bti, 32, copy_without(vmo, ZX_RIGHT_MAP)), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(pin_first_page(bti, 32 | WRITE, readable), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(pin_first_page(bti, READ, writable), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(pin_first_page(bti, ZX_BTI_PERM_EXECUTE, writable), ZX_ERR_ACCESS_DENIED);
    EXPECT_OK(pin_first_page(bti, READ | ZX_BTI_PERM_EXECUTE, readable));
    EXPECT_OK(pin_first_page(bti, WRITE, writable));
    EXPECT_EQ(basic_info(token).type, 26);
    EXPECT_EQ(basic_info(token).rights, 0x8000);
}

DEVICE_TEST(pin_checks_its_options_and_size_before_the_range)
{
    const zx_handle_t bti = make_bti();
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    const uint32_t both = READ | ZX_BTI_COMPRESS | ZX_BTI_CONTIGUOUS;
    EXPECT_EQ(try_pin(bti, READ | 32, vmo, PAGE, PAGE, 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_pin(bti, both, make_contiguous_vmo(PAGE), PAGE, PAGE, 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_pin(bti, READ | ZX_BTI_CONTIGUOUS, vmo, PAGE, PAGE, 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_pin(bti, READ, vmo, 2 * PAGE, 0, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_pin(bti, 0, vmo, PAGE, PAGE, 2), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(try_pin(bti, READ, vmo, 0 - PAGE, 2 * PAGE, 2), ZX_ERR_OUT_OF_RANGE);
}

DEVICE_TEST(pin_gives_the_status_of_its_commit)
{
    use_small_machine();
    const zx_handle_t vmo = make_vmo(2 * SMALL_MEMORY, 0);
    EXPECT_EQ(try_pin(make_bti(), READ, vmo, 0, 2 * SMALL_MEMORY, 1), ZX_ERR_NO_MEMORY);
    EXPECT_EQ(pinned_bytes(vmo), 0);
}

DEVICE_TEST(a_pages_32nd_pin_is_unavailable_even_with_a_quarantine)
{
    const zx_handle_t bti = make_bti();
    const zx_handle_t vmo = make_vmo(2 * PAGE, 0);
    for (int i = 0; i < 31; i++) {
        EXPECT_OK(try_pin(bti, READ, vmo, PAGE, PAGE, 1));
    }
    EXPECT_OK(zx_handle_close(token));
    EXPECT_EQ(try_pin(bti, READ, vmo, 0, 2 * PAGE, 2), ZX_ERR_UNAVAILABLE);
    EXPECT_EQ(pinned_bytes(vmo), PAGE);
    EXPECT_OK(zx_bti_release_quarantine(bti));
    EXPECT_OK(try_pin(bti, READ, vmo, 0, 2 * PAGE, 2));
}

DEVICE_TEST(a_quarantine_refuses_pins_before_permissions_and_count_are_checked)
{
    const zx_handle_t bti = make_bti_with_quarantine(make_vmo(PAGE, 0));
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    EXPECT_EQ(try_pin(bti, 0, vmo, 0, PAGE, 2), ZX_ERR_BAD_STATE);
    EXPECT_EQ(pinned_bytes(vmo), 0);
    EXPECT_OK(pin_first_page(make_bti(), READ, vmo));
}

DEVICE_TEST(a_pin_that_fails_late_leaves_nothing_pinned_or_quarantined)
{
    const zx_handle_t bti = make_bti();
    const zx_handle_t vmo = make_vmo(2 * PAGE, 0);
    EXPECT_EQ(pin_first_page(bti, 0, vmo), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_pin(bti, READ, vmo, 0, 2 * PAGE, 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_pin(bti, READ, vmo, 0, 2 * PAGE, 3), ZX_ERR_INVALID_ARGS);
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        void *bad = bad_pointer(kind);
        EXPECT_EQ(zx_bti_pin(bti, READ, vmo, 0, PAGE, bad, 1, &token), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(zx_bti_pin(bti, READ, vmo, 0, PAGE, addresses, 1, bad), ZX_ERR_INVALID_ARGS);
    }
    EXPECT_EQ(pinned_bytes(vmo), 0);
    EXPECT_EQ(bti_info(bti).pmo_count, 0);
}

DEVICE_TEST(a_pin_gives_the_physical_address_of_each_page_even_with_compress)
{
    const zx_handle_t bti = make_bti();
    const zx_handle_t vmo = make_vmo(5 * PAGE, 0);
    const zx_handle_t slice = make_child(vmo, ZX_VMO_CHILD_SLICE, PAGE, 4 * PAGE);
    EXPECT_OK(try_pin(bti, READ | ZX_BTI_COMPRESS, slice, PAGE, 3 * PAGE, 3));
    for (size_t i = 0; i < 3; i++) {
        EXPECT_EQ(addresses[i], physical_address(vmo, (i + 2) * PAGE));
    }
    EXPECT_EQ(info_of(vmo).committed_bytes, 3 * PAGE);
}

DEVICE_TEST(a_contiguous_pin_gives_one_address)
{
    const zx_handle_t bti = make_bti();
    const zx_handle_t vmo = make_contiguous_vmo(3 * PAGE);
    EXPECT_EQ(try_pin(bti, READ | ZX_BTI_CONTIGUOUS, vmo, PAGE, 2 * PAGE, 2), ZX_ERR_INVALID_ARGS);
    EXPECT_OK(try_pin(bti, READ | ZX_BTI_CONTIGUOUS, vmo, PAGE, 2 * PAGE, 1));
    EXPECT_EQ(addresses[0], physical_address(vmo, 0) + PAGE);
    EXPECT_EQ(addresses[1], 0);
}

DEVICE_TEST(a_pin_makes_a_shared_page_private)
{
    const zx_handle_t vmo = make_numbered_vmo(1, 0);
    const zx_handle_t snapshot = make_child(vmo, ZX_VMO_CHILD_SNAPSHOT, 0, PAGE);
    EXPECT_OK(pin_first_page(make_bti(), READ, snapshot));
    EXPECT(addresses[0] != physical_address(vmo, 0));
    EXPECT_EQ(read_byte(snapshot, 0), 1);
}

DEVICE_TEST(a_pinned_page_cannot_be_taken_away_until_it_is_unpinned)
{
    const zx_handle_t vmo = make_vmo(PAGE, ZX_VMO_RESIZABLE);
    EXPECT_OK(pin_first_page(make_bti(), WRITE, vmo));
    EXPECT_EQ(try_vmo_op(vmo, ZX_VMO_OP_DECOMMIT, 0, PAGE), ZX_ERR_BAD_STATE);
    EXPECT_EQ(zx_vmo_set_size(vmo, 0), ZX_ERR_BAD_STATE);
    EXPECT_EQ(try_child(vmo, ZX_VMO_CHILD_SNAPSHOT, 0, PAGE), ZX_ERR_BAD_STATE);
    EXPECT_OK(zx_pmt_unpin(token));
    EXPECT_OK(zx_vmo_set_size(vmo, 0));
}

DEVICE_TEST(a_pin_keeps_its_vmo_and_its_bti_alive)
{
    const zx_handle_t bti = make_bti();
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    const vmsim_machine_info_t before = default_machine_info();
    EXPECT_OK(pin_first_page(bti, READ, vmo));
    EXPECT_OK(zx_handle_close(vmo));
    EXPECT_OK(zx_handle_close(bti));
    EXPECT_EQ(default_machine_info().used_frames, before.used_frames + 1);
    EXPECT_EQ(default_machine_info().objects, before.objects + 1);
    EXPECT_OK(zx_pmt_unpin(token));
    EXPECT_EQ(default_machine_info().used_frames, before.used_frames);
    EXPECT_EQ(default_machine_info().objects, before.objects - 2);
}

DEVICE_TEST(pmt_unpin_consumes_the_handle_even_of_another_type)
{
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    EXPECT_OK(pin_first_page(make_bti(), READ, vmo));
    EXPECT_OK(zx_pmt_unpin(token));
    EXPECT_EQ(zx_pmt_unpin(token), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(zx_pmt_unpin(vmo), ZX_ERR_WRONG_TYPE);
    EXPECT(!is_open(vmo));
}

DEVICE_TEST(closing_a_token_puts_its_pages_in_quarantine_until_that_is_released)
{
    const zx_handle_t bti = make_bti();
    const zx_handle_t vmo = make_vmo(2 * PAGE, 0);
    EXPECT_OK(pin_first_page(bti, READ, vmo));
    EXPECT_OK(try_pin(bti, READ, vmo, PAGE, PAGE, 1));
    EXPECT_OK(zx_handle_replace(token, 0, &token));
    EXPECT_EQ(bti_info(bti).quarantine_count, 0);
    EXPECT_OK(zx_handle_close(token));
    EXPECT_EQ(pinned_bytes(vmo), 2 * PAGE);
    EXPECT_EQ(bti_info(bti).pmo_count, 2);
    EXPECT_EQ(bti_info(bti).quarantine_count, 1);
    EXPECT_EQ(zx_bti_release_quarantine(copy_without(bti, ZX_RIGHT_WRITE)), ZX_ERR_ACCESS_DENIED);
    EXPECT_OK(zx_bti_release_quarantine(bti));
    EXPECT_EQ(pinned_bytes(vmo), PAGE);
    EXPECT_EQ(bti_info(bti).pmo_count, 1);
    EXPECT_EQ(bti_info(bti).quarantine_count, 0);
}

DEVICE_TEST(a_quarantine_goes_with_its_bti_whichever_is_closed_first)
{
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    EXPECT_OK(zx_handle_close(make_bti_with_quarantine(vmo)));
    EXPECT_EQ(pinned_bytes(vmo), 0);
    const zx_handle_t bti = make_bti();
    const uint64_t objects = default_machine_info().objects;
    EXPECT_OK(pin_first_page(bti, READ, vmo));
    EXPECT_OK(zx_handle_close(bti));
    EXPECT_OK(zx_handle_close(token));
    EXPECT_EQ(pinned_bytes(vmo), 0);
    EXPECT_EQ(default_machine_info().objects, objects - 1);
}

DEVICE_TEST(cache_flush_takes_five_sets_of_options)
{
    for (uint32_t options = 0; options < 16; options++) {
        const bool valid = (options >= 1 && options <= 3) || options == 6 || options == 7;
        EXPECT_EQ(zx_cache_flush(descriptor, sizeof descriptor, options),
                  valid ? ZX_OK : ZX_ERR_INVALID_ARGS);
    }
    EXPECT_OK(zx_cache_flush(NULL, 0, ZX_CACHE_FLUSH_DATA));
}

DEVICE_TEST(cache_flush_faults_on_a_bad_address)
{
    const uint8_t *page = (const uint8_t *)map_at(make_arena(2), 0, make_vmo(PAGE, 0), PERM_RW, 1);
    EXPECT_OK(zx_cache_flush(page + 1, PAGE - 1, ZX_CACHE_FLUSH_DATA));
    const pid_t child = fork();
    if (child == 0) {
        signal(SIGSEGV, _exit);
        _exit(zx_cache_flush(page + 1, PAGE, ZX_CACHE_FLUSH_DATA));
    }
    int status;
    EXPECT_EQ(waitpid(child, &status, 0), child);
    EXPECT(WIFEXITED(status) && WEXITSTATUS(status) == SIGSEGV);
}

DEVICE_TEST(the_features_are_those_of_x86_64)
{
    uint32_t features = 9;
    EXPECT_EQ(zx_system_get_features(ZX_FEATURE_KIND_CPU, &features), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(zx_system_get_features(5, &features), ZX_ERR_NOT_SUPPORTED);
    for (uint32_t kind = 1; kind <= 4; kind++) {
        EXPECT_OK(zx_system_get_features(kind, &features));
        EXPECT_EQ(features, kind <= ZX_FEATURE_KIND_HW_WATCHPOINT_COUNT ? 4 : 0);
    }
}

DEVICE_TEST(physmem_is_the_machines_memory)
{
    use_small_machine();
    EXPECT_EQ(_zx_system_get_physmem(), SMALL_MEMORY);
}

DEVICE_TEST(cprng_draw_fills_all_of_a_simulated_buffer_and_no_more)
{
    uint64_t *words = (uint64_t *)map_anywhere(make_vmo(PAGE, 0), PERM_RW, 1);
    zx_cprng_draw(words, 100 * sizeof *words);
    for (size_t i = 0; i <= 100; i++) {
        EXPECT_EQ(words[i] != 0, i < 100);
    }
}
