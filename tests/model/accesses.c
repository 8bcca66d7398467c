/* Reads, writes and fetches through a process's page tables. */
#include "tests/model/calls.h"

static struct naive_process *choose_process(void)
{
    const struct naive_handle *handle = useful_handle(VMSIM_OBJECT_VMAR, world.caller);
    struct naive_process *process = handle ? region_of(*handle)->process : NULL;
    return process ? process : world.caller;
}

/* Often near the end of a page. */
static uint64_t choose_address(struct naive_process *process)
{
    const uint64_t page = choose_page(process, world.fixture.range);
    return or_wild(page + world.page - 1 - choose(rarely(2) ? world.page : 16));
}

static vmsim_status_t fault_at(struct naive_process *process, uint64_t address, vmsim_prot_t access)
{
    const struct naive_page *page = mapped_page(process, address);
    if (!page) {
        return process->root ? VMSIM_NOT_FOUND : VMSIM_BAD_STATE;
    }
    if (access & ~page->prot) {
        return VMSIM_ACCESS_DENIED;
    }
    return page->object && (page->offset >= sized(page->object)->size || is_beyond_stream(page))
               ? VMSIM_OUT_OF_RANGE
               : VMSIM_OK;
}

static uint64_t rest_of_page(uint64_t address)
{
    return world.page - address % world.page;
}

/* How many of the bytes come before the first fault. */
static uint64_t reachable(struct naive_process *process, uint64_t address, uint64_t size,
                          vmsim_prot_t access)
{
    uint64_t done = 0;
    while (done < size && fault_at(process, address + done, access) == VMSIM_OK) {
        done += rest_of_page(address + done);
    }
    return min_u64(done, size);
}

/* Returns how many bytes the access will move. */
static uint64_t judge_access(struct naive_process *process, uint64_t address, uint64_t size,
                             vmsim_prot_t access)
{
    const uint64_t done = reachable(process, address, size, access);
    refuse_if(done < size, fault_at(process, address + done, access));
    if (!(access & VMSIM_PROT_WRITE)) {
        needs_no_new_page();
    }
    return done;
}

/* An aligned word has a path of its own. */
void call_load(void)
{
    uint8_t buffer[LONGEST_TRANSFER];
    struct naive_process *process = choose_process();
    const bool word = rarely(3);
    const uint64_t address = align_down(choose_address(process), word ? sizeof(uint64_t) : 1);
    const uint64_t size = word ? sizeof(uint64_t) : choose_transfer_size();
    const bool fetch = rarely(8);
    const uint64_t done =
        judge_access(process, address, size, fetch ? VMSIM_PROT_EXECUTE : VMSIM_PROT_READ);
    memset(buffer, 0xff, size);
    succeeded((fetch ? vmsim_fetch : vmsim_read)(process->real, address, buffer, size));
    for (uint64_t at = 0, part; at < done && call_outcome() != OUT_OF_MEMORY; at += part) {
        part = min_u64(done - at, rest_of_page(address + at));
        EXPECT(memcmp(buffer + at, memory_at(process, address + at), part) == 0);
    }
}

void call_store(void)
{
    struct naive_process *process = choose_process();
    const uint64_t address = choose_address(process);
    uint64_t size = choose_transfer_size();
    if (size > rest_of_page(address) && (world.sabotaged || may_lack_frames())) {
        /* The model could not tell at which page memory ran out. */
        size = rest_of_page(address);
    }
    const uint8_t *data = choose_data();
    const uint64_t done = judge_access(process, address, size, VMSIM_PROT_WRITE);
    succeeded(vmsim_write(process->real, address, data, size));
    for (uint64_t at = 0, part; at < done && call_outcome() != OUT_OF_MEMORY; at += part) {
        part = min_u64(done - at, rest_of_page(address + at));
        memcpy(memory_at(process, address + at), data + at, part);
    }
}

/* Asks how far an access would get, and then makes it. */
void call_touch(void)
{
    struct naive_process *process = choose_process();
    const uint64_t address = choose_address(process);
    const uint64_t size = or_wild(choose(4 * world.page));
    const vmsim_prot_t access = 1 + (vmsim_prot_t)choose(rarely(4) ? VMSIM_PROT_ALL : RW);
    uint64_t bytes = 0;
    refuse_if(!process->root, VMSIM_BAD_STATE);
    EXPECT_EQ(vmsim_accessible(process->real, address, size, access, &bytes),
              process->root ? VMSIM_OK : VMSIM_BAD_STATE);
    EXPECT_EQ(bytes, judge_access(process, address, size, access));
    succeeded(vmsim_touch(process->real, address, size, access));
}
