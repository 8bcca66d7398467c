/*
 * Reads a file's text, whatever an editor or a shell did to its encoding. A byte-order mark is
 * dropped and UTF-16 or UTF-32 becomes UTF-8. Other bytes pass through, so names in a legacy code
 * page do no harm.
 */
#ifndef TRACE_IO_TEXT_SOURCE_H
#define TRACE_IO_TEXT_SOURCE_H

#include "trace/io/unpacker.h"

#include <iconv.h>

/* A read with less room than this might not fit one character. */
enum { TEXT_MIN_READ = 8 };

struct text_source {
    struct unpacker bytes;
    const char *error; /* why reading stopped early, or null */
    bool by_member;    /* the caller goes through an archive with text_next_member */
    bool converting;   /* the file is UTF-16 or UTF-32, and `converter` is open */
    iconv_t converter;
    size_t start; /* raw[start, end) has been read from the file but not passed on */
    size_t end;
    char raw[4096];
};

/* The file stays the caller's to close. A failure shows in `error`. */
void text_open(struct text_source *source, FILE *file);
void text_close(struct text_source *source);

/*
 * Goes on to the text of an archive's next member, which may have another encoding. Returns false
 * if there is none, or after an error. Unless `by_member` is set, a second member is an error.
 */
bool text_next_member(struct text_source *source);

/* Returns the number of bytes stored, which is 0 at the end of the text or after an error. */
size_t text_read(struct text_source *source, char *text, size_t size);

#endif
