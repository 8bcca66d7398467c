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
    return note_error(&(struct notes){journal->notes, journal->path}, "%s", problem);
}

static bool restore(const char *line, vmsim_results_t *results)
{
    json_object *entry = json_tokener_parse(line);
    uint64_t index;
    bool ok = json_whole(json_object_object_get(entry, "index"), &index) &&
              index < results_count(results);
    if (ok) {
        vmsim_run_t run = results->runs[index];
        run.breakdown = (struct breakdown){0};
        const char *wrong_field;
        ok = json_to_run(json_object_object_get(entry, "run"), &run, &wrong_field) &&
             run.seed == results->runs[index].seed;
        breakdown_destroy(ok ? &results->runs[index].breakdown : &run.breakdown);
        results->runs[index] = ok ? run : results->runs[index];
    }
    json_object_put(entry);
    return ok;
}

/*
 * Restores runs up to the first damaged line, and cuts the file there. The later runs are made
 * again.
 */
static bool load(const struct journal *journal, const char *header, vmsim_results_t *results)
{
    char line[LONGEST_LINE];
    off_t whole_bytes = 0;
    bool same_sweep = true;
    while (same_sweep && fgets(line, sizeof line, journal->file) && strchr(line, '\n')) {
        same_sweep = whole_bytes > 0 || strcmp(line, header) == 0;
        if (whole_bytes > 0 && !restore(line, results)) {
            break;
        }
        whole_bytes += (off_t)strlen(line);
    }
    if (!same_sweep) {
        return fail(journal, "it is from a different command, input or build of a plug-in, or has "
                             "been edited; leave "
                             "out --resume to start afresh");
    }
    return (ftruncate(fileno(journal->file), whole_bytes) == 0 &&
            fseeko(journal->file, whole_bytes, SEEK_SET) == 0) ||
           fail(journal, strerror(errno));
}

bool journal_open(struct journal *journal, const char *path, vmsim_results_t *results, bool resume,
                  struct note_sink notes)
{
    *journal = (struct journal){.path = path, .results = results, .notes = notes};
    char header[128];
    snprintf(header, sizeof header,
             "{\"schema\":%d,\"sweep\":\"%016" PRIx64 "\",\"shard\":\"%zu/%zu\"}\n", RESULT_SCHEMA,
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
void journal_add(const struct journal *journal, const vmsim_run_t *run)
{
    json_object *object = json_from_run(journal->results, run);
    const char *text =
        object ? json_object_to_json_string_ext(object, JSON_C_TO_STRING_PLAIN) : NULL;
    flockfile(journal->file);
    if (text && !ferror(journal->file) &&
        (fprintf(journal->file, "{\"index\":%td,\"run\":%s}\n", run - journal->results->runs,
                 text) < 0 ||
         fflush(journal->file) != 0)) {
        note(&(struct notes){journal->notes, journal->path}, VMSIM_LEVEL_WARNING, 0,
             "%s; later runs cannot be resumed", strerror(errno));
    }
    funlockfile(journal->file);
    json_object_put(object);
}

void journal_close(const struct journal *journal)
{
    if (journal->file) {
        fclose(journal->file);
    }
}
