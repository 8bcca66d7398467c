#include "compat/haiku/store.h"

#include <assert.h>
#include <stdlib.h>

#define LOW_MEMORY_LIMIT (16 * MIB)
#define LIMIT_OF_32_BITS (4 * GIB)

struct budget {
    uint64_t memory;
    uint64_t memory_and_swap;
};

static struct budget charged;

static struct budget machine_budget(void)
{
    vmsim_machine_info_t info = {0};
    vmsim_machine_info(vmsim_default_machine(), &info);
    return (struct budget){info.total_frames * info.page_size,
                           (info.total_frames + info.total_swap_slots) * info.page_size};
}

static uint64_t charge_of(const struct store *store)
{
    return store->is_charged ? store->size : 0;
}

bool store_can_afford(const struct store *store, uint64_t size)
{
    const struct budget total = machine_budget();
    const uint64_t own = charge_of(store);
    return size <= total.memory_and_swap - (charged.memory_and_swap - own) &&
           (store->lock == B_NO_LOCK || size <= total.memory - (charged.memory - own));
}

uint64_t store_uncharged_bytes(void)
{
    return machine_budget().memory_and_swap - charged.memory_and_swap;
}

void store_account(struct store *store, uint64_t size, bool is_charged)
{
    const uint64_t before = charge_of(store);
    store->size = size;
    store->is_charged = is_charged;
    charged.memory_and_swap = charged.memory_and_swap - before + charge_of(store);
    if (store->lock != B_NO_LOCK) {
        charged.memory = charged.memory - before + charge_of(store);
    }
}

bool store_is_contiguous(const struct store *store)
{
    return store->lock == B_CONTIGUOUS || store->lock == B_LOMEM;
}

bool store_is_resident(const struct store *store)
{
    return store->lock == B_FULL_LOCK || store_is_contiguous(store);
}

/* The 32-bit modes ask for nothing special of a machine whose memory is all below 4 GiB. */
static void choose_lock(struct store *store, uint32 lock, uint64_t size)
{
    store->lock = lock;
    if (lock == B_LOMEM) {
        store->physical_limit = LOW_MEMORY_LIMIT;
    } else if (lock == B_32_BIT_FULL_LOCK || lock == B_32_BIT_CONTIGUOUS) {
        const bool limited = machine_budget().memory > LIMIT_OF_32_BITS;
        store->physical_limit = limited ? LIMIT_OF_32_BITS : 0;
        store->lock = limited || lock == B_32_BIT_CONTIGUOUS ? B_CONTIGUOUS : B_FULL_LOCK;
    }
    store->reduced_lock = store->lock;
    if (store_is_contiguous(store)) {
        const bool any_page_serves = size == B_PAGE_SIZE && store->physical_limit == 0;
        store->reduced_lock = any_page_serves ? B_FULL_LOCK : B_CONTIGUOUS;
    }
}

/*
 * Makes the object that the store's lock mode needs. A contiguous object cannot be empty, so size 0
 * always gets an ordinary one.
 */
static status_t create_object(const struct store *store, const char *name, uint64_t size,
                              vmsim_handle_t *object)
{
    vmsim_process_t *self = vmsim_default_process();
    const uint32_t flags =
        VMSIM_VMO_RESIZABLE | (store->lock == B_NO_LOCK ? 0 : VMSIM_VMO_UNSWAPPABLE);
    vmsim_handle_t vmo;
    vmsim_status_t status =
        store_is_contiguous(store) && size > 0
            ? vmsim_vmo_create_contiguous(self, size, 0, store->physical_limit, &vmo)
            : vmsim_vmo_create(self, size, flags, &vmo);
    if (status != VMSIM_OK) {
        return translate(status);
    }
    status = vmsim_handle_set_name(self, vmo, name);
    if (status == VMSIM_OK && store->lock == B_FULL_LOCK) {
        status = vmsim_vmo_commit(self, vmo, 0, size);
    }
    if (status == VMSIM_OK) {
        status = vmsim_vmo_make_executable(self, vmo, object);
    }
    if (status != VMSIM_OK) {
        vmsim_handle_close(self, vmo);
    }
    return translate(status);
}

status_t store_create(const char *name, uint64_t size, uint32 lock, uint32 protection,
                      struct store **store)
{
    assert(size > 0 && is_aligned(size, B_PAGE_SIZE));
    if (lock > B_32_BIT_CONTIGUOUS) {
        return B_BAD_VALUE;
    }
    struct store *created = calloc(1, sizeof *created);
    if (!created) {
        return B_NO_MEMORY;
    }
    list_init(&created->areas);
    list_init(&created->parts);
    choose_lock(created, lock, size);
    created->overcommits =
        lock == B_NO_LOCK && (protection & (B_STACK_AREA | B_OVERCOMMITTING_AREA));
    const bool is_charged =
        lock != B_NO_LOCK || (!created->overcommits && (protection & (B_READ_AREA | B_WRITE_AREA)));
    const status_t status = is_charged && !store_can_afford(created, size)
                                ? B_NO_MEMORY
                                : create_object(created, name, size, &created->vmo);
    if (status != B_OK) {
        free(created);
        return status;
    }
    store_account(created, size, is_charged);
    *store = created;
    return B_OK;
}

