/* POSIX's memory calls on the memory of each interface, and at the window's edges. */
#include "base/arith.h"
#include "tests/support/default_machine.h"

#include <OS.h>
#include <errno.h>
#include <mach/mach.h>
#include <pthread.h>
#include <rtems.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <unistd.h>
#include <zircon/process.h>
#include <zircon/syscalls.h>

enum source { FROM_ZIRCON, FROM_MACH, FROM_HAIKU, FROM_LIBRARY, SOURCES };
enum { PAGES = 4, SIZE = PAGES * PAGE, MEMORY_PAGES = 32 };

#define READ_WRITE (PROT_READ | PROT_WRITE)
#define ZX_READ_WRITE (ZX_VM_PERM_READ | ZX_VM_PERM_WRITE)
#define ANONYMOUS (MAP_PRIVATE | MAP_ANONYMOUS)
#define EXPECT_ERROR(call, error) EXPECT_EQ((intptr_t)(call) == -1 ? errno : 0, error)

/* The body gets four pages that hold 1, 2, 3 and 4, from each source in turn. */
#define MEMORY_TEST(name) \
    static void name##_body(uint8_t *memory, enum source source); \
    TEST_EACH(name, SOURCES) \
    { \
        use_memory(MEMORY_PAGES *PAGE, MIB); \
        name##_body(numbered(allocate((enum source)_i, SIZE)), (enum source)_i); \
        EXPECT_OK(vmsim_machine_check(vmsim_default_machine())); \
    } \
    static void name##_body(uint8_t *memory, __attribute__((unused)) enum source source)

static uint8_t *allocate(enum source source, size_t size)
{
    uint64_t address = 0;
    zx_handle_t vmo;
    if (source == FROM_ZIRCON) {
        EXPECT_OK(zx_vmo_create(size, 0, &vmo));
        EXPECT_OK(zx_vmar_map(zx_vmar_root_self(), ZX_READ_WRITE, 0, vmo, 0, size, &address));
        EXPECT_OK(zx_handle_close(vmo));
    } else if (source == FROM_MACH) {
        EXPECT_OK(vm_allocate(mach_task_self(), &address, size, VM_FLAGS_ANYWHERE));
    } else if (source == FROM_HAIKU) {
        void *base;
        EXPECT(create_area("area", &base, B_ANY_ADDRESS, size, B_NO_LOCK,
                           B_READ_AREA | B_WRITE_AREA) > 0);
        return base;
    } else {
        EXPECT_OK(vmsim_vmar_map_anonymous(vmsim_default_process(), vmsim_default_root(), size,
                                           VMSIM_PROT_READ | VMSIM_PROT_WRITE, NULL, &address));
    }
    return (uint8_t *)address;
}

static uint8_t *numbered(uint8_t *memory)
{
    for (size_t i = 0; i < PAGES; i++) {
        memory[i * PAGE] = (uint8_t)(i + 1);
    }
    return memory;
}

/* A letter for each page: its first byte as a digit, '.' for a hole, or '-' for no access. */
static void expect_pages(const uint8_t *memory, const char *expected)
{
    char seen[PAGES + 1] = "";
    for (size_t i = 0; i < PAGES; i++) {
        uint8_t byte;
        const vmsim_status_t status = vmsim_checked_copy(&byte, memory + i * PAGE, 1);
        seen[i] = status == VMSIM_NOT_FOUND ? '.' : '-';
        if (status == VMSIM_OK) {
            seen[i] = (char)('0' + byte);
        }
    }
    ck_assert_str_eq(seen, expected);
}

static void expect_resident(uint8_t *memory, const char *expected)
{
    unsigned char vector[PAGES];
    EXPECT_OK(mincore(memory, SIZE, vector));
    for (size_t i = 0; i < PAGES; i++) {
        EXPECT_EQ(vector[i], expected[i] - '0');
    }
}

static void press_on_memory(void)
{
    const size_t size = 3 * PAGE * MEMORY_PAGES;
    uint8_t *hog = allocate(FROM_LIBRARY, size);
    EXPECT_OK(vmsim_touch(vmsim_default_process(), (uintptr_t)hog, size, VMSIM_PROT_WRITE));
    EXPECT_OK(munmap(hog, size));
}

