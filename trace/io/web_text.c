#include "trace/io/web_text.h"

#include "base/arith.h"

#include <string.h>

struct spelling {
    const char *web;
    const char *plain; /* never the longer of the two */
};

#define ELLIPSIS "\u2026"

static const struct spelling spellings[] = {
    {"&lt;", "<"},    {"&gt;", ">"},   {"&amp;", "&"},
    {"&quot;", "\""}, {"&#34;", "\""}, {ELLIPSIS, "..."},
};

enum { LONGEST_SPELLING = sizeof "&quot;" - 1 };

static bool may_start_spelling(char character)
{
    return character == '&' || character == ELLIPSIS[0];
}

static const struct spelling *spelling_at(const char *text, size_t size, bool restores_quotes)
{
    for (const struct spelling *at = spellings; at < spellings + COUNT_OF(spellings); at++) {
        const size_t length = strlen(at->web);
        if (length <= size && memcmp(text, at->web, length) == 0) {
            return restores_quotes || *at->plain != '"' ? at : NULL;
        }
    }
    return NULL;
}

static bool has_spelling(const char *text, size_t size, char first)
{
    const char *end = text + size;
    for (const char *at = text; (at = memchr(at, first, (size_t)(end - at))); at++) {
        if (spelling_at(at, (size_t)(end - at), true)) {
            return true;
        }
    }
    return false;
}

size_t web_text_restore(char *text, size_t start, size_t end)
{
    const size_t from = start - min_u64(start, LONGEST_SPELLING - 1);
    if (!has_spelling(text + from, end - from, '&') &&
        !has_spelling(text + from, end - from, ELLIPSIS[0])) {
        return end;
    }
    /* Among real quotes, a quote's name is a part of some string that the program read or wrote. */
    const bool restores_quotes = !memchr(text + start, '"', end - start);
    size_t kept = from;
    for (size_t i = from; i < end;) {
        const struct spelling *spelling =
            may_start_spelling(text[i]) ? spelling_at(text + i, end - i, restores_quotes) : NULL;
        if (spelling && i + strlen(spelling->web) > start) {
            memcpy(text + kept, spelling->plain, strlen(spelling->plain));
            kept += strlen(spelling->plain);
            i += strlen(spelling->web);
        } else {
            text[kept++] = text[i++];
        }
    }
    return kept;
}
