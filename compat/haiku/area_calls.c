/* Creating, cloning, deleting and protecting areas. The order of the checks is Haiku's. */
#include "compat/haiku/area.h"
#include "compat/haiku/posix.h"

#undef create_area
#undef clone_area

enum { ANY_KERNEL_BLOCK_ADDRESS = 5 };

#define KERNEL_HALF UINT64_C(0xFFFF800000000000)

/* The protection bits that set_area_protection takes. */
#define CHANGEABLE_PROTECTION \
    (B_READ_AREA | B_WRITE_AREA | B_EXECUTE_AREA | B_STACK_AREA | B_CLONEABLE_AREA)

/* The arguments that create_area and clone_area share, copied in. */
struct request {
    struct area model;
    uint32 spec;
    uint64_t address;
    void **result;
};

static status_t read_request(const char *name, void **address, uint32 spec, uint32 protection,
                             struct request *request)
{
    *request = (struct request){.model.protection = protection, .spec = spec, .result = address};
    if (spec == ANY_KERNEL_BLOCK_ADDRESS ||
        (spec == B_ANY_KERNEL_ADDRESS && !dialect()->has_kernel_address) ||
        (protection & ~(CHANGEABLE_PROTECTION | B_OVERCOMMITTING_AREA))) {
        return B_BAD_VALUE;
    }
    const status_t status = copy_name(request->model.name, name);
    return status == B_OK ? copy_in_out(&request->address, address, sizeof *address) : status;
}

/* Frees the model's store on failure, unless it has other areas. */
static area_id map_and_report(struct request *request, struct address_spec where)
{
    struct area *model = &request->model;
    model->home = team_current();
    model->owner = request->spec == B_ANY_KERNEL_ADDRESS ? B_SYSTEM_TEAM : model->home->id;
    follow_posix_calls();
    struct area *area;
    const status_t status = area_create(model, where, &area);
    if (status != B_OK) {
        store_free_if_unused(model->store);
        return status;
    }
    if (copy_checked(request->result, &area->base, sizeof *request->result) != B_OK) {
        area_destroy(area);
        return B_BAD_ADDRESS;
    }
    return area->id;
}

static area_id create(struct request *request, uint64_t size, uint32 lock)
{
    struct area *model = &request->model;
    const uint32 spec = request->spec == B_ANY_KERNEL_ADDRESS ? B_ANY_ADDRESS : request->spec;
    struct address_spec where;
    if ((spec == B_EXACT_ADDRESS && request->address >= KERNEL_HALF) || size == 0 ||
        !whole_pages(size, &size) || address_spec_parse(spec, request->address, &where) != B_OK) {
        return B_BAD_VALUE;
    }
    model->size = size;
    const status_t status = store_create(model->name, size, lock, model->protection, &model->store);
    return status == B_OK ? map_and_report(request, where) : status;
}

area_id create_area(const char *name, void **address, uint32 spec, size_t size, uint32 lock,
                    uint32 protection)
{
    struct request request;
    const status_t status = read_request(name, address, spec, protection, &request);
    if (status != B_OK) {
        return status;
    }
    shim_enter();
    return shim_leave(create(&request, size, lock));
}

/* A limit passes to clones of clones, or a team could lift it by cloning its own clone. */
static status_t authorise_clone(const struct area *source, struct area *clone)
{
    const bool guarded = area_is_guarded(source);
    const bool read_only = guarded && !(source->protection & B_WRITE_AREA);
    clone->never = source->never | (read_only ? VMSIM_PROT_WRITE : VMSIM_PROT_NONE);
    return (guarded && !(source->protection & B_CLONEABLE_AREA)) ||
                   (access_of(clone->protection) & clone->never)
               ? B_NOT_ALLOWED
               : B_OK;
}

static area_id clone_from(const struct area *source, struct request *request)
{
    struct address_spec where = {ADDRESS_EXACT, source->base};
    status_t status = authorise_clone(source, &request->model);
    if (status == B_OK && !(request->spec == B_CLONE_ADDRESS && dialect()->has_clone_address)) {
        status = address_spec_parse(request->spec, request->address, &where);
    }
    request->model.store = source->store;
    request->model.offset = source->offset;
    request->model.size = source->size;
    return status == B_OK ? map_and_report(request, where) : status;
}

area_id clone_area(const char *name, void **address, uint32 spec, uint32 protection, area_id source)
{
    struct request request;
    const status_t status = read_request(name, address, spec, protection, &request);
    if (status != B_OK) {
        return status;
    }
    shim_enter();
    const struct area *original = area_find(source);
    return shim_leave(original ? clone_from(original, &request) : B_BAD_VALUE);
}

status_t delete_area(area_id id)
{
    shim_enter();
    struct area *area = area_find(id);
    if (!area || area_is_guarded(area)) {
        return shim_leave(dialect()->unknown_id_to_delete);
    }
    area_destroy(area);
    return shim_leave(B_OK);
}

status_t set_area_protection(area_id id, uint32 protection)
{
    if (protection & ~CHANGEABLE_PROTECTION) {
        return B_BAD_VALUE;
    }
    shim_enter();
    struct area *area = area_find(id);
    return shim_leave(area ? area_protect(area, protection) : dialect()->unknown_id);
}