/* If the window had a hole there, the host would take the hint. */
static void expect_in_window(uint8_t *address)
{
    void *placed = mmap(address, PAGE, PROT_NONE, ANONYMOUS, -1, 0);
    EXPECT(placed != MAP_FAILED && !vmsim_window_owner(vmsim_default_machine(), (uintptr_t)placed));
    EXPECT_OK(munmap(placed, PAGE));
}

MEMORY_TEST(munmap_removes_simulated_pages_and_leaves_the_window_whole)
{
    EXPECT_OK(munmap(memory + PAGE, 1));
    expect_pages(memory, "1.34");
    expect_in_window(memory + PAGE);
    EXPECT_OK(munmap(memory, SIZE));
    expect_pages(memory, "....");
    EXPECT_EQ(default_machine_info().used_frames, 0);
}

MEMORY_TEST(mprotect_takes_access_away_and_gives_it_back)
{
    EXPECT_OK(mprotect(memory + PAGE, PAGE, PROT_NONE));
    EXPECT_OK(pkey_mprotect(memory + 2 * PAGE, PAGE, PROT_READ, -1));
    expect_pages(memory, "1-34");
    EXPECT_EQ(vmsim_checked_copy(memory + 2 * PAGE, "x", 1), VMSIM_ACCESS_DENIED);
    EXPECT_OK(mprotect(memory, SIZE, READ_WRITE));
    memory[2 * PAGE] = 9;
    expect_pages(memory, "1294");
}

MEMORY_TEST(a_hole_is_enomem_and_nothing_changes)
{
    unsigned char vector[PAGES];
    EXPECT_OK(munmap(memory + 3 * PAGE, PAGE));
    EXPECT_ERROR(mprotect(memory, SIZE, PROT_NONE), ENOMEM);
    EXPECT_ERROR(madvise(memory, SIZE, MADV_DONTNEED), ENOMEM);
    EXPECT_ERROR(mlock2(memory, SIZE, 0), ENOMEM);
    EXPECT_ERROR(msync(memory, SIZE, MS_SYNC), ENOMEM);
    EXPECT_ERROR(mincore(memory, SIZE, vector), ENOMEM);
    EXPECT_EQ(posix_madvise(memory, SIZE, POSIX_MADV_RANDOM), ENOMEM);
    EXPECT_OK(msync(memory, 3 * PAGE, MS_ASYNC | MS_INVALIDATE));
    expect_pages(memory, "123.");
}

MEMORY_TEST(a_fixed_mapping_puts_simulated_zeros_over_memory_and_holes)
{
    EXPECT_OK(munmap(memory + 2 * PAGE, PAGE));
    EXPECT_EQ(mmap64(memory + PAGE, 2 * PAGE, READ_WRITE, ANONYMOUS | MAP_FIXED, -1, 0),
              memory + PAGE);
    expect_pages(memory, "1004");
    EXPECT_OK(vmsim_write(vmsim_default_process(), (uintptr_t)memory + PAGE, "\7", 1));
    expect_pages(memory, "1704");
}

MEMORY_TEST(noreplace_takes_only_a_hole)
{
    const int flags = ANONYMOUS | MAP_FIXED_NOREPLACE | MAP_POPULATE;
    EXPECT_OK(munmap(memory, 2 * PAGE));
    EXPECT_ERROR(mmap(memory, 3 * PAGE, READ_WRITE, flags, -1, 0), EEXIST);
    expect_pages(memory, "..34");
    EXPECT_EQ(mmap(memory, 2 * PAGE, READ_WRITE, flags, -1, 0), memory);
    expect_resident(memory, "1111");
    expect_pages(memory, "0034");
}

/* Zircon's memory is an object that others may map, and so counts as shared. */
MEMORY_TEST(madvise_frees_private_pages_and_posix_madvise_none)
{
    EXPECT_OK(madvise(memory, PAGE, MADV_DONTNEED));
    EXPECT_OK(madvise(memory + PAGE, PAGE, MADV_FREE));
    EXPECT_OK(madvise(memory, SIZE, MADV_HUGEPAGE));
    EXPECT_OK(posix_madvise(memory, SIZE, POSIX_MADV_DONTNEED));
    expect_resident(memory, source == FROM_ZIRCON ? "1111" : "0011");
    expect_pages(memory, source == FROM_ZIRCON ? "1234" : "0034");
}

