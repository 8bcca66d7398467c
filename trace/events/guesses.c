#include "trace/events/guesses.h"

#include "trace/events/hints.h"

#include <inttypes.h>

/* Fewer discarded blocks than these move no figure much, and many programs probe once or twice. */
enum { DOUBTFUL_HINTS = 2, DOUBTFUL_BLOCKS = 8 };

/* A long run frees some blocks at once by chance. */
enum { BLOCKS_PER_CHANCE_DISCARD = 1000 };

void count_discarded(struct guesses *guesses, const struct call *first, const struct call *second,
                     bool shows_writes)
{
    const bool follows_block =
        is_at_edge(call_argument_range(second), call_result_range(first)) ||
        ranges_overlap(call_argument_range(second), call_result_range(first));
    if ((second->address != 0 && follows_block) || (second->flags & CALL_FIXED) ||
        second->content.kind != VMSIM_KIND_ANONYMOUS || second->length < first->length) {
        return;
    }
    const bool refused = first->address != 0 &&
                         first->result != align_down(first->address, TRACE_PAGE) &&
                         first->result != align_up(first->address, TRACE_PAGE);
    if (refused && second->address != 0 && second->address != first->address) {
        tally_add(&guesses->discarded_hints, first);
    } else if (shows_writes || first->content.prot == 0) {
        tally_add(&guesses->discarded_blocks, first);
    }
}

void note_tally(const struct notes *notes, struct tally tally, const char *what)
{
    if (tally.count > 0) {
        note(notes, VMSIM_LEVEL_NOTE, tally.first_line, "%" PRIu64 " %s", tally.count, what);
    }
}

static bool next_maps(struct call_queue *queue, const struct call *earlier, uint32_t *position,
                      uint64_t length)
{
    if (!queue_find_step(queue, earlier, position)) {
        return false;
    }
    const struct call *call = queue_at(queue, (*position)++);
    return call->kind == CALL_MMAP && call->length == length;
}

/*
 * Since version 3.10, CPython finds its arenas through a radix tree on their addresses. The first
 * arena is followed by the tree's two nodes, which malloc maps with a page for its header. Each
 * further 16 GiB that arenas lie in takes another node.
 */
void count_radix_tree(struct guesses *guesses, struct call_queue *queue, const struct call *mmap)
{
    uint32_t position = 0;
    if (mmap->length == MIB && next_maps(queue, mmap, &position, 256 * KIB + TRACE_PAGE) &&
        next_maps(queue, mmap, &position, 128 * KIB + TRACE_PAGE)) {
        tally_add(&guesses->radix_trees, mmap);
    }
}

static void note_doubt(const struct guesses *guesses, const struct notes *notes)
{
    const struct tally hints = guesses->discarded_hints;
    const struct tally blocks = guesses->discarded_blocks;
    const uint64_t enough = max_u64(DOUBTFUL_BLOCKS, guesses->blocks / BLOCKS_PER_CHANCE_DISCARD);
    if (hints.count < DOUBTFUL_HINTS && hints.count + blocks.count < enough) {
        return;
    }
    const uint64_t line = min_u64(hints.count > 0 ? hints.first_line : UINT64_MAX,
                                  blocks.count > 0 ? blocks.first_line : UINT64_MAX);
    note(notes, VMSIM_LEVEL_NOTE, line,
         "the program unmaps %" PRIu64 " new blocks at once and asks again, as if it disliked their"
         " addresses; that is not modelled, so the prediction under other policies is doubtful",
         hints.count + blocks.count);
}

void note_guesses(const struct guesses *guesses, const struct notes *notes)
{
    if (guesses->threads.count > 0) {
        note(notes, VMSIM_LEVEL_NOTE, guesses->threads.first_line,
             "%" PRIu64 " pid(s) with no clone or exec line are taken as threads of the first;"
             " record with -e trace=%%memory,%%process to tell processes apart, or if the"
             " numbers are a prefix and no pids, remove them",
             guesses->threads.count);
    }
    if (guesses->segment_sizes.count > 0) {
        note(notes, VMSIM_LEVEL_NOTE, guesses->segment_sizes.first_line,
             "the size of %" PRIu64 " shared segment(s) is guessed from the addresses;"
             " add shmget to -e trace= to record it",
             guesses->segment_sizes.count);
    }
    if (guesses->retries.count > 0) {
        note(notes, VMSIM_LEVEL_NOTE, guesses->retries.first_line,
             "%" PRIu64 " block(s) of 2 MiB came out aligned; it is a guess that the program would"
             " map them again and trim them if they did not, as PHP and jemalloc do",
             guesses->retries.count);
    }
    if (guesses->radix_trees.count > 0) {
        note(notes, VMSIM_LEVEL_NOTE, guesses->radix_trees.first_line,
             "this looks like CPython, which maps more as its arenas lie further apart; that is not"
             " modelled, so the prediction under policies that scatter blocks is doubtful");
    }
    note_doubt(guesses, notes);
}
