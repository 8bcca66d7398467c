#include "tests/compat/zircon/support.h"

zx_status_t no_space_status(void)
{
    return by_dialect(ZX_ERR_NO_MEMORY, ZX_ERR_NO_RESOURCES);
}

zx_status_t overlap_status(void)
{
    return by_dialect(ZX_ERR_NO_MEMORY, ZX_ERR_ALREADY_EXISTS);
}

zx_info_handle_basic_t basic_info(zx_handle_t handle)
{
    zx_info_handle_basic_t info;
    EXPECT_OK(zx_object_get_info(handle, ZX_INFO_HANDLE_BASIC, &info, sizeof info, NULL, NULL));
    return info;
}

zx_handle_t copy_with(zx_handle_t handle, zx_rights_t rights)
{
    zx_handle_t copy;
    EXPECT_OK(zx_handle_duplicate(handle, rights, &copy));
    return copy;
}

zx_handle_t copy_without(zx_handle_t handle, zx_rights_t rights)
{
    return copy_with(handle, basic_info(handle).rights & ~rights);
}

zx_handle_t closed_handle(void)
{
    const zx_handle_t handle = make_vmo(0, 0);
    EXPECT_OK(zx_handle_close(handle));
    return handle;
}

bool is_open(zx_handle_t handle)
{
    return zx_object_get_info(handle, ZX_INFO_HANDLE_VALID, NULL, 0, NULL, NULL) == ZX_OK;
}

void set_name(zx_handle_t handle, const char *name)
{
    EXPECT_OK(zx_object_set_property(handle, ZX_PROP_NAME, name, strlen(name)));
}

struct region region_of(zx_handle_t vmar)
{
    zx_info_vmar_t info;
    EXPECT_OK(zx_object_get_info(vmar, ZX_INFO_VMAR, &info, sizeof info, NULL, NULL));
    return (struct region){vmar, info.base, info.len};
}

struct process make_process(void)
{
    zx_handle_t process;
    zx_handle_t root;
    EXPECT_OK(zx_process_create(zx_job_default(), "other", 5, 0, &process, &root));
    return (struct process){process, region_of(root)};
}

zx_status_t try_allocate(zx_handle_t parent, zx_vm_option_t options, size_t offset, size_t size)
{
    zx_handle_t child;
    zx_vaddr_t base;
    return zx_vmar_allocate(parent, options, offset, size, &child, &base);
}

struct region make_region(zx_handle_t parent, zx_vm_option_t options, size_t offset, size_t size)
{
    struct region region = {.size = size};
    EXPECT_OK(zx_vmar_allocate(parent, options, offset, size, &region.handle, &region.base));
    return region;
}

struct region make_arena(size_t pages)
{
    return make_region(zx_vmar_root_self(), CAN_MAP_ALL, 0, pages * PAGE);
}

struct region make_region_at(struct region parent, size_t page, size_t pages)
{
    return make_region(parent.handle, CAN_MAP_ALL | ZX_VM_SPECIFIC, page * PAGE, pages * PAGE);
}

zx_handle_t destroyed_region(void)
{
    const struct region region = make_arena(4);
    EXPECT_OK(zx_vmar_destroy(region.handle));
    return region.handle;
}

zx_vaddr_t draw_address(zx_handle_t parent, zx_vm_option_t options, size_t offset, size_t size)
{
    const struct region region = make_region(parent, options, offset, size);
    EXPECT_OK(zx_vmar_destroy(region.handle));
    EXPECT_OK(zx_handle_close(region.handle));
    return region.base;
}

struct maps list_maps(zx_handle_t handle, uint32_t topic)
{
    struct maps maps = {0};
    size_t available;
    EXPECT_OK(zx_object_get_info(handle, topic, maps.at, sizeof maps.at, &maps.count, &available));
    EXPECT_EQ(maps.count, available);
    return maps;
}

size_t count_contents(zx_handle_t vmar)
{
    return list_maps(vmar, ZX_INFO_VMAR_MAPS).count - 1;
}

zx_handle_t make_vmo(uint64_t size, uint32_t options)
{
    zx_handle_t vmo;
    EXPECT_OK(zx_vmo_create(size, options, &vmo));
    return vmo;
}

zx_handle_t make_executable_vmo(uint64_t size)
{
    zx_handle_t vmo;
    EXPECT_OK(zx_vmo_replace_as_executable(make_vmo(size, 0), ZX_HANDLE_INVALID, &vmo));
    return vmo;
}

zx_handle_t make_contiguous_vmo(size_t size)
{
    zx_handle_t vmo;
    EXPECT_OK(zx_vmo_create_contiguous(ZX_HANDLE_INVALID, size, 0, &vmo));
    return vmo;
}

