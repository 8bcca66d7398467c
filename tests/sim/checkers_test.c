/*
 * The other tests trust vmsim_machine_check. Here one word of a machine is spoilt at a time, and
 * the check must name what is wrong.
 */
#include "handles/event.h"
#include "handles/port.h"
#include "tests/support/fixture.h"
#include "vmo/dma.h"
#include "vmo/page.h"

#include <string.h>
#include <vmsim/dma.h>
#include <vmsim/wait.h>

/* An object of two written pages, mapped as a writable page and then a read-only one. */
struct specimen {
    struct fixture f;
    struct space *space;
    struct mapping *writable;
    struct mapping *read_only;
    struct vmo *vmo;
    struct frame_state *first_frame;
};

static struct specimen open_specimen(void)
{
    struct specimen specimen = {.f = fixture_open(NULL, NULL)};
    const uint64_t address = map_vmo(&specimen.f, new_vmo(&specimen.f, 2 * PAGE, 0), 2 * PAGE, RW);
    poke(&specimen.f, address, 1);
    poke(&specimen.f, address + PAGE, 2);
    EXPECT_OK(vmsim_vmar_protect(specimen.f.process, specimen.f.root, address + PAGE, PAGE,
                                 VMSIM_PROT_READ));
    specimen.space = specimen.f.process->space;
    specimen.writable = vmar_find_mapping(specimen.space->root, address);
    specimen.read_only = vmar_find_mapping(specimen.space->root, address + PAGE);
    specimen.vmo = specimen.writable->backing.vmo;
    specimen.first_frame = page_state(specimen.space->core, page_list_get(&specimen.vmo->pages, 0));
    return specimen;
}

static void expect_complaint(const struct specimen *specimen, const char *words)
{
    char text[200];
    EXPECT_EQ(vmsim_machine_check(specimen->f.machine), VMSIM_BAD_STATE);
    EXPECT_OK(vmsim_machine_diagnostic(specimen->f.machine, text, sizeof text));
    EXPECT_TEXT(text, words);
}

#define SPOIL(field, value, words) \
    do { \
        const __typeof__(field) sound = (field); \
        (field) = (value); \
        expect_complaint(&s, words); \
        (field) = sound; \
        expect_machine_sound(&s.f); \
    } while (0)

TEST(the_check_notices_a_spoilt_region_tree)
{
    struct specimen s = open_specimen();
    SPOIL(s.writable->backing.max_prot, VMSIM_PROT_READ, "more than its ceiling");
    SPOIL(s.read_only->backing.prot, RW, "have not merged");
    SPOIL(s.read_only->child.range.end, s.read_only->child.range.end + PAGE, "index entry");
    SPOIL(s.space->root->used_bytes, PAGE, "region miscounts");
    SPOIL(s.space->mappings, 1, "space miscounts");
    SPOIL(s.space->mapped_bytes, PAGE, "space miscounts");
    fixture_close(&s.f);
}

TEST(the_check_notices_page_tables_that_disagree_with_the_tree)
{
    struct specimen s = open_specimen();
    struct page_table *tables = &s.space->mmu.tables;
    pte_t *entry = page_table_find(tables, s.read_only->child.range.start);
    SPOIL(s.read_only->backing.offset, 0, "a frame that the object does not");
    SPOIL(s.read_only->backing.offset, 2 * PAGE, "a frame that the object does not");
    SPOIL(*entry, *entry | PTE_WRITE, "allow more than the mapping");
    SPOIL(*entry, *entry & ~PTE_PRESENT, "not present");
    SPOIL(tables->pages, 1, "count of tables or mapped pages");
    const vmsim_range_t stray = {s.read_only->child.range.end, s.read_only->child.range.end + PAGE};
    EXPECT_OK(mmu_map(&s.space->mmu, stray.start, ZERO_FRAME, VMSIM_PROT_READ));
    expect_complaint(&s, "in no mapping");
    mmu_unmap(&s.space->mmu, stray);
    fixture_close(&s.f);
}

