#include "cli/report/listings.h"

#include <inttypes.h>

static void print_placement(void *out, const vmsim_run_t *run, const vmsim_placed_t *placed)
{
    (void)run;
    fprintf(out, "%" PRIu64 ",", placed->event);
    if (!placed->failed) {
        fprintf(out, "0x%" PRIx64, placed->address);
    }
    fprintf(out, ",%" PRIu64 "\n", placed->size);
}

void list_placements(vmsim_sweep_t *sweep, FILE *out)
{
    fputs("event,address,size\n", out);
    vmsim_sweep_on_placement(sweep, print_placement, out);
}

static void print_sample(void *out, const vmsim_run_t *run, const vmsim_sample_t *sample)
{
    (void)run;
    fprintf(out,
            "%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 "\n",
            sample->event, sample->space, sample->mappings, sample->mapped_bytes,
            sample->span_bytes, sample->largest_hole_bytes, sample->page_table_bound_bytes);
}

/* The tables held are left out: only the end of a run shows whether the input supports them. */
void list_samples(vmsim_sweep_t *sweep, FILE *out)
{
    fputs(
        "event,space,mappings,mapped_bytes,span_bytes,largest_hole_bytes,page_table_bound_bytes\n",
        out);
    vmsim_sweep_on_sample(sweep, print_sample, out);
}

/* An object's koid stands where Linux has the inode. */
static void print_mapping(void *out, const vmsim_final_mapping_t *mapping)
{
    fprintf(out, "%08" PRIx64 "-%08" PRIx64 " %c%c%c%c %08" PRIx64 " 00:00 %" PRIu64 "%s%s",
            mapping->range.start, mapping->range.end, mapping->prot & VMSIM_PROT_READ ? 'r' : '-',
            mapping->prot & VMSIM_PROT_WRITE ? 'w' : '-',
            mapping->prot & VMSIM_PROT_EXECUTE ? 'x' : '-', mapping->shared ? 's' : 'p',
            mapping->offset, mapping->object, mapping->name[0] ? "  " : "", mapping->name);
    if (mapping->region) {
        fprintf(out, "  [in %s]", mapping->region);
    }
    fputc('\n', out);
}

/* A region is a comment, so that what reads /proc/PID/maps can read the rest. */
static void print_region(void *out, const vmsim_region_t *region)
{
    enum { DEEPEST_INDENT = 32 };
    const int indent = region->depth < DEEPEST_INDENT ? (int)region->depth : DEEPEST_INDENT;
    fprintf(out, "# %*sregion %s 0x%" PRIx64 "-0x%" PRIx64 ", depth %" PRIu64 "%s\n", 2 * indent,
            "", region->label, region->range.start, region->range.end, region->depth,
            region->compact ? ", compact" : "");
}

static void print_space(void *out, const vmsim_run_t *run, const vmsim_final_space_t *space)
{
    const vmsim_range_t root = vmsim_final_space_range(space);
    (void)run;
    fprintf(out, "# root region 0x%" PRIx64 "-0x%" PRIx64 ", %" PRIu64 " mappings\n", root.start,
            root.end, vmsim_final_space_count(space));
    vmsim_final_space_visit_tree(space, print_region, print_mapping, out);
}

void list_maps(vmsim_sweep_t *sweep, FILE *out)
{
    vmsim_sweep_on_final_space(sweep, print_space, out);
}
