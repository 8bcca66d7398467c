#include "trace/text/writer.h"

#include <assert.h>
#include <string.h>

/*
 * The longest text is a `task` line and a `map` line with every option, which is under 480 bytes.
 */
struct buffer {
    size_t length;
    char text[512];
};

static void put_bytes(struct buffer *buffer, const char *bytes, size_t count)
{
    assert(count <= sizeof buffer->text - buffer->length);
    memcpy(buffer->text + buffer->length, bytes, count);
    buffer->length += count;
}

static void put(struct buffer *buffer, const char *text)
{
    put_bytes(buffer, text, strlen(text));
}

static inline void put_digits(struct buffer *buffer, uint64_t value, uint32_t base)
{
    char digits[sizeof "18446744073709551615"];
    size_t first = sizeof digits;
    do {
        digits[--first] = "0123456789abcdef"[value % base];
        value /= base;
    } while (value > 0);
    put_bytes(buffer, digits + first, sizeof digits - first);
}

static void put_decimal(struct buffer *buffer, const char *prefix, uint64_t value)
{
    put(buffer, prefix);
    put_digits(buffer, value, 10);
}

static void put_hex(struct buffer *buffer, const char *prefix, uint64_t value)
{
    put(buffer, prefix);
    put(buffer, "0x");
    put_digits(buffer, value, 16);
}

static void put_range(struct buffer *buffer, const char *verb, uint64_t address, uint64_t length)
{
    put(buffer, verb);
    put_hex(buffer, " ", address);
    put_decimal(buffer, " ", length);
}

static void put_prot(struct buffer *buffer, const char *prefix, vmsim_prot_t prot)
{
    static const char *const texts[] = {"---", "r--", "-w-", "rw-", "--x", "r-x", "-wx", "rwx"};
    put(buffer, prefix);
    put(buffer, texts[prot & VMSIM_PROT_ALL]);
}

static void put_flag(struct buffer *buffer, bool set, const char *word)
{
    if (set) {
        put(buffer, " ");
        put(buffer, word);
    }
}

/* Every option defaults to 0, so that value is left out. */
static void put_option(struct buffer *buffer, const char *prefix, uint64_t value)
{
    if (value != 0) {
        put_hex(buffer, prefix, value);
    }
}

static void put_content_flags(struct buffer *buffer, uint32_t flags)
{
    for (uint32_t bit = 0; bit < TEXT_CONTENT_FLAGS; bit++) {
        put_flag(buffer, flags & bit_u64(bit), text_content_flags[bit]);
    }
}

/* A region is written as `r` and its number, and an object as `o` and its number. */
static void put_region_request(struct buffer *buffer, const struct call *call)
{
    const struct region_request *request = &call->region;
    if (request->parent != ROOT_REGION) {
        put_decimal(buffer, " in=r", request->parent);
    } else if (call->kind == CALL_MAP_IN && !(call->flags & CALL_FIXED)) {
        put(buffer, " in=root");
    }
    if (request->rule != REGION_ANYWHERE) {
        put_hex(buffer, request->rule == REGION_AT ? " at=" : " below=", request->offset);
    }
    put_option(buffer, " above=", request->above);
    put_flag(buffer, request->random, "random");
}

static void put_label(struct buffer *buffer, const struct call *call)
{
    if (call->label[0] != '\0') {
        put(buffer, " label=");
        put(buffer, call->label);
    }
}

static void put_region(struct buffer *buffer, const struct call *call)
{
    put_decimal(buffer, "region r", call->result);
    put_decimal(buffer, " ", call->length);
    put_region_request(buffer, call);
    put_option(buffer, " align=", call->align_log2 ? bit_u64(call->align_log2) : 0);
    put_flag(buffer, call->region.compact, "compact");
    put_label(buffer, call);
}

static void put_object(struct buffer *buffer, const struct call *call)
{
    const enum object_step step = call->object.step;
    put(buffer, text_object_verbs[step]);
    put_decimal(buffer, " o", call->result);
    if (step == OBJECT_SNAPSHOT) {
        put_decimal(buffer, " o", call->object.parent);
        put_option(buffer, " offset=", call->address);
    } else if (step == OBJECT_COMMIT || step == OBJECT_DECOMMIT) {
        put_hex(buffer, " ", call->address);
    }
    if (step != OBJECT_CLOSE) {
        put_decimal(buffer, step == OBJECT_SNAPSHOT ? " size=" : " ", call->length);
    }
    put_label(buffer, call);
}