TEST(the_check_notices_spoilt_objects_frames_and_handles)
{
    struct specimen s = open_specimen();
    SPOIL(s.vmo->size, PAGE, "beyond its size");
    SPOIL(s.vmo->discarded, true, "after a discard");
    SPOIL(s.vmo->swapped_pages, 1, "miscounts its swapped or pinned");
    SPOIL(s.first_frame->pins, 1, "miscounts its swapped or pinned");
    SPOIL(s.first_frame->references, 2, "a reference that no object holds");
    SPOIL(s.first_frame->references, 0, "free bit");
    SPOIL(s.first_frame->twin, page_list_get(&s.vmo->pages, 1), "twin");
    SPOIL(s.vmo->object.signals, 0, "wrong about its children");
    SPOIL(s.vmo->object.references, 0, "fewer references than handles");
    SPOIL(s.f.process->handles.free_list, 1, "not free");
    SPOIL(s.f.process->handles.count, 1, "unaccounted for");
    fixture_close(&s.f);
}

static struct object *object_of(const struct specimen *specimen, vmsim_handle_t handle)
{
    struct capability found;
    EXPECT_OK(handle_lookup(&specimen->f.process->handles, handle, VMSIM_OBJECT_ANY, 0, &found));
    return found.object;
}

TEST(the_check_notices_spoilt_ports_watches_and_pairs)
{
    struct specimen s = open_specimen();
    vmsim_handle_t port;
    vmsim_handle_t ends[2];
    EXPECT_OK(vmsim_port_create(s.f.process, &port));
    EXPECT_OK(vmsim_event_pair_create(s.f.process, &ends[0], &ends[1]));
    EXPECT_OK(vmsim_port_queue(s.f.process, port, &(vmsim_packet_t){0}));
    EXPECT_OK(vmsim_port_subscribe(s.f.process, port, ends[0], 1, VMSIM_SIGNAL_SIGNALED, 0));
    struct port *queue = as_port(object_of(&s, port));
    struct event_pair *end = as_pair(object_of(&s, ends[0]));
    struct signal_watch *watch = CONTAINER_OF(end->object.watches.next, struct signal_watch, link);
    SPOIL(queue->user_packets, 0, "miscounts its packets");
    SPOIL(queue->closed, true, "closed though it has a handle");
    SPOIL(watch->handle.value, ends[1], "outlived its handle");
    SPOIL(end->object.signals, VMSIM_SIGNAL_PEER_CLOSED, "wrong about its peer");
    SPOIL(end->peer, NULL, "wrong about its peer");
    list_remove(&watch->link);
    expect_complaint(&s, "watching its object or queued");
    list_append(&end->object.watches, &watch->link);
    fixture_close(&s.f);
}

TEST(the_check_notices_a_spoilt_quarantine)
{
    struct specimen s = open_specimen();
    const vmsim_handle_t vmo = new_vmo(&s.f, PAGE, 0);
    vmsim_handle_t resource;
    vmsim_handle_t iommu;
    vmsim_handle_t bti;
    vmsim_handle_t tokens[2];
    EXPECT_OK(vmsim_resource_open(s.f.process, &resource));
    EXPECT_OK(vmsim_iommu_create(s.f.process, resource, &iommu));
    EXPECT_OK(vmsim_bti_create(s.f.process, iommu, &bti));
    for (size_t i = 0; i < 2; i++) {
        EXPECT_OK(vmsim_bti_pin(s.f.process, bti, vmo, 0, PAGE, VMSIM_PROT_READ, &tokens[i]));
    }
    struct bti *device = as_bti(object_of(&s, bti));
    struct pmt *lost = as_pmt(object_of(&s, tokens[0]));
    EXPECT_OK(vmsim_handle_close(s.f.process, tokens[0]));
    SPOIL(device->pins, 0, "miscounts its pins");
    SPOIL(device->pins, 1, "not among its BTI's pins");
    SPOIL(lost->vmo, NULL, "pins nothing");
    EXPECT_OK(vmsim_handle_close(s.f.process, bti));
    SPOIL(device->quarantined, 0, "miscounts its pins");
    fixture_close(&s.f);
}
