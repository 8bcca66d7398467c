#include "lab/replay/final_maps.h"

#include <inttypes.h>
#include <string.h>

void print_maps(FILE *out, const struct space *space)
{
    const vmsim_range_t root = space->root->child.range;
    fprintf(out, "# root region 0x%" PRIx64 "-0x%" PRIx64 ", %" PRIu64 " mappings\n", root.start,
            root.end, space->mappings);
    for (const struct mapping *mapping = vmar_next_mapping(space->root, 0); mapping;
         mapping = vmar_next_mapping(space->root, mapping->child.range.end)) {
        const struct backing *backing = &mapping->backing;
        const char *name = backing->vmo ? backing->vmo->object.name : "";
        fprintf(out, "%08" PRIx64 "-%08" PRIx64 " %c%c%c%c %08" PRIx64 " 00:00 %" PRIu64 "%s%s\n",
                mapping->child.range.start, mapping->child.range.end,
                backing->prot & VMSIM_PROT_READ ? 'r' : '-',
                backing->prot & VMSIM_PROT_WRITE ? 'w' : '-',
                backing->prot & VMSIM_PROT_EXECUTE ? 'x' : '-',
                strncmp(name, SHARED_PREFIX, strlen(SHARED_PREFIX)) == 0 ? 's' : 'p',
                backing->offset, backing->vmo ? backing->vmo->object.koid : 0, name[0] ? "  " : "",
                name);
    }
}
