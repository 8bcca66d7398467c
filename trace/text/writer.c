#include "trace/text/writer.h"

#include <inttypes.h>

struct text_writer text_begin(FILE *out)
{
    fprintf(out, TEXT_MAGIC " %d\n", TEXT_VERSION);
    return (struct text_writer){out, TEXT_FIRST_TASK};
}

void text_write_skipped(const struct text_writer *writer, uint64_t failed, uint64_t damaged)
{
    if (failed > 0 || damaged > 0) {
        fprintf(writer->out, "skipped %" PRIu64 " %" PRIu64 "\n", failed, damaged);
    }
}

static const char *prot_text(vmsim_prot_t prot)
{
    static const char *const texts[] = {"---", "r--", "-w-", "rw-", "--x", "r-x", "-wx", "rwx"};
    return texts[prot & VMSIM_PROT_ALL];
}

static void put_range(FILE *out, const char *verb, uint64_t address, uint64_t length)
{
    fprintf(out, "%s 0x%" PRIx64 " %" PRIu64, verb, address, length);
}

static void put_flag(FILE *out, bool set, const char *word)
{
    if (set) {
        fprintf(out, " %s", word);
    }
}

/* A value of 0 is every option's default. */
static void put_option(FILE *out, const char *name, uint64_t value)
{
    if (value != 0) {
        fprintf(out, " %s=0x%" PRIx64, name, value);
    }
}

static void write_map(FILE *out, const struct call *call)
{
    const struct content *content = &call->content;
    put_range(out, "map", call->result, call->length);
    fprintf(out, " prot=%s", prot_text(content->prot));
    if (content->kind == VMSIM_KIND_FILE) {
        fprintf(out, " file=%" PRIu32, content->file);
        put_option(out, "offset", content->offset);
    }
    put_flag(out,
             content->kind == VMSIM_KIND_SHARED ||
                 (content->kind == VMSIM_KIND_FILE && content->shared),
             "shared");
    put_flag(out, call->flags & CALL_FIXED, "fixed");
    put_flag(out, call->flags & CALL_BELOW_2G, "below-2g");
    put_flag(out, call->flags & CALL_MADE_UP, "untrimmed");
    put_option(out, "hint", call->flags & CALL_FIXED ? 0 : call->address);
    put_option(out, "align", call->align_log2 ? bit_u64(call->align_log2) : 0);
    put_option(out, "apart", content->merge_key);
}

static void write_remap(FILE *out, const struct call *call)
{
    put_range(out, "remap", call->address, call->length);
    fprintf(out, " %" PRIu64 " to=0x%" PRIx64, call->new_length, call->result);
    put_flag(out, call->flags & CALL_MAY_MOVE, "may-move");
    put_flag(out, call->flags & CALL_FIXED, "fixed");
    put_flag(out, call->flags & CALL_KEEP_SOURCE, "keep");
}

static void write_touch(FILE *out, const struct call *call)
{
    static const char *const letters[] = {
        [VMSIM_PROT_READ] = "r", [VMSIM_PROT_WRITE] = "w", [VMSIM_PROT_EXECUTE] = "x"};
    put_range(out, call->flags & CALL_IS_ACCESS ? "access" : "touch", call->address, call->length);
    put_flag(out, true, letters[call->content.prot]);
    put_flag(out, call->flags & CALL_MAPS_ITSELF, "implied");
}

static void write_clone(FILE *out, const struct call *call)
{
    const char *sharing = call->flags & CALL_MAKES_THREAD ? "thread" : "vfork";
    fprintf(out, "%s %" PRIu64, call->flags & CALL_SHARES_SPACE ? sharing : "fork", call->result);
}

static void write_line(FILE *out, const struct call *call)
{
    switch (call->kind) {
    case CALL_MMAP:
    case CALL_SHMAT:
        write_map(out, call);
        break;
    case CALL_MUNMAP:
        put_range(out, "unmap", call->address, call->length);
        break;
    case CALL_MPROTECT:
        put_range(out, "protect", call->address, call->length);
        put_flag(out, true, prot_text(call->content.prot));
        break;
    case CALL_MREMAP:
        write_remap(out, call);
        break;
    case CALL_MADVISE:
        if (call->flags & CALL_DISCARDS) {
            put_range(out, "discard", call->address, call->length);
        } else {
            fputs("advise", out);
        }
        break;
    case CALL_BRK:
        fprintf(out, "break 0x%" PRIx64 "%s", call->result, call->address == 0 ? " query" : "");
        break;
    case CALL_SHMDT:
        fprintf(out, "detach 0x%" PRIx64, call->address);
        break;
    case CALL_TOUCH:
        write_touch(out, call);
        break;
    case CALL_CLONE:
        write_clone(out, call);
        break;
    case CALL_EXEC:
        fputs("exec", out);
        break;
    case CALL_EXIT:
        fputs(call->flags & CALL_ENDS_GROUP ? "exit group" : "exit", out);
        break;
    case CALL_CLOSE:
        fprintf(out, "close %" PRIu32, call->content.file);
        break;
    case CALL_SHMGET:
        fprintf(out, "# segment %" PRIu64 " has %" PRIu64 " bytes", call->result, call->length);
        break;
    }
}

void text_write_call(void *writer, const struct call *call)
{
    struct text_writer *self = writer;
    if (call->pid != self->task) {
        fprintf(self->out, "task %" PRIu32 "\n", call->pid);
        self->task = call->pid;
    }
    write_line(self->out, call);
    fputc('\n', self->out);
}
