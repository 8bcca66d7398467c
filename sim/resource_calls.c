/* The public calls on resources, and on the IOMMU that one of them allows. */
#include "sim/machine.h"

#include <vmsim/dma.h>

#define IOMMU_RIGHTS (BASIC_RIGHTS & ~VMSIM_RIGHT_WAIT)
#define RESOURCE_RIGHTS (IOMMU_RIGHTS | VMSIM_RIGHT_WRITE | VMSIM_RIGHT_GET_PROPERTY)

struct resource {
    struct object object;
    vmsim_range_t privileges;
};

static bool grants(const struct capability *handle, uint64_t first, uint64_t count)
{
    const vmsim_range_t held = CONTAINER_OF(handle->object, struct resource, object)->privileges;
    return first >= held.start && first <= held.end && count <= held.end - first;
}

static vmsim_status_t open_new_resource(vmsim_process_t *process, uint64_t first, uint64_t count,
                                        vmsim_handle_t *handle)
{
    static const struct object_class class = {.type = VMSIM_OBJECT_RESOURCE,
                                              .size = sizeof(struct resource)};
    struct resource *created = object_create(&process->machine->core, &class);
    if (!created) {
        return VMSIM_NO_MEMORY;
    }
    created->privileges = (vmsim_range_t){first, first + count};
    return open_new_object(process, &created->object, RESOURCE_RIGHTS, handle);
}

vmsim_status_t vmsim_resource_open(vmsim_process_t *process, vmsim_handle_t *resource)
{
    if (!resource) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    vmsim_status_t status = enter(process);
    if (status == VMSIM_OK) {
        status = open_new_resource(process, 0, VMSIM_PRIVILEGE_COUNT, &handle);
    }
    return leave_with_handle(process, status, handle, resource);
}

vmsim_status_t vmsim_resource_create(vmsim_process_t *process, vmsim_handle_t parent,
                                     uint64_t first, uint64_t count, vmsim_handle_t *resource)
{
    if (!resource) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    struct capability found;
    vmsim_status_t status =
        enter_object(process, parent, VMSIM_OBJECT_RESOURCE, VMSIM_RIGHT_WRITE, &found);
    if (status == VMSIM_OK) {
        status = grants(&found, first, count) ? open_new_resource(process, first, count, &handle)
                                              : VMSIM_ACCESS_DENIED;
    }
    return leave_with_handle(process, status, handle, resource);
}

static vmsim_status_t enter_with_privilege(vmsim_process_t *process, vmsim_handle_t resource,
                                           uint64_t privilege)
{
    struct capability found;
    const vmsim_status_t status = enter_object(process, resource, VMSIM_OBJECT_RESOURCE, 0, &found);
    return status == VMSIM_OK && !grants(&found, privilege, 1) ? VMSIM_WRONG_TYPE : status;
}

vmsim_status_t vmsim_resource_check(vmsim_process_t *process, vmsim_handle_t resource,
                                    uint64_t privilege)
{
    return leave(process, enter_with_privilege(process, resource, privilege));
}

vmsim_status_t vmsim_iommu_create(vmsim_process_t *process, vmsim_handle_t resource,
                                  vmsim_handle_t *iommu)
{
    static const struct object_class class = {.type = VMSIM_OBJECT_IOMMU,
                                              .size = sizeof(struct object)};
    if (!iommu) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    vmsim_status_t status = enter_with_privilege(process, resource, VMSIM_PRIVILEGE_IOMMU);
    if (status == VMSIM_OK) {
        struct object *created = object_create(&process->machine->core, &class);
        status =
            created ? open_new_object(process, created, IOMMU_RIGHTS, &handle) : VMSIM_NO_MEMORY;
    }
    return leave_with_handle(process, status, handle, iommu);
}
