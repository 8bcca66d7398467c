#include "lab/results/journal.h"

#include "lab/results/json_run.h"
#include "trace/io/notes.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

/* Room for an input and a plug-in with the longest paths, every byte escaped. */
enum { LONGEST_LINE = 1 << 16 };

static bool fail(const struct journal *journal, const char *problem)
{
    note(&(struct notes){journal->messages, journal->path}, VMSIM_LEVEL_ERROR, 0, "%s", problem);
    return false;
}

static bool restore(const char *line, struct results *results)
{
    json_object *entry = json_tokener_parse(line);
    uint64_t index;
    bool ok = json_whole(json_object_object_get(entry, "index"), &index) &&
              index < results_count(results);
    if (ok) {
        struct run run = results->runs[index];
        const char *wrong_field;
        ok = json_to_run(json_object_object_get(entry, "run"), &run, &wrong_field) &&
             run.seed == results->runs[index].seed;
        results->runs[index] = ok ? run : results->runs[index];
    }
    json_object_put(entry);
    return ok;
}

/*
 * Reads up to the first line that is not whole, and cuts the file there. Those runs are made again.
 */
static bool load(const struct journal *journal, const char *header, struct results *results)
{
    char line[LONGEST_LINE];
    off_t good = 0;
    bool ours = true;
    while (ours && fgets(line, sizeof line, journal->file) && strchr(line, '\n')) {
        ours = good > 0 || strcmp(line, header) == 0;
        if (good > 0 && !restore(line, results)) {
            break;
        }
        good += (off_t)strlen(line);
    }
    if (!ours) {
        return fail(journal, "it is from a different command or input, or has been edited; leave "
                             "out --resume to start afresh");
    }
    return (ftruncate(fileno(journal->file), good) == 0 &&
            fseeko(journal->file, good, SEEK_SET) == 0) ||
           fail(journal, strerror(errno));
}

bool journal_open(struct journal *journal, const char *path, struct results *results, bool resume,
                  struct note_sink messages)
{
    *journal = (struct journal){.path = path, .results = results, .messages = messages};
    char header[128];
    snprintf(header, sizeof header,
             "{\"schema\":%d,\"sweep\":\"%016" PRIx64 "\",\"shard\":\"%zu/%zu\"}\n", JSON_SCHEMA,
             results->fingerprint, results->shard.number, results->shard.count);
    journal->file = fopen(journal->path, resume && access(journal->path, F_OK) == 0 ? "r+" : "w+");
    if (!journal->file) {
        return fail(journal, strerror(errno));
    }
    if (!load(journal, header, results)) {
        return false;
    }
    return ftello(journal->file) > 0 ||
           (fputs(header, journal->file) >= 0 && fflush(journal->file) == 0) ||
           fail(journal, strerror(errno));
}

/* A failure is said once. The sweep goes on, since its output may still be written. */
void journal_add(void *journal, const struct run *run)
{
    const struct journal *self = journal;
    json_object *object = json_from_run(self->results, run);
    const char *text =
        object ? json_object_to_json_string_ext(object, JSON_C_TO_STRING_PLAIN) : NULL;
    flockfile(self->file);
    if (text && !ferror(self->file) &&
        (fprintf(self->file, "{\"index\":%td,\"run\":%s}\n", run - self->results->runs, text) < 0 ||
         fflush(self->file) != 0)) {
        note(&(struct notes){self->messages, self->path}, VMSIM_LEVEL_WARNING, 0,
             "%s; later runs cannot be resumed", strerror(errno));
    }
    funlockfile(self->file);
    json_object_put(object);
}

void journal_close(struct journal *journal, bool is_spent)
{
    if (journal->file) {
        fclose(journal->file);
    }
    if (journal->file && is_spent) {
        unlink(journal->path);
    }
}
