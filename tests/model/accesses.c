/* Reads, writes and fetches through a process's page tables, or through a CPU of its own. */
#include "tests/model/calls.h"

static struct naive_process *choose_process(void)
{
    const struct naive_handle *handle = useful_handle(VMSIM_OBJECT_VMAR, world.caller);
    struct naive_process *process = handle ? region_of(*handle)->process : NULL;
    return process ? process : world.caller;
}

/*
 * Often near the end of a page. It is often in a page that was accessed lately too, which a TLB
 * holds unless some call has shot it down since.
 */
static uint64_t choose_address(struct naive_process *process)
{
    uint64_t *page = &process->recent[choose(COUNT_OF(process->recent))];
    if (*page == 0 || rarely(2)) {
        *page = choose_page(process, world.fixture.range);
    }
    return or_wild(*page + world.page - 1 - choose(rarely(2) ? world.page : 16));
}

/* The sizes of words are compiled apart from the others. */
static uint64_t choose_access_size(void)
{
    return rarely(2) ? UINT64_C(1) << choose(4) : choose_transfer_size();
}

/* Null stands for the process's own calls. */
static vmsim_cpu_t *choose_cpu(struct naive_process *process)
{
    if (rarely(64)) {
        vmsim_cpu_destroy(process->cpu);
        process->cpu = NULL;
    }
    if (!process->cpu && !world.sabotaged) {
        EXPECT_EQ(vmsim_cpu_create(process->real, &process->cpu),
                  process->root ? VMSIM_OK : VMSIM_BAD_STATE);
    }
    return rarely(2) ? process->cpu : NULL;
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

void call_load(void)
{
    uint8_t buffer[LONGEST_TRANSFER];
    struct naive_process *process = choose_process();
    vmsim_cpu_t *cpu = choose_cpu(process);
    const uint64_t address = choose_address(process);
    const uint64_t size = choose_access_size();
    const bool fetch = rarely(8);
    const uint64_t done =
        judge_access(process, address, size, fetch ? VMSIM_PROT_EXECUTE : VMSIM_PROT_READ);
    memset(buffer, 0xff, size);
    succeeded(cpu ? (fetch ? vmsim_cpu_fetch : vmsim_cpu_read)(cpu, address, buffer, size)
                  : (fetch ? vmsim_fetch : vmsim_read)(process->real, address, buffer, size));
    for (uint64_t at = 0, part; at < done && call_outcome() != OUT_OF_MEMORY; at += part) {
        part = min_u64(done - at, rest_of_page(address + at));
        EXPECT(memcmp(buffer + at, memory_at(process, address + at), part) == 0);
    }
}

void call_store(void)
{
    struct naive_process *process = choose_process();
    vmsim_cpu_t *cpu = choose_cpu(process);
    const uint64_t address = choose_address(process);
    uint64_t size = choose_access_size();
    if (size > rest_of_page(address) && (world.sabotaged || may_lack_frames())) {
        /* The model could not tell at which page memory ran out. */
        size = rest_of_page(address);
    }
    const uint8_t *data = choose_data();
    const uint64_t done = judge_access(process, address, size, VMSIM_PROT_WRITE);
    succeeded(cpu ? vmsim_cpu_write(cpu, address, data, size)
                  : vmsim_write(process->real, address, data, size));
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
