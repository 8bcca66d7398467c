#include "tests/compat/haiku/support.h"

static struct area made(area_id id, void *base)
{
    EXPECT_EQ(id > 0 ? B_OK : id, B_OK);
    return (struct area){id, base};
}

area_id try_create(void *address, uint32 spec, size_t size, uint32 lock)
{
    return create_area("area", &address, spec, size, lock, SHAREABLE);
}

struct area make_area(size_t pages, uint32 lock)
{
    void *base = NULL;
    const area_id id = create_area("area", &base, B_ANY_ADDRESS, pages * PAGE, lock, SHAREABLE);
    return made(id, base);
}

struct area make_area_at(void *address, size_t pages)
{
    return made(try_create(address, B_EXACT_ADDRESS, pages * PAGE, B_NO_LOCK), address);
}

struct area make_named(const char *name)
{
    void *base = NULL;
    const area_id id = create_area(name, &base, B_ANY_ADDRESS, PAGE, B_NO_LOCK, SHAREABLE);
    return made(id, base);
}

struct area make_protected(size_t size, uint32 protection)
{
    void *base = NULL;
    const area_id id = create_area("area", &base, B_ANY_ADDRESS, size, B_NO_LOCK, protection);
    return made(id, base);
}

area_id try_clone(void *address, uint32 spec, uint32 protection, area_id source)
{
    return clone_area("clone", &address, spec, protection, source);
}

struct area make_clone(area_id source, uint32 protection)
{
    void *base = NULL;
    const area_id id = clone_area("clone", &base, B_ANY_ADDRESS, protection, source);
    return made(id, base);
}

struct area make_clone_at(void *address, area_id source)
{
    return made(try_clone(address, B_EXACT_ADDRESS, READ_WRITE, source), address);
}

area_id deleted_area(void)
{
    const area_id id = make_area(1, B_NO_LOCK).id;
    EXPECT_OK(delete_area(id));
    return id;
}

area_info info_of(area_id id)
{
    area_info info;
    EXPECT_OK(get_area_info(id, &info));
    return info;
}

bool exists(area_id id)
{
    area_info info;
    return get_area_info(id, &info) == B_OK;
}

size_t count_areas(team_id team)
{
    size_t count = 0;
    area_info info;
    for (int32 cookie = 0; get_next_area_info(team, &cookie, &info) == B_OK;) {
        count++;
    }
    return count;
}

void reserve_at(void *address, size_t pages)
{
    addr_t base = (addr_t)address;
    EXPECT_OK(_kern_reserve_address_range(&base, B_EXACT_ADDRESS, pages * PAGE));
    EXPECT_EQ(base, address);
}

team_id enter_new_team(void)
{
    const team_id team = vmsim_team_create();
    EXPECT_OK(vmsim_team_switch(team));
    return team;
}

vmsim_handle_t current_root(void)
{
    vmsim_handle_t root;
    EXPECT_OK(vmsim_team_root(B_CURRENT_TEAM, &root));
    return root;
}

vmsim_range_t current_space(void)
{
    vmsim_vmar_info_t info;
    EXPECT_OK(vmsim_vmar_info(vmsim_default_process(), current_root(), &info));
    return info.range;
}

static bool find_mapping(const void *address, vmsim_map_entry_t *entry)
{
    return vmsim_vmar_find(vmsim_default_process(), current_root(), (uintptr_t)address, entry) ==
               VMSIM_OK &&
           entry->range.start <= (uintptr_t)address;
}

vmsim_map_entry_t mapping_at(const void *address)
{
    vmsim_map_entry_t entry;
    EXPECT(find_mapping(address, &entry));
    return entry;
}

void expect_layout(const char *start, const char *letters)
{
    char actual[64] = "";
    EXPECT(strlen(letters) < sizeof actual);
    for (size_t page = 0; letters[page]; page++) {
        vmsim_map_entry_t entry;
        actual[page] = '.';
        if (find_mapping(start + page * PAGE, &entry)) {
            actual[page] = strcmp(entry.name, "reserved") == 0 ? 'r' : 'a';
        }
    }
    ck_assert_str_eq(actual, letters);
}

uint64_t physical_address(const void *address)
{
    vmsim_process_t *self = vmsim_default_process();
    vmsim_handle_t process;
    vmsim_memory_t memory;
    uint64_t physical;
    EXPECT_OK(vmsim_process_open_self(self, &process));
    EXPECT_OK(vmsim_process_open_memory(self, process, (uintptr_t)address, 1, VMSIM_MEMORY_READ,
                                        &memory));
    EXPECT_OK(vmsim_vmo_physical_address(self, memory.vmo, memory.offset, &physical));
    EXPECT_OK(vmsim_handle_close(self, memory.vmo));
    EXPECT_OK(vmsim_handle_close(self, process));
    return physical;
}

uint64_t used_frames(void)
{
    return default_machine_info().used_frames;
}

char load(const char *address)
{
    return *(const volatile char *)address;
}

void store(char *address, char value)
{
    *(volatile char *)address = value;
}

static char number_of(size_t page)
{
    return (char)(page % 100 + 1);
}

void number_pages(char *base, size_t pages)
{
    for (size_t page = 0; page < pages; page++) {
        store(base + page * PAGE, number_of(page));
    }
}

void expect_numbered(const char *base, size_t pages)
{
    for (size_t page = 0; page < pages; page++) {
        EXPECT_EQ(load(base + page * PAGE), number_of(page));
    }
}

void use_small_machine(void)
{
    use_memory(MEMORY_PAGES * PAGE, SWAP_PAGES * PAGE);
}

void press_on_memory(void)
{
    const size_t pages = 2 * (size_t)MEMORY_PAGES;
    const struct area hog = make_area(pages, B_NO_LOCK);
    number_pages(hog.base, pages);
    EXPECT_OK(delete_area(hog.id));
}
