/* What every public call does with null pointers, and with flags that mean nothing. */
#include "tests/support/fixture.h"

#include <vmsim/dma.h>
#include <vmsim/wait.h>

#define REFUSED(call) EXPECT_EQ(call, VMSIM_INVALID_ARGS)
#define UNKNOWN_FLAG (1u << 30)

TEST(machine_calls_refuse_null_and_nonsense)
{
    struct fixture f = fixture_open(NULL, NULL);
    vmsim_machine_t *machine = NULL;
    vmsim_machine_info_t info;
    char text[8];
    REFUSED(vmsim_machine_create(NULL, NULL));
    REFUSED(vmsim_machine_create(&(vmsim_machine_options_t){.arch = "vax"}, &machine));
    REFUSED(vmsim_machine_create(&(vmsim_machine_options_t){.flags = UNKNOWN_FLAG}, &machine));
    REFUSED(vmsim_machine_create(&(vmsim_machine_options_t){.memory_bytes = 1}, &machine));
    REFUSED(vmsim_machine_create(&(vmsim_machine_options_t){.swap_bytes = UINT64_MAX}, &machine));
    EXPECT_EQ(vmsim_machine_create(&(vmsim_machine_options_t){.arch = "arm64-16k",
                                                              .flags = VMSIM_MACHINE_HOST_WINDOW},
                                   &machine),
              VMSIM_NOT_SUPPORTED);
    EXPECT(machine == NULL);
    REFUSED(vmsim_machine_info(NULL, &info));
    REFUSED(vmsim_machine_info(f.machine, NULL));
    REFUSED(vmsim_machine_watch(NULL, NULL, NULL));
    REFUSED(vmsim_machine_check(NULL));
    REFUSED(vmsim_machine_diagnostic(NULL, text, sizeof text));
    REFUSED(vmsim_machine_diagnostic(f.machine, NULL, sizeof text));
    REFUSED(vmsim_window_fault(NULL, 0, VMSIM_PROT_READ));
    REFUSED(vmsim_window_fault(f.machine, 0, VMSIM_PROT_NONE));
    EXPECT_EQ(vmsim_window_fault(f.machine, f.range.start, VMSIM_PROT_READ), VMSIM_NOT_FOUND);
    vmsim_before_fork(NULL);
    vmsim_after_fork_in_parent(NULL);
    REFUSED(vmsim_after_fork_in_child(NULL));
    vmsim_machine_destroy(NULL);
    vmsim_process_destroy(NULL);
    fixture_close(&f);
}

TEST(process_and_handle_calls_refuse_null_and_nonsense)
{
    struct fixture f = fixture_open(NULL, NULL);
    vmsim_process_t *process;
    vmsim_handle_t self;
    vmsim_handle_t handle;
    vmsim_memory_t memory;
    size_t count;
    EXPECT_OK(vmsim_process_open_self(f.process, &self));
    REFUSED(vmsim_process_create(NULL, NULL, &process, &handle));
    REFUSED(vmsim_process_create(f.machine, NULL, NULL, &handle));
    REFUSED(vmsim_process_create(f.machine, NULL, &process, NULL));
    REFUSED(vmsim_process_create(f.machine, &(vmsim_process_options_t){.flags = UNKNOWN_FLAG},
                                 &process, &handle));
    REFUSED(vmsim_process_spawn(f.process, NULL, &handle, NULL));
    REFUSED(vmsim_process_info(f.process, NULL));
    REFUSED(vmsim_process_open_self(f.process, NULL));
    REFUSED(vmsim_process_open_root(f.process, NULL));
    REFUSED(vmsim_job_open(f.process, NULL));
    REFUSED(vmsim_process_get(f.process, self, NULL));
    REFUSED(vmsim_process_kill(NULL, self));
    REFUSED(vmsim_process_open_memory(f.process, self, 0, 1, VMSIM_MEMORY_READ, NULL));
    REFUSED(vmsim_process_open_memory(f.process, self, 0, 0, VMSIM_MEMORY_READ, &memory));
    REFUSED(vmsim_process_open_memory(f.process, self, 0, 1, VMSIM_MEMORY_SHARE + 1, &memory));
    REFUSED(vmsim_list_maps(f.process, self, NULL, 1, &count));
    REFUSED(vmsim_list_maps(f.process, self, NULL, 0, NULL));
    REFUSED(vmsim_list_vmos(f.process, self, NULL, 1, &count));
    REFUSED(vmsim_list_vmos(f.process, self, NULL, 0, NULL));
    REFUSED(vmsim_handle_close(NULL, self));
    REFUSED(vmsim_handle_duplicate(f.process, self, VMSIM_RIGHT_SAME, NULL));
    REFUSED(vmsim_handle_replace(f.process, self, VMSIM_RIGHT_SAME, NULL));
    REFUSED(vmsim_handle_info(f.process, self, NULL));
    REFUSED(vmsim_handle_set_name(f.process, self, NULL));
    EXPECT_EQ(process_info(&f).handles, 2);
    fixture_close(&f);
}

