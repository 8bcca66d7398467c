/*
 * The host window with no fault handler. A system call fails on a page that the host's MMU forbids,
 * so a pipe shows what the host may do without causing a fault.
 */
#include "tests/support/fixture.h"

#include <unistd.h>

enum { PAGES = 4 };

static struct fixture f;
static vmsim_handle_t vmo;
static uint64_t base;

static void open_window(void)
{
    f = fixture_open(
        &(vmsim_machine_options_t){.memory_bytes = MIB, .flags = VMSIM_MACHINE_HOST_WINDOW},
        &(vmsim_process_options_t){.flags = VMSIM_PROCESS_IN_WINDOW});
    EXPECT_OK(vmsim_window_bind(f.process));
    vmo = new_vmo(&f, PAGES * PAGE, 0);
    EXPECT_OK(vmsim_vmo_commit(f.process, vmo, 0, PAGES * PAGE));
    base = map_vmo(&f, vmo, PAGES * PAGE, RW);
}

static vmsim_prot_t host_access(uint64_t address)
{
    int ends[2];
    EXPECT_OK(pipe(ends));
    const bool readable = write(ends[1], (void *)address, 1) == 1;
    const bool writable = readable && read(ends[0], (void *)address, 1) == 1;
    close(ends[0]);
    close(ends[1]);
    return (readable ? VMSIM_PROT_READ : 0) | (writable ? VMSIM_PROT_WRITE : 0);
}

TEST(the_host_may_write_a_page_only_once_its_entry_is_dirty)
{
    open_window();
    EXPECT_EQ(host_access(base), VMSIM_PROT_NONE);
    EXPECT_OK(vmsim_window_fault(f.machine, base, VMSIM_PROT_READ));
    const pte_t *entry = page_table_find(&f.process->space->mmu.tables, base);
    EXPECT_EQ(*entry & (PTE_WRITE | PTE_DIRTY), PTE_WRITE);
    EXPECT_EQ(host_access(base), VMSIM_PROT_READ);
    EXPECT_OK(vmsim_window_fault(f.machine, base, VMSIM_PROT_WRITE));
    EXPECT(*entry & PTE_DIRTY);
    EXPECT_EQ(host_access(base), RW);
    fixture_close(&f);
}

static vmsim_status_t take_write_access_away(int way)
{
    vmsim_handle_t snapshot;
    switch (way) {
    case 0:
        return vmsim_vmar_unmap(f.process, f.root, base, PAGES * PAGE);
    case 1:
        return vmsim_vmar_protect(f.process, f.root, base, PAGES * PAGE, VMSIM_PROT_READ);
    case 2:
        return vmsim_vmo_decommit(f.process, vmo, 0, PAGES * PAGE);
    default:
        return vmsim_vmo_create_child(f.process, vmo, VMSIM_CHILD_SNAPSHOT, 0, 0, PAGES * PAGE,
                                      &snapshot);
    }
}

TEST_EACH(a_shoot_down_reaches_the_host_on_every_page_of_its_range, 4)
{
    open_window();
    for (uint64_t address = base; address < base + PAGES * PAGE; address += PAGE) {
        EXPECT_OK(vmsim_window_fault(f.machine, address, VMSIM_PROT_WRITE));
        EXPECT_EQ(host_access(address), RW);
    }
    EXPECT_OK(take_write_access_away(_i));
    for (uint64_t address = base; address < base + PAGES * PAGE; address += PAGE) {
        EXPECT_EQ(host_access(address) & VMSIM_PROT_WRITE, 0);
    }
    fixture_close(&f);
}
