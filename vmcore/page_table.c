#include "vmcore/page_table.h"

#include <assert.h>

union entry {
    pte_t pte;           /* at level 0 */
    struct table *table; /* above it */
};

struct table {
    uint64_t used;
    union entry entries[];
};

struct edit {
    struct page_table *tables;
    vmsim_range_t range;
    pte_editor *apply;
    void *context;
};

static size_t table_size(const struct arch *arch)
{
    return sizeof(struct table) + (sizeof(union entry) << arch->level_bits);
}

static size_t entry_index(const struct arch *arch, uint32_t level, uint64_t address)
{
    return (address >> arch_entry_shift(arch, level)) & (bit_u64(arch->level_bits) - 1);
}

pte_t *page_table_find(const struct page_table *tables, uint64_t address)
{
    const struct arch *arch = tables->arch;
    struct table *table = address >> arch->address_bits ? NULL : tables->root;
    for (uint32_t level = arch->levels - 1; table && level > 0; level--) {
        table = table->entries[entry_index(arch, level, address)].table;
    }
    pte_t *pte = table ? &table->entries[entry_index(arch, 0, address)].pte : NULL;
    return pte && *pte ? pte : NULL;
}

static uint32_t missing_tables(const struct page_table *tables, uint64_t address)
{
    const struct table *table = tables->root;
    uint32_t missing = tables->arch->levels;
    while (table && --missing > 0) {
        table = table->entries[entry_index(tables->arch, missing, address)].table;
    }
    return missing;
}

bool page_table_next(const struct page_table *tables, vmsim_range_t range, uint64_t *address)
{
    while (tables->root && range.start < min_u64(range.end, tables->arch->user_end)) {
        if (page_table_find(tables, range.start)) {
            *address = range.start;
            return true;
        }
        /* Nothing is mapped under an entry that has no table. */
        range.start =
            align_up(range.start + 1,
                     bit_u64(arch_entry_shift(tables->arch, missing_tables(tables, range.start))));
    }
    return false;
}

vmsim_status_t page_table_set(struct page_table *tables, uint64_t address, pte_t pte)
{
    const struct arch *arch = tables->arch;
    assert((pte & PTE_PRESENT) && address >> arch->address_bits == 0);
    const uint32_t missing = missing_tables(tables, address);
    if (missing > 0 && !pool_reserve(tables->pool, table_size(arch), missing)) {
        return VMSIM_NO_MEMORY;
    }
    if (!tables->root) {
        tables->root = pool_take(tables->pool, table_size(arch));
    }
    struct table *table = tables->root;
    for (uint32_t level = arch->levels - 1; level > 0; level--) {
        union entry *entry = &table->entries[entry_index(arch, level, address)];
        if (!entry->table) {
            entry->table = pool_take(tables->pool, table_size(arch));
            table->used++;
            tables->tables++;
        }
        table = entry->table;
    }
    tables->peak_tables = max_u64(tables->peak_tables, tables->tables);

    union entry *entry = &table->entries[entry_index(arch, 0, address)];
    if (!entry->pte) {
        table->used++;
        tables->pages++;
    }
    entry->pte = pte;
    return VMSIM_OK;
}

/* `base` is the first address under `table`. The depth of recursion is the number of levels. */
static void edit_table(const struct edit *edit, struct table *table, uint32_t level, uint64_t base)
{
    struct page_table *tables = edit->tables;
    const uint32_t shift = arch_entry_shift(tables->arch, level);
    const uint64_t first = (max_u64(edit->range.start, base) - base) >> shift;
    const uint64_t last =
        min_u64((edit->range.end - 1 - base) >> shift, bit_u64(tables->arch->level_bits) - 1);
    for (uint64_t i = first; i <= last && table->used > 0; i++) {
        union entry *entry = &table->entries[i];
        const uint64_t address = base + (i << shift);
        if (level == 0 && entry->pte) {
            entry->pte = edit->apply(edit->context, address, entry->pte);
            table->used -= !entry->pte;
            tables->pages -= !entry->pte;
        } else if (level > 0 && entry->table) {
            edit_table(edit, entry->table, level - 1, address);
            if (entry->table->used == 0) {
                pool_free(tables->pool, entry->table, table_size(tables->arch));
                entry->table = NULL;
                table->used--;
                tables->tables--;
            }
        }
    }
}

void page_table_edit(struct page_table *tables, vmsim_range_t range, pte_editor *edit,
                     void *context)
{
    if (!tables->root || range_is_empty(range)) {
        return;
    }
    const struct edit job = {tables, range, edit, context};
    edit_table(&job, tables->root, tables->arch->levels - 1, 0);
    if (tables->root->used == 0) {
        pool_free(tables->pool, tables->root, table_size(tables->arch));
        tables->root = NULL;
    }
}

static pte_t count_page(void *context, uint64_t address, pte_t pte)
{
    uint64_t *count = context;
    (void)address;
    ++*count;
    return pte;
}

uint64_t page_table_count(struct page_table *tables, vmsim_range_t range)
{
    uint64_t count = 0;
    page_table_edit(tables, range, count_page, &count);
    return count;
}

/* Adds what lies under `table` to the counts in `seen`. */
static const char *check_table(const struct table *table, uint32_t level, struct page_table *seen)
{
    uint64_t used = 0;
    for (uint64_t i = 0; i < bit_u64(seen->arch->level_bits); i++) {
        const union entry entry = table->entries[i];
        if (level == 0 && entry.pte) {
            if (!(entry.pte & PTE_PRESENT)) {
                return "an entry is set but not present";
            }
            used++;
            seen->pages++;
        } else if (level > 0 && entry.table) {
            const char *problem = check_table(entry.table, level - 1, seen);
            if (problem) {
                return problem;
            }
            used++;
            seen->tables++;
        }
    }
    return used > 0 && used == table->used ? NULL : "a table is empty or miscounts its entries";
}

const char *page_table_check(const struct page_table *tables)
{
    struct page_table seen = {.arch = tables->arch};
    const char *problem =
        tables->root ? check_table(tables->root, tables->arch->levels - 1, &seen) : NULL;
    if (!problem && (seen.tables != tables->tables || seen.pages != tables->pages)) {
        return "the count of tables or mapped pages is wrong";
    }
    return problem;
}
