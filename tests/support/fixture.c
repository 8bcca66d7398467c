#include "tests/support/fixture.h"

struct fixture fixture_open(const vmsim_machine_options_t *machine,
                            const vmsim_process_options_t *process)
{
    struct fixture fixture;
    vmsim_vmar_info_t root;
    EXPECT_OK(vmsim_machine_create(machine, &fixture.machine));
    EXPECT_OK(vmsim_process_create(fixture.machine, process, &fixture.process, &fixture.root));
    EXPECT_OK(vmsim_vmar_info(fixture.process, fixture.root, &root));
    fixture.range = root.range;
    return fixture;
}

void expect_machine_sound(const struct fixture *fixture)
{
    if (vmsim_machine_check(fixture->machine) != VMSIM_OK) {
        EXPECT_SOUND(fixture->machine->core.diagnostic);
    }
}

void fixture_close(struct fixture *fixture)
{
    expect_machine_sound(fixture);
    vmsim_process_destroy(fixture->process);
    EXPECT_EQ(machine_info(fixture).used_frames, 0);
    EXPECT_EQ(machine_info(fixture).used_swap_slots, 0);
    EXPECT_EQ(machine_info(fixture).objects, 0);
    struct core *core = &fixture->machine->core;
    frames_destroy(&core->frames);
    frames_destroy(&core->swap);
    core->swap = (struct frames){.file = -1};
    EXPECT_EQ(core->pool.bytes_in_use, 0);
    EXPECT_OK(frames_init(&core->frames, &core->pool, core->arch->page_shift, MIB));
    vmsim_machine_destroy(fixture->machine);
}

vmsim_handle_t new_vmo(const struct fixture *fixture, uint64_t size, uint32_t flags)
{
    vmsim_handle_t vmo;
    EXPECT_OK(vmsim_vmo_create(fixture->process, size, flags, &vmo));
    return vmo;
}

uint64_t map_vmo(const struct fixture *fixture, vmsim_handle_t vmo, uint64_t size,
                 vmsim_prot_t prot)
{
    uint64_t address;
    EXPECT_OK(vmsim_vmar_map(fixture->process, fixture->root, vmo, size, prot, NULL, &address));
    return address;
}

vmsim_handle_t with_rights(const struct fixture *fixture, vmsim_handle_t handle,
                           vmsim_rights_t rights)
{
    vmsim_handle_t copy;
    EXPECT_OK(vmsim_handle_duplicate(fixture->process, handle, rights, &copy));
    return copy;
}

uint8_t peek(const struct fixture *fixture, uint64_t address)
{
    uint8_t value;
    EXPECT_OK(vmsim_read(fixture->process, address, &value, 1));
    return value;
}

void poke(const struct fixture *fixture, uint64_t address, uint8_t value)
{
    EXPECT_OK(vmsim_write(fixture->process, address, &value, 1));
}

vmsim_machine_info_t machine_info(const struct fixture *fixture)
{
    vmsim_machine_info_t info;
    EXPECT_OK(vmsim_machine_info(fixture->machine, &info));
    return info;
}

vmsim_process_info_t process_info(const struct fixture *fixture)
{
    vmsim_process_info_t info;
    EXPECT_OK(vmsim_process_info(fixture->process, &info));
    return info;
}

vmsim_vmo_info_t vmo_info(const struct fixture *fixture, vmsim_handle_t vmo)
{
    vmsim_vmo_info_t info;
    EXPECT_OK(vmsim_vmo_info(fixture->process, vmo, &info));
    return info;
}