MEMORY_TEST(willneed_brings_pages_back_from_swap)
{
    press_on_memory();
    expect_resident(memory, "0000");
    EXPECT_OK(madvise(memory, PAGE, MADV_WILLNEED));
    EXPECT_OK(posix_madvise(memory + 2 * PAGE, PAGE, POSIX_MADV_WILLNEED));
    expect_resident(memory, "1010");
}

/* Locks nest only on Mach memory, as they do on macOS. */
MEMORY_TEST(locked_pages_come_in_and_stay_until_unlocked)
{
    press_on_memory();
    EXPECT_OK(mlock(memory + PAGE + 1, PAGE));
    EXPECT_OK(mlock2(memory + PAGE, PAGE, 0));
    press_on_memory();
    expect_resident(memory, "0110");
    EXPECT_ERROR(madvise(memory + PAGE, PAGE, MADV_DONTNEED), EINVAL);
    EXPECT_OK(munlock(memory, 3 * PAGE));
    press_on_memory();
    expect_resident(memory, source == FROM_MACH ? "0100" : "0000");
    EXPECT_OK(mlock(memory, SIZE));
    expect_pages(memory, "1234");
    EXPECT_OK(munmap(memory, SIZE));
    EXPECT_EQ(default_machine_info().used_frames, 0);
}

MEMORY_TEST(locking_more_than_the_memory_is_eagain_and_holds_nothing)
{
    const size_t size = 2 * PAGE * MEMORY_PAGES;
    EXPECT_ERROR(mlock2(allocate(source, size), size, 0), EAGAIN);
    expect_pages(memory, "1234");
}

TEST(locking_keeps_a_pagers_pages_clean_and_in_memory)
{
    use_memory(MEMORY_PAGES * PAGE, MIB);
    zx_handle_t pager;
    zx_handle_t port;
    zx_handle_t vmo;
    zx_handle_t source;
    zx_vaddr_t address;
    EXPECT_OK(zx_pager_create(0, &pager));
    EXPECT_OK(zx_port_create(0, &port));
    EXPECT_OK(zx_pager_create_vmo(pager, 0, port, 0, SIZE, &vmo));
    EXPECT_OK(zx_vmo_create(SIZE, 0, &source));
    EXPECT_OK(zx_vmo_op_range(source, ZX_VMO_OP_COMMIT, 0, SIZE, NULL, 0));
    EXPECT_OK(zx_pager_supply_pages(pager, vmo, 0, SIZE, source, 0));
    EXPECT_OK(zx_vmar_map(zx_vmar_root_self(), ZX_READ_WRITE, 0, vmo, 0, SIZE, &address));
    EXPECT_OK(mlock((void *)address, 2 * PAGE));
    press_on_memory();
    expect_resident((uint8_t *)address, "1100");
    vmsim_pager_stats_t stats;
    EXPECT_OK(vmsim_pager_stats(vmsim_default_process(), pager, vmo, false, &stats));
    EXPECT(!stats.modified);
}

MEMORY_TEST(mremap_only_shrinks)
{
    uint8_t *host = mmap(NULL, PAGE, READ_WRITE, ANONYMOUS, -1, 0);
    const int moving = MREMAP_MAYMOVE | MREMAP_FIXED;
    EXPECT_ERROR(mremap(memory, SIZE, 2 * PAGE * PAGES, MREMAP_MAYMOVE), ENOMEM);
    EXPECT_ERROR(mremap(memory, 0, PAGE, MREMAP_MAYMOVE), EINVAL);
    EXPECT_ERROR(mremap(memory, PAGE, PAGE, moving, host), EINVAL);
    EXPECT_ERROR(mremap(host, PAGE, PAGE, moving, memory), EINVAL);
    EXPECT_EQ(mremap(memory, SIZE, PAGE + 1, 0), memory);
    expect_pages(memory, "12..");
}