TEST(accesses_refuse_null_and_nonsense)
{
    struct fixture f = fixture_open(NULL, NULL);
    const uint64_t address = map_vmo(&f, new_vmo(&f, PAGE, 0), PAGE, RW);
    uint64_t word = 0;
    REFUSED(vmsim_read(NULL, address, &word, sizeof word));
    REFUSED(vmsim_read(f.process, address, NULL, sizeof word));
    REFUSED(vmsim_write(NULL, address, &word, sizeof word));
    REFUSED(vmsim_write(f.process, address, NULL, sizeof word));
    REFUSED(vmsim_fetch(f.process, address, NULL, 1));
    REFUSED(vmsim_touch(NULL, address, 1, VMSIM_PROT_READ));
    REFUSED(vmsim_touch(f.process, address, 1, VMSIM_PROT_NONE));
    REFUSED(vmsim_accessible(f.process, address, 1, VMSIM_PROT_READ, NULL));
    REFUSED(vmsim_accessible(f.process, address, 1, UNKNOWN_FLAG, &word));
    EXPECT_OK(vmsim_write(f.process, address, NULL, 0));
    EXPECT_EQ(process_info(&f).faults, 0);
    fixture_close(&f);
}

TEST(object_calls_refuse_null_and_nonsense)
{
    struct fixture f = fixture_open(NULL, NULL);
    const vmsim_handle_t vmo = new_vmo(&f, PAGE, 0);
    vmsim_handle_t made;
    REFUSED(vmsim_vmo_create(NULL, PAGE, 0, &made));
    REFUSED(vmsim_vmo_create(f.process, PAGE, 0, NULL));
    REFUSED(vmsim_vmo_create(f.process, PAGE, VMSIM_VMO_CONTIGUOUS, &made));
    REFUSED(vmsim_vmo_create_contiguous(f.process, PAGE, 0, 0, NULL));
    REFUSED(vmsim_vmo_create_contiguous(f.process, PAGE + 1, 0, 0, &made));
    REFUSED(vmsim_vmo_create_contiguous(f.process, PAGE, 64, 0, &made));
    REFUSED(vmsim_vmo_create_child(f.process, vmo, VMSIM_CHILD_SNAPSHOT, 0, 0, PAGE, NULL));
    REFUSED(vmsim_vmo_create_child(f.process, vmo, VMSIM_CHILD_SLICE, UNKNOWN_FLAG, 0, 0, &made));
    REFUSED(
        vmsim_vmo_create_child(f.process, vmo, VMSIM_CHILD_SNAPSHOT_MODIFIED + 1, 0, 0, 0, &made));
    REFUSED(vmsim_vmo_make_executable(f.process, vmo, NULL));
    REFUSED(vmsim_vmo_read(f.process, vmo, 0, NULL, 1));
    REFUSED(vmsim_vmo_write(f.process, vmo, 0, NULL, 1));
    REFUSED(vmsim_vmo_check_access(f.process, vmo, 0, 1, VMSIM_PROT_NONE));
    REFUSED(vmsim_vmo_physical_address(f.process, vmo, 0, NULL));
    REFUSED(vmsim_vmo_lock(NULL, vmo, NULL));
    REFUSED(vmsim_vmo_set_cache_policy(f.process, vmo, 4));
    REFUSED(vmsim_vmo_transfer(NULL, vmo, 0, vmo, 0, PAGE));
    REFUSED(vmsim_vmo_info(f.process, vmo, NULL));
    REFUSED(vmsim_vmo_details(f.process, vmo, NULL));
    EXPECT_EQ(process_info(&f).handles, 2);
    fixture_close(&f);
}

static vmsim_status_t map_with(const struct fixture *f, vmsim_map_options_t options)
{
    uint64_t address;
    return vmsim_vmar_map_anonymous(f->process, f->root, PAGE, RW, &options, &address);
}