zx_handle_t make_uncached_vmo(uint64_t size)
{
    const zx_handle_t vmo = make_vmo(size, 0);
    EXPECT_OK(zx_vmo_set_cache_policy(vmo, ZX_CACHE_POLICY_UNCACHED));
    return vmo;
}

zx_handle_t make_numbered_vmo(size_t pages, uint32_t options)
{
    const zx_handle_t vmo = make_vmo(pages * PAGE, options);
    for (size_t page = 0; page < pages; page++) {
        uint8_t bytes[PAGE];
        memset(bytes, (int)page + 1, sizeof bytes);
        EXPECT_OK(zx_vmo_write(vmo, bytes, page * PAGE, sizeof bytes));
    }
    return vmo;
}

zx_status_t try_child(zx_handle_t parent, uint32_t options, uint64_t offset, uint64_t size)
{
    zx_handle_t child;
    return zx_vmo_create_child(parent, options, offset, size, &child);
}

zx_handle_t make_child(zx_handle_t parent, uint32_t options, uint64_t offset, uint64_t size)
{
    zx_handle_t child;
    EXPECT_OK(zx_vmo_create_child(parent, options, offset, size, &child));
    return child;
}

zx_status_t try_vmo_op(zx_handle_t vmo, uint32_t op, uint64_t offset, uint64_t size)
{
    return zx_vmo_op_range(vmo, op, offset, size, NULL, 0);
}

zx_info_vmo_t info_of(zx_handle_t vmo)
{
    zx_info_vmo_t info;
    EXPECT_OK(zx_object_get_info(vmo, ZX_INFO_VMO, &info, sizeof info, NULL, NULL));
    return info;
}

uint64_t size_of(zx_handle_t vmo)
{
    uint64_t size;
    EXPECT_OK(zx_vmo_get_size(vmo, &size));
    return size;
}

uint64_t stream_size_of(zx_handle_t vmo)
{
    uint64_t size;
    EXPECT_OK(zx_vmo_get_stream_size(vmo, &size));
    return size;
}

uint8_t read_byte(zx_handle_t vmo, uint64_t offset)
{
    uint8_t value = 0xEE;
    EXPECT_OK(zx_vmo_read(vmo, &value, offset, 1));
    return value;
}

void write_byte(zx_handle_t vmo, uint64_t offset, uint8_t value)
{
    EXPECT_OK(zx_vmo_write(vmo, &value, offset, 1));
}

void pin_page(zx_handle_t vmo, uint64_t offset)
{
    EXPECT_OK(vmsim_vmo_pin(vmsim_default_process(), vmo, offset, PAGE));
}

void unpin_page(zx_handle_t vmo, uint64_t offset)
{
    EXPECT_OK(vmsim_vmo_unpin(vmsim_default_process(), vmo, offset, PAGE));
}

zx_status_t try_map(zx_handle_t handle, zx_vm_option_t options, size_t vmar_offset, zx_handle_t vmo,
                    uint64_t vmo_offset, size_t size)
{
    zx_vaddr_t address;
    return zx_vmar_map(handle, options, vmar_offset, vmo, vmo_offset, size, &address);
}

zx_vaddr_t map_anywhere(zx_handle_t vmo, zx_vm_option_t options, size_t pages)
{
    zx_vaddr_t address;
    EXPECT_OK(zx_vmar_map(zx_vmar_root_self(), options, 0, vmo, 0, pages * PAGE, &address));
    return address;
}

zx_vaddr_t map_at(struct region region, size_t page, zx_handle_t vmo, zx_vm_option_t options,
                  size_t pages)
{
    zx_vaddr_t address;
    EXPECT_OK(zx_vmar_map(region.handle, options | ZX_VM_SPECIFIC, page * PAGE, vmo, 0,
                          pages * PAGE, &address));
    EXPECT_EQ(address, region.base + page * PAGE);
    return address;
}

uint8_t load(zx_vaddr_t address)
{
    return *(const volatile uint8_t *)address;
}

void store(zx_vaddr_t address, uint8_t value)
{
    *(volatile uint8_t *)address = value;
}

vmsim_status_t probe_read(zx_vaddr_t address)
{
    return vmsim_probe((const void *)address, VMSIM_PROT_READ);
}

vmsim_status_t probe_write(zx_vaddr_t address)
{
    return vmsim_probe((const void *)address, VMSIM_PROT_WRITE);
}

vmsim_status_t probe_execute(zx_vaddr_t address)
{
    return vmsim_probe((const void *)address, VMSIM_PROT_EXECUTE);
}

vmsim_process_info_t own_process_info(void)
{
    vmsim_process_info_t info;
    EXPECT_OK(vmsim_process_info(vmsim_default_process(), &info));
    return info;
}

void use_small_machine(void)
{
    use_memory(SMALL_MEMORY, 0);
}