status_t store_create_part(const struct store *whole, struct store **part)
{
    struct store *created = malloc(sizeof *created);
    if (!created) {
        return B_NO_MEMORY;
    }
    *created = *whole;
    created->size = 0;
    list_init(&created->areas);
    list_init(&created->parts);
    const status_t status = translate(vmsim_handle_duplicate(vmsim_default_process(), whole->vmo,
                                                             VMSIM_RIGHT_SAME, &created->vmo));
    if (status == B_OK) {
        *part = created;
    } else {
        free(created);
    }
    return status;
}

void store_divide(struct store *store, struct store *part, uint64_t offset)
{
    const vmsim_range_t whole = store_offsets(store);
    assert(offset > whole.start && offset < whole.end);
    store_account(store, offset - whole.start, store->is_charged);
    store_account(part, whole.end - offset, store->is_charged);
    part->offset = offset;
    list_append(store->parts.next, &part->parts);
}

/* Zeroing whole pages needs no memory. A contiguous object keeps their frames. */
static void free_pages(const struct store *store, vmsim_range_t offsets)
{
    if (!range_is_empty(offsets)) {
        vmsim_vmo_zero(vmsim_default_process(), store->vmo, offsets.start, range_size(offsets));
    }
}

void store_trim(struct store *store, vmsim_range_t kept)
{
    const vmsim_range_t whole = store_offsets(store);
    free_pages(store, (vmsim_range_t){whole.start, kept.start});
    free_pages(store, (vmsim_range_t){kept.end, whole.end});
    store->offset = kept.start;
    store_account(store, range_size(kept), store->is_charged);
}

void store_free_if_unused(struct store *store)
{
    if (list_is_empty(&store->areas)) {
        if (!list_is_empty(&store->parts)) {
            free_pages(store, store_offsets(store));
            list_remove(&store->parts);
        }
        store_account(store, 0, false);
        vmsim_handle_close(vmsim_default_process(), store->vmo);
        free(store);
    }
}

/* The store that follows it on its object, or null. */
static const struct store *next_part(const struct store *store)
{
    const struct store *next = CONTAINER_OF(store->parts.next, struct store, parts);
    return next->offset > store->offset ? next : NULL;
}

bool store_has_room(const struct store *store, uint64_t size)
{
    const struct store *next = next_part(store);
    return !next || store_is_contiguous(store) || size <= next->offset - store->offset;
}

/* Only the last store on an object may move the object's end. */
static vmsim_status_t set_end(const struct store *store, uint64_t old_end, uint64_t end)
{
    if (!next_part(store)) {
        return vmsim_vmo_resize(vmsim_default_process(), store->vmo, end);
    }
    free_pages(store, (vmsim_range_t){end, old_end});
    return VMSIM_OK;
}

status_t store_resize_object(const struct store *store, uint64_t old_size, uint64_t size)
{
    assert(!store_is_contiguous(store) && store_has_room(store, size));
    const vmsim_range_t tail = {store->offset + old_size, store->offset + size};
    vmsim_status_t status = set_end(store, tail.start, tail.end);
    if (status == VMSIM_OK && store->lock == B_FULL_LOCK && size > old_size) {
        status =
            vmsim_vmo_commit(vmsim_default_process(), store->vmo, tail.start, range_size(tail));
        if (status != VMSIM_OK) {
            set_end(store, tail.end, tail.start);
        }
    }
    return translate(status);
}

static status_t copy_pages(vmsim_handle_t target, const struct store *source, uint64_t size)
{
    vmsim_process_t *self = vmsim_default_process();
    vmsim_status_t status = VMSIM_OK;
    for (uint64_t offset = 0; offset < size && status == VMSIM_OK; offset += B_PAGE_SIZE) {
        uint8_t page[B_PAGE_SIZE];
        status = vmsim_vmo_read(self, source->vmo, source->offset + offset, page, sizeof page);
        if (status == VMSIM_OK) {
            status = vmsim_vmo_write(self, target, offset, page, sizeof page);
        }
    }
    return translate(status);
}

status_t store_copy_contiguous(const struct store *store, uint64_t size, vmsim_handle_t *copy)
{
    vmsim_vmo_info_t old = {0};
    vmsim_handle_t run = VMSIM_HANDLE_INVALID;
    status_t status = translate(vmsim_vmo_info(vmsim_default_process(), store->vmo, &old));
    if (status == B_OK) {
        status = create_object(store, old.name, size, &run);
    }
    if (status != B_OK) {
        return status;
    }
    status = copy_pages(run, store, min_u64(size, store->size));
    if (status == B_OK) {
        *copy = run;
    } else {
        vmsim_handle_close(vmsim_default_process(), run);
    }
    return status;
}