TEST(region_calls_refuse_null_and_nonsense)
{
    struct fixture f = fixture_open(NULL, NULL);
    const uint64_t mapped = map_vmo(&f, new_vmo(&f, PAGE, 0), PAGE, RW);
    vmsim_handle_t child;
    uint64_t address;
    REFUSED(vmsim_vmar_allocate(f.process, f.root, PAGE, 0, NULL, NULL, &address));
    REFUSED(vmsim_vmar_allocate(f.process, f.root, PAGE, 0, NULL, &child, NULL));
    REFUSED(vmsim_vmar_allocate(f.process, f.root, PAGE, UNKNOWN_FLAG, NULL, &child, &address));
    REFUSED(vmsim_vmar_map_anonymous(f.process, f.root, PAGE, RW, NULL, NULL));
    REFUSED(vmsim_vmar_map_anonymous(f.process, f.root, PAGE, UNKNOWN_FLAG, NULL, &address));
    REFUSED(map_with(&f, (vmsim_map_options_t){.vmo_offset = PAGE}));
    REFUSED(map_with(&f, (vmsim_map_options_t){.flags = UNKNOWN_FLAG}));
    REFUSED(map_with(&f, (vmsim_map_options_t){.never = UNKNOWN_FLAG}));
    REFUSED(map_with(&f, (vmsim_map_options_t){.placement.flags = UNKNOWN_FLAG}));
    REFUSED(map_with(&f, (vmsim_map_options_t){.placement.align_log2 = 64}));
    REFUSED(map_with(&f, (vmsim_map_options_t){.placement.policy = &(vmsim_policy_config_t){0}}));
    REFUSED(vmsim_vmar_unmap(NULL, f.root, mapped, PAGE));
    REFUSED(vmsim_vmar_protect(f.process, f.root, mapped, PAGE, UNKNOWN_FLAG));
    REFUSED(vmsim_vmar_change(f.process, f.root, mapped, PAGE, NULL));
    REFUSED(vmsim_vmar_change(f.process, f.root, mapped, PAGE,
                              &(vmsim_change_t){.flags = UNKNOWN_FLAG}));
    REFUSED(vmsim_vmar_operate(f.process, f.root, VMSIM_OP_ALWAYS_NEED + 1, mapped, PAGE));
    REFUSED(vmsim_vmar_info(f.process, f.root, NULL));
    REFUSED(vmsim_vmar_change(f.process, f.root, mapped, PAGE,
                              &(vmsim_change_t){.flags = VMSIM_CHANGE_LOCK | VMSIM_CHANGE_UNLOCK}));
    REFUSED(vmsim_vmar_resident(f.process, f.root, mapped, PAGE, NULL));
    REFUSED(vmsim_vmar_resident(f.process, f.root, mapped + 1, PAGE, &(uint64_t){0}));
    REFUSED(vmsim_vmar_find(f.process, f.root, mapped, NULL));
    REFUSED(vmsim_vmar_find_child(f.process, f.root, mapped, NULL));
    EXPECT_EQ(process_info(&f).mapped_bytes, PAGE);
    fixture_close(&f);
}

TEST(a_policy_configuration_stays_within_its_limits)
{
    vmsim_policy_config_t config;
    REFUSED(vmsim_policy_parse(NULL, &config, NULL, 0));
    REFUSED(vmsim_policy_parse("zircon", NULL, NULL, 0));
    EXPECT_OK(vmsim_policy_parse("zircon", &config, NULL, 0));
    config.guard_pages = VMSIM_POLICY_MAX_GUARD;
    config.params[0] = config.policy->params[0].maximum;
    EXPECT(vmsim_policy_config_is_valid(&config));
    config.guard_pages++;
    EXPECT(!vmsim_policy_config_is_valid(&config));
    config.guard_pages--;
    config.params[0]++;
    EXPECT(!vmsim_policy_config_is_valid(&config));
}

