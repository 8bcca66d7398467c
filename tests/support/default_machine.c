#include "tests/support/default_machine.h"

#include <sys/mman.h>

static vmsim_dialect_t chosen_dialect = VMSIM_DIALECT_MANUAL;

void choose_dialect(vmsim_dialect_t dialect)
{
    chosen_dialect = dialect;
    EXPECT_OK(vmsim_set_dialect(dialect));
}

int32_t by_dialect(int32_t manual, int32_t kernel)
{
    return chosen_dialect == VMSIM_DIALECT_MANUAL ? manual : kernel;
}

void use_policy(const char *text)
{
    vmsim_policy_config_t policy;
    EXPECT_OK(vmsim_policy_parse(text, &policy, NULL, 0));
    EXPECT_OK(vmsim_set_policy(&policy));
}

void use_memory(uint64_t memory_bytes, uint64_t swap_bytes)
{
    EXPECT_OK(vmsim_set_memory(memory_bytes));
    EXPECT_OK(vmsim_set_swap(swap_bytes));
}

vmsim_machine_info_t default_machine_info(void)
{
    vmsim_machine_info_t info;
    EXPECT_OK(vmsim_machine_info(vmsim_default_machine(), &info));
    return info;
}

/* The window is reserved first, so that the host's page is outside it. */
void *bad_pointer(int kind)
{
    vmsim_process_t *self = vmsim_default_process();
    if (kind == WILD_HOST_POINTER) {
        void *page = mmap(NULL, PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        EXPECT(page != MAP_FAILED);
        return page;
    }
    uint64_t address = 0;
    if (kind == WILD_SIMULATED_POINTER) {
        vmsim_handle_t empty;
        EXPECT_OK(vmsim_vmar_allocate(self, vmsim_default_root(), PAGE, 0, NULL, &empty, &address));
        EXPECT_OK(vmsim_handle_close(self, empty));
    }
    return (void *)address;
}