TEST(what_cannot_be_simulated_is_refused)
{
    uint8_t *memory = numbered(allocate(FROM_LIBRARY, SIZE));
    const int file = memfd_create("file", 0);
    const int segment = shmget(IPC_PRIVATE, PAGE, 0600);
    EXPECT_ERROR(shmat(segment, memory, SHM_REMAP), EINVAL);
    shmctl(segment, IPC_RMID, NULL);
    EXPECT_ERROR(mmap(memory, PAGE, PROT_READ, MAP_SHARED | MAP_FIXED, file, 0), ENODEV);
    EXPECT_ERROR(remap_file_pages(memory, PAGE, 0, 0, 0), EINVAL);
    EXPECT_ERROR(madvise(memory, PAGE, MADV_DONTFORK), EINVAL);
    EXPECT_ERROR(pkey_mprotect(memory, PAGE, PROT_NONE, 1), EINVAL);
    expect_pages(memory, "1234");
}

TEST(bad_arguments_get_linuxs_errors)
{
    uint8_t *memory = numbered(allocate(FROM_LIBRARY, SIZE));
    EXPECT_ERROR(munmap(memory + 1, PAGE), EINVAL);
    EXPECT_ERROR(munmap(memory, 0), EINVAL);
    EXPECT_ERROR(mprotect(memory + 1, PAGE, PROT_NONE), EINVAL);
    EXPECT_ERROR(mprotect(memory, PAGE, 0x100), EINVAL);
    EXPECT_ERROR(mprotect(memory, SIZE_MAX - PAGE, PROT_NONE), ENOMEM);
    EXPECT_ERROR(mmap(memory, PAGE, PROT_READ, MAP_ANONYMOUS | MAP_FIXED, -1, 0), EINVAL);
    EXPECT_ERROR(mlock2(memory, PAGE, 2), EINVAL);
    EXPECT_ERROR(msync(memory, PAGE, MS_SYNC | MS_ASYNC), EINVAL);
    EXPECT_ERROR(mincore(memory, PAGE, bad_pointer(WILD_SIMULATED_POINTER)), EFAULT);
    EXPECT_EQ(posix_madvise(memory, PAGE, MADV_FREE), EINVAL);
    expect_pages(memory, "1234");
}