static void put_contents(struct buffer *buffer, const struct content *content)
{
    const bool is_object = content->kind == VMSIM_KIND_SHARED && (content->flags & CONTENT_OBJECT);
    put_prot(buffer, " prot=", content->prot);
    if (is_object || content->kind == VMSIM_KIND_FILE) {
        put_decimal(buffer, is_object ? " object=o" : " file=", content->file);
        put_option(buffer, " offset=", content->offset);
    }
    put_flag(buffer,
             content->kind == VMSIM_KIND_FILE ? content->shared
                                              : content->kind == VMSIM_KIND_SHARED && !is_object,
             "shared");
}

static void put_map(struct buffer *buffer, const struct call *call)
{
    const struct content *content = &call->content;
    put_range(buffer, "map", call->error ? call->address : call->result, call->length);
    if (call->kind == CALL_MAP_IN) {
        put_region_request(buffer, call);
    }
    put_contents(buffer, content);
    put_flag(buffer, call->flags & CALL_FIXED, "fixed");
    put_flag(buffer, call->flags & CALL_BELOW_2G, "below-2g");
    put_flag(buffer, (call->flags & CALL_MADE_UP) && call->kind != CALL_MAP_IN, "untrimmed");
    put_option(buffer, " hint=", (call->flags & CALL_FIXED) || call->error ? 0 : call->address);
    put_option(buffer, " align=", call->align_log2 ? bit_u64(call->align_log2) : 0);
    put_option(buffer, " apart=", content->merge_key);
    put_option(buffer, " tag=", call->tag);
    put_content_flags(buffer, content->flags);
    put_flag(buffer, call->flags & CALL_NO_REPLACE, "noreplace");
    if (text_roles[call->role]) {
        put(buffer, " role=");
        put(buffer, text_roles[call->role]);
    }
}

static void put_remap(struct buffer *buffer, const struct call *call)
{
    put_range(buffer, "remap", call->address, call->length);
    put_decimal(buffer, " ", call->new_length);
    if (!call->error) {
        put_hex(buffer, " to=", call->result);
    }
    put_flag(buffer, call->flags & CALL_MAY_MOVE, "may-move");
    put_flag(buffer, call->flags & CALL_FIXED, "fixed");
    put_flag(buffer, call->flags & CALL_KEEP_SOURCE, "keep");
}

static void put_advice(struct buffer *buffer, const struct call *call)
{
    const enum advice advice = call->content.advice;
    if (advice == ADVICE_DONTNEED && !call->error) {
        put_range(buffer, "discard", call->address, call->length);
    } else if (advice == ADVICE_NONE && call->length == 0) {
        put(buffer, "advise");
    } else {
        put_range(buffer, "advise", call->address, call->length);
        put_flag(buffer, true, text_advice[advice]);
        if (advice == ADVICE_NAME) {
            put_decimal(buffer, " name=", call->content.merge_key);
        }
    }
}

static void put_setting(struct buffer *buffer, struct setting_change setting)
{
    put(buffer, "set ");
    put(buffer, text_settings[setting.kind]);
    if (setting.value == UINT64_MAX) {
        put(buffer, " " TEXT_UNLIMITED);
    } else {
        put_decimal(buffer, " ", setting.value);
    }
}

static void put_touch(struct buffer *buffer, const struct call *call)
{
    static const char *const letters[] = {
        [VMSIM_PROT_READ] = " r", [VMSIM_PROT_WRITE] = " w", [VMSIM_PROT_EXECUTE] = " x"};
    assert(is_power_of_two(call->content.prot) && call->content.prot < COUNT_OF(letters));
    put_range(buffer, call->flags & CALL_IS_ACCESS ? "access" : "touch", call->address,
              call->length);
    put(buffer, letters[call->content.prot]);
    put_flag(buffer, call->flags & CALL_MAPS_ITSELF, "implied");
}

static void put_clone(struct buffer *buffer, const struct call *call)
{
    const char *sharing = call->flags & CALL_MAKES_THREAD ? "thread " : "vfork ";
    put_decimal(buffer, call->flags & CALL_SHARES_SPACE ? sharing : "fork ", call->result);
}