/* The process ends with a packet unread and a subscription waiting, and must leave neither. */
TEST(signal_and_port_calls_refuse_null_and_nonsense)
{
    struct fixture f = fixture_open(NULL, NULL);
    vmsim_handle_t port;
    vmsim_handle_t event;
    vmsim_packet_t packet = {0};
    size_t count;
    EXPECT_OK(vmsim_event_create(f.process, &event));
    EXPECT_OK(vmsim_port_create(f.process, &port));
    EXPECT_OK(vmsim_port_queue(f.process, port, &packet));
    EXPECT_OK(vmsim_port_subscribe(f.process, port, event, 0, VMSIM_SIGNAL_SIGNALED, 0));
    REFUSED(vmsim_event_create(NULL, &event));
    REFUSED(vmsim_event_create(f.process, NULL));
    REFUSED(vmsim_event_pair_create(NULL, &event, &event));
    REFUSED(vmsim_event_pair_create(f.process, &event, NULL));
    REFUSED(vmsim_signal(NULL, event, 0, 0));
    REFUSED(vmsim_wait(NULL, NULL, 0, 0));
    REFUSED(vmsim_wait(f.process, NULL, 1, 0));
    EXPECT_EQ(vmsim_wait(f.process, &(vmsim_wait_item_t){0}, VMSIM_WAIT_MAX_ITEMS + 1, 0),
              VMSIM_OUT_OF_RANGE);
    REFUSED(vmsim_port_create(f.process, NULL));
    REFUSED(vmsim_port_queue(f.process, port, NULL));
    REFUSED(vmsim_port_wait(NULL, port, 0, &packet));
    REFUSED(vmsim_port_wait(f.process, port, 0, NULL));
    REFUSED(vmsim_port_subscribe(f.process, port, event, 0, 0, UNKNOWN_FLAG));
    REFUSED(vmsim_port_cancel(NULL, port, event, 0));
    REFUSED(vmsim_list_handles(f.process, port, NULL, 1, &count));
    REFUSED(vmsim_list_handles(f.process, port, NULL, 0, NULL));
    fixture_close(&f);
}

/* The process ends with a page pinned, and must not leave it. */
TEST(device_calls_refuse_null_and_nonsense)
{
    struct fixture f = fixture_open(NULL, NULL);
    const vmsim_handle_t vmo = new_vmo(&f, PAGE, 0);
    vmsim_handle_t resource;
    vmsim_handle_t iommu;
    vmsim_handle_t bti;
    vmsim_handle_t pmt;
    uint64_t address;
    EXPECT_OK(vmsim_resource_open(f.process, &resource));
    EXPECT_OK(vmsim_iommu_create(f.process, resource, &iommu));
    EXPECT_OK(vmsim_bti_create(f.process, iommu, &bti));
    EXPECT_OK(vmsim_bti_pin(f.process, bti, vmo, 0, PAGE, RW, &pmt));
    REFUSED(vmsim_resource_open(f.process, NULL));
    REFUSED(vmsim_resource_create(f.process, resource, 0, 1, NULL));
    REFUSED(vmsim_resource_check(NULL, resource, 0));
    REFUSED(vmsim_iommu_create(f.process, resource, NULL));
    REFUSED(vmsim_bti_create(f.process, iommu, NULL));
    REFUSED(vmsim_bti_info(f.process, bti, NULL));
    REFUSED(vmsim_bti_pin(f.process, bti, vmo, 0, PAGE, RW, NULL));
    REFUSED(vmsim_bti_pin(f.process, bti, vmo, 0, PAGE, RW | UNKNOWN_FLAG, &pmt));
    REFUSED(vmsim_bti_pin(f.process, bti, vmo, 0, 1, RW, &pmt));
    REFUSED(vmsim_pmt_address(f.process, pmt, 0, NULL));
    EXPECT_EQ(vmsim_pmt_address(f.process, pmt, PAGE, &address), VMSIM_OUT_OF_RANGE);
    EXPECT_EQ(vmsim_pmt_unpin(f.process, vmo), VMSIM_WRONG_TYPE);
    EXPECT_EQ(vmo_info(&f, vmo).pinned_bytes, PAGE);
    fixture_close(&f);
}

/* The last of them is no status at all. */
TEST(each_status_has_words_of_its_own)
{
    for (vmsim_status_t status = VMSIM_OK; status <= VMSIM_BUFFER_TOO_SMALL + 1; status++) {
        EXPECT(vmsim_status_text(status)[0] != '\0');
        for (vmsim_status_t earlier = VMSIM_OK; earlier < status; earlier++) {
            ck_assert_str_ne(vmsim_status_text(status), vmsim_status_text(earlier));
        }
    }
}

TEST(a_listing_checks_the_type_before_the_rights)
{
    struct fixture f = fixture_open(NULL, NULL);
    size_t count;
    EXPECT_EQ(vmsim_list_maps(f.process, with_rights(&f, new_vmo(&f, PAGE, 0), 0), NULL, 0, &count),
              VMSIM_WRONG_TYPE);
    EXPECT_EQ(vmsim_list_maps(f.process, with_rights(&f, f.root, 0), NULL, 0, &count),
              VMSIM_ACCESS_DENIED);
    fixture_close(&f);
}
