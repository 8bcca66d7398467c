#include "lab/results/result_file.h"

#include "base/input_file.h"
#include "lab/results/json_run.h"
#include "trace/io/scan.h"
#include "trace/io/text_source.h"

#include <errno.h>

/* json-c keeps lengths in an int, so vmsim cannot have written a longer file. */
enum { MAX_FILE_BYTES = INT32_MAX };

static bool is_blank(const char *text, size_t size)
{
    while (size > 0 && (unsigned char)text[size - 1] <= ' ') {
        size--;
    }
    return size == 0;
}

/* Follows the text, since json-c gives the largest integer that it has for any larger one. */
struct integer_watch {
    bool in_string;
    bool escaped;
    bool in_fraction; /* or in an exponent */
    bool overflows;   /* the digits so far are too many, unless a fraction follows them */
    uint64_t value;
};

static bool watch_character(struct integer_watch *watch, char character)
{
    if (watch->in_string) {
        watch->in_string = watch->escaped || character != '"';
        watch->escaped = !watch->escaped && character == '\\';
    } else if (is_digit(character)) {
        watch->overflows |= !checked_multiply(watch->value, 10, &watch->value) ||
                            !checked_add(watch->value, digit_value(character), &watch->value);
    } else if (character == '.' || character == 'e' || character == 'E') {
        watch->in_fraction = true;
    } else if (watch->overflows && !watch->in_fraction) {
        return false;
    } else {
        *watch = (struct integer_watch){.in_string = character == '"'};
    }
    return true;
}

static bool integers_fit(struct integer_watch *watch, const char *text, size_t size)
{
    bool fit = true;
    for (size_t i = 0; fit && i < size; i++) {
        fit = watch_character(watch, text[i]);
    }
    return fit;
}

/* Returns the problem, or null. The caller owns `*document` either way. */
static const char *parse_text(struct text_source *source, json_tokener *tokener,
                              json_object **document)
{
    char text[4096];
    uint64_t total = 0;
    struct integer_watch watch = {0};
    for (size_t size; (size = text_read(source, text, sizeof text)) > 0;) {
        size_t used = 0;
        total += size;
        if (total > MAX_FILE_BYTES) {
            return "it is longer than 2 GiB; split the sweep into more shards";
        }
        if (!*document) {
            errno = 0;
            *document = json_tokener_parse_ex(tokener, text, (int)size);
            /* json-c reports a failed allocation only in errno, and may go on with a cut string. */
            if (errno == ENOMEM) {
                return "out of memory";
            }
            used = json_tokener_get_parse_end(tokener);
            if (!*document && json_tokener_get_error(tokener) != json_tokener_continue) {
                return "this is not valid JSON; merge reads what --format json writes";
            }
            if (!integers_fit(&watch, text, used)) {
                return "a number in it is too large: vmsim holds whole numbers up to 2^64 - 1";
            }
        }
        if (*document && used < size && !is_blank(text + used, size - used)) {
            return "more text follows the JSON; give merge each result file separately";
        }
    }
    if (source->error || *document) {
        return source->error;
    }
    return total == 0 ? "the file is empty" : "the JSON is cut short";
}

static const char *parse(FILE *file, json_object **document)
{
    json_tokener *tokener = json_tokener_new();
    if (!tokener) {
        return "out of memory";
    }
    struct text_source source;
    text_open(&source, file);
    const char *problem = parse_text(&source, tokener, document);
    text_close(&source);
    json_tokener_free(tokener);
    return problem;
}

static const char *check_top_level(json_object *document)
{
    json_object *schema = json_object_object_get(document, "schema");
    uint64_t version;
    if (!schema || !json_member(document, "runs", json_type_array)) {
        return "this is not a result file of vmsim: it needs \"schema\" and \"runs\"";
    }
    if (!json_whole(schema, &version)) {
        return "\"schema\" is not a whole number";
    }
    return version == RESULT_SCHEMA ? NULL : "it has a schema that this vmsim does not know";
}

static const char *read_document(const char *path, json_object **document)
{
    *document = NULL;
    FILE *file = input_open(path);
    if (!file) {
        return strerror(errno);
    }
    const char *problem = parse(file, document);
    input_close(file);
    return problem ? problem : check_top_level(*document);
}

bool result_file_reject(const struct result_files *files, size_t file, const char *problem)
{
    const struct notes notes = result_file_notes(files, file);
    return note_error(&notes, "%s", problem);
}

bool result_files_read(struct result_files *files)
{
    files->documents = json_object_new_array();
    if (!files->documents) {
        return result_file_reject(files, 0, "out of memory");
    }
    bool ok = true;
    for (size_t file = 0; file < files->count; file++) {
        json_object *document;
        const char *problem = read_document(files->paths[file], &document);
        if (json_object_array_add(files->documents, document) != 0) {
            json_object_put(document);
            problem = "out of memory";
        }
        ok &= !problem || result_file_reject(files, file, problem);
    }
    return ok;
}

json_object *result_file_part(const struct result_files *files, size_t file, const char *key)
{
    return json_object_object_get(json_object_array_get_idx(files->documents, file), key);
}