TEST(a_range_across_the_windows_edge_is_refused_on_both_sides)
{
    uint8_t *host =
        mmap((void *)(64 * MIB), PAGE, READ_WRITE, ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
    EXPECT_EQ(host, 64 * MIB);
    vmsim_default_machine();
    uint8_t *simulated = mmap(host + PAGE, PAGE, READ_WRITE, ANONYMOUS | MAP_FIXED, -1, 0);
    *host = 1;
    *simulated = 2;
    EXPECT_ERROR(munmap(host, 2 * PAGE), EINVAL);
    EXPECT_ERROR(munmap(host - PAGE, 2 * PAGE), EINVAL);
    EXPECT_ERROR(mprotect(host, 2 * PAGE, PROT_NONE), ENOMEM);
    EXPECT_ERROR(madvise(host, 2 * PAGE, MADV_DONTNEED), ENOMEM);
    EXPECT_ERROR(mmap(host, 2 * PAGE, PROT_READ, ANONYMOUS | MAP_FIXED, -1, 0), ENOMEM);
    expect_pages(host, "12..");
    EXPECT_OK(madvise(host, PAGE, MADV_DONTNEED));
    expect_pages(host, "02..");
    expect_in_window(host - PAGE);
}

TEST(a_mappings_ceiling_and_a_sub_region_hold)
{
    zx_handle_t vmo;
    zx_handle_t region;
    zx_vaddr_t address;
    EXPECT_OK(zx_vmo_create(SIZE, 0, &vmo));
    EXPECT_OK(zx_vmar_allocate(zx_vmar_root_self(), ZX_VM_CAN_MAP_READ | ZX_VM_CAN_MAP_WRITE, 0,
                               SIZE, &region, &address));
    EXPECT_OK(zx_vmar_map(region, ZX_READ_WRITE, 0, vmo, 0, SIZE, &address));
    uint8_t *nested = numbered((uint8_t *)address);
    EXPECT_ERROR(mprotect(allocate(FROM_ZIRCON, SIZE), SIZE, PROT_READ | PROT_EXEC), EACCES);
    EXPECT_ERROR(munmap(nested, SIZE), EINVAL);
    EXPECT_ERROR(mmap(nested, PAGE, PROT_READ, ANONYMOUS | MAP_FIXED, -1, 0), EINVAL);
    EXPECT_OK(mprotect(nested, PAGE, PROT_NONE));
    EXPECT_ERROR(mprotect(nested, PAGE, PROT_READ), EACCES);
    expect_pages(nested, "-234");
}

MEMORY_TEST(a_fixed_mapping_that_meets_an_empty_sub_region_changes_nothing)
{
    vmsim_vmar_info_t root;
    zx_handle_t region;
    zx_vaddr_t base;
    EXPECT_OK(vmsim_vmar_info(vmsim_default_process(), vmsim_default_root(), &root));
    EXPECT_OK(munmap(memory + 2 * PAGE, 2 * PAGE));
    EXPECT_OK(zx_vmar_allocate(zx_vmar_root_self(), ZX_VM_SPECIFIC,
                               (uintptr_t)memory + 3 * PAGE - root.range.start, PAGE, &region,
                               &base));
    EXPECT_ERROR(mmap(memory, SIZE, READ_WRITE, ANONYMOUS | MAP_FIXED, -1, 0), EINVAL);
    expect_pages(memory, "12..");
    EXPECT_EQ(mmap(memory, 3 * PAGE, READ_WRITE, ANONYMOUS | MAP_FIXED, -1, 0), memory);
    expect_pages(memory, "000.");
}

static void *map_and_unmap(void *address)
{
    for (int i = 0; i < 2000; i++) {
        if (mmap(address, PAGE, READ_WRITE, ANONYMOUS | MAP_FIXED, -1, 0) != address ||
            munmap(address, PAGE) != 0) {
            return NULL;
        }
    }
    return address;
}

TEST(racing_fixed_mappings_all_succeed)
{
    uint8_t *memory = numbered(allocate(FROM_LIBRARY, SIZE));
    pthread_t thread;
    void *result;
    EXPECT_OK(pthread_create(&thread, NULL, map_and_unmap, memory));
    EXPECT_EQ(map_and_unmap(memory), memory);
    EXPECT_OK(pthread_join(thread, &result));
    EXPECT_EQ(result, memory);
    expect_pages(memory, ".234");
}

MEMORY_TEST(madvise_that_meets_locked_pages_frees_none)
{
    void *resident = memory + 3 * PAGE;
    EXPECT_OK(mlock(memory + PAGE, PAGE));
    EXPECT_ERROR(madvise(memory, 2 * PAGE, MADV_DONTNEED), EINVAL);
    EXPECT_OK(munmap(resident, PAGE));
    EXPECT(create_area("resident", &resident, B_EXACT_ADDRESS, PAGE, B_FULL_LOCK, B_READ_AREA) > 0);
    EXPECT_ERROR(madvise(memory + 2 * PAGE, 2 * PAGE, MADV_DONTNEED), EINVAL);
    expect_pages(memory, "1230");
}

/* A region's books are kept apart from the memory that it hands out. */
TEST(an_rtems_region_outlives_the_simulated_memory_beneath_it)
{
    uint8_t *memory = numbered(allocate(FROM_LIBRARY, SIZE));
    rtems_id region;
    void *segment;
    EXPECT_OK(rtems_region_create(1, memory, SIZE, PAGE, RTEMS_FIFO, &region));
    EXPECT_OK(rtems_region_get_segment(region, PAGE, RTEMS_NO_WAIT, 0, &segment));
    EXPECT_OK(munmap(segment, PAGE));
    expect_pages(memory, ".234");
    EXPECT_OK(rtems_region_return_segment(region, segment));
    EXPECT_OK(rtems_region_delete(region));
}

TEST(the_window_stays_guarded_while_no_process_is_bound)
{
    const vmsim_process_options_t options = {.flags = VMSIM_PROCESS_IN_WINDOW};
    uint8_t *memory = numbered(allocate(FROM_LIBRARY, SIZE));
    vmsim_process_t *other;
    vmsim_handle_t root;
    EXPECT_OK(vmsim_process_create(vmsim_default_machine(), &options, &other, &root));
    EXPECT_OK(vmsim_window_bind(other));
    EXPECT_OK(munmap(memory, SIZE));
    vmsim_process_destroy(other);
    EXPECT_ERROR(munmap(memory, SIZE), ENOMEM);
    EXPECT_OK(vmsim_window_bind(vmsim_default_process()));
    expect_pages(memory, "1234");
    expect_in_window(memory + SIZE);
}