static void put_call(struct buffer *buffer, const struct call *call)
{
    switch (call->kind) {
    case CALL_MMAP:
    case CALL_SHMAT:
    case CALL_MAP_IN:
        put_map(buffer, call);
        break;
    case CALL_ROOT:
        put_range(buffer, "root", call->address, call->length);
        break;
    case CALL_REGION:
        put_region(buffer, call);
        break;
    case CALL_DESTROY:
        put_decimal(buffer, "destroy r", call->result);
        break;
    case CALL_OBJECT:
        put_object(buffer, call);
        break;
    case CALL_MUNMAP:
        put_range(buffer, "unmap", call->address, call->length);
        break;
    case CALL_MPROTECT:
        put_range(buffer, "protect", call->address, call->length);
        put_prot(buffer, " ", call->content.prot);
        put_content_flags(buffer, call->content.flags & CONTENT_GROWSDOWN);
        break;
    case CALL_MREMAP:
        put_remap(buffer, call);
        break;
    case CALL_MADVISE:
        put_advice(buffer, call);
        break;
    case CALL_BRK:
        put_hex(buffer, "break ", call->error ? call->address : call->result);
        put_flag(buffer, call->address == 0, "query");
        break;
    case CALL_SHMDT:
        put_hex(buffer, "detach ", call->address);
        break;
    case CALL_TOUCH:
        put_touch(buffer, call);
        break;
    case CALL_CLONE:
        put_clone(buffer, call);
        break;
    case CALL_EXEC:
        put(buffer, "exec");
        break;
    case CALL_EXIT:
        put(buffer, call->flags & CALL_ENDS_GROUP ? "exit group" : "exit");
        break;
    case CALL_CLOSE:
        put_decimal(buffer, "close ", call->content.file);
        break;
    case CALL_SETTING:
        put_setting(buffer, call->setting);
        break;
    case CALL_SHMGET:
        put_decimal(buffer, "# segment ", call->result);
        put_decimal(buffer, " has ", call->length);
        put(buffer, " bytes");
        break;
    }
}

/* Ends the last line in the buffer, and writes the buffer out. */
static void finish(struct text_writer *writer, struct buffer *buffer)
{
    put(buffer, "\n");
    writer->failed =
        writer->failed || !writer->write(writer->context, buffer->text, buffer->length);
}

struct text_writer text_begin_with(vmsim_write_fn *write, void *context, enum text_version version)
{
    assert(write);
    struct text_writer writer = {.write = write, .context = context, .task = TEXT_FIRST_TASK};
    struct buffer buffer = {0};
    put_decimal(&buffer, TEXT_MAGIC " ", version);
    finish(&writer, &buffer);
    return writer;
}

/* Writing goes on after an error, so that the caller's last fflush fails too and sets errno. */
static bool write_to_stream(void *stream, const char *text, size_t size)
{
    fwrite(text, 1, size, stream);
    return true;
}

struct text_writer text_begin(FILE *out)
{
    struct text_writer writer = text_begin_with(write_to_stream, out, TEXT_VERSION_2);
    writer.out = out;
    return writer;
}

void text_write_call(void *writer, const struct call *call)
{
    struct text_writer *self = writer;
    struct buffer buffer;
    buffer.length = 0;
    if (call->pid != self->task && call->kind != CALL_OBJECT) {
        put_decimal(&buffer, "task ", call->pid);
        put(&buffer, "\n");
        self->task = call->pid;
    }
    put_call(&buffer, call);
    if (call->error) {
        put(&buffer, " failed=");
        put(&buffer, text_errors[call->error]);
        self->failed_calls += call->error != CALL_UNUSED;
    }
    finish(self, &buffer);
}

void text_write_skipped(struct text_writer *writer, uint64_t failed_calls, uint64_t damaged_lines)
{
    assert(failed_calls >= writer->failed_calls);
    failed_calls -= writer->failed_calls;
    if (failed_calls > 0 || damaged_lines > 0) {
        struct buffer buffer = {0};
        put_decimal(&buffer, "skipped ", failed_calls);
        put_decimal(&buffer, " ", damaged_lines);
        finish(writer, &buffer);
    }
}
