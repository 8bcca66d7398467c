/* A machine with one process, for tests of the public API. Helpers fail the test on any error. */
#ifndef TESTS_SUPPORT_FIXTURE_H
#define TESTS_SUPPORT_FIXTURE_H

#include "sim/machine.h"
#include "tests/support/harness.h"

#define RW (VMSIM_PROT_READ | VMSIM_PROT_WRITE)
#define CAN_MAP_ANY (VMSIM_PROT_ALL | VMSIM_VMAR_CAN_MAP_SPECIFIC)

struct fixture {
    vmsim_machine_t *machine;
    vmsim_process_t *process;
    vmsim_handle_t root;
    vmsim_range_t range; /* of the root */
};

/* Either may be null. */
struct fixture fixture_open(const vmsim_machine_options_t *machine,
                            const vmsim_process_options_t *process);

/* Also expects the invariants to hold, and the process to leave no frame, object or byte behind. */
void fixture_close(struct fixture *fixture);
void expect_machine_sound(const struct fixture *fixture);

vmsim_handle_t new_vmo(const struct fixture *fixture, uint64_t size, uint32_t flags);
uint64_t map_vmo(const struct fixture *fixture, vmsim_handle_t vmo, uint64_t size,
                 vmsim_prot_t prot);
vmsim_handle_t with_rights(const struct fixture *fixture, vmsim_handle_t handle,
                           vmsim_rights_t rights);
uint8_t peek(const struct fixture *fixture, uint64_t address);
void poke(const struct fixture *fixture, uint64_t address, uint8_t value);

vmsim_machine_info_t machine_info(const struct fixture *fixture);
vmsim_process_info_t process_info(const struct fixture *fixture);
vmsim_vmo_info_t vmo_info(const struct fixture *fixture, vmsim_handle_t vmo);

#endif
