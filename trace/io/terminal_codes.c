#include "trace/io/terminal_codes.h"

#include "trace/io/scan.h"

enum { SHIFT_OUT = 0x0e, SHIFT_IN = 0x0f, ESCAPE = 0x1b };

/* In UTF-8, the one-character form of ESC [ and the no-break space are LEAD and one of these. */
#define LEAD '\xc2'
#define INTRODUCER '\x9b'
#define NO_BREAK_SPACE '\xa0'

/* ESC [ as it is spelled out by cat -v, less, syslog and JSON, and in the pages of a browser. */
static const char *const spelled_introducers[] = {"^[[",      "ESC[",    "#033[",
                                                  "\\u001b[", "\u241b[", "\ufffd["};

/* Returns the length of the spelled introducer that ends the text, or 0. */
static size_t spelled_introducer_length(const char *text, size_t length)
{
    for (size_t i = 0; i < COUNT_OF(spelled_introducers); i++) {
        if (ends_with(text, length, spelled_introducers[i])) {
            return strlen(spelled_introducers[i]);
        }
    }
    return 0;
}

static bool has_rare_codes(const char *piece, size_t size)
{
    for (const char *at = piece; (at = memchr(at, '[', (size_t)(piece + size - at)));) {
        at++;
        if (spelled_introducer_length(piece, (size_t)(at - piece)) > 0) {
            return true;
        }
    }
    return memchr(piece, '\b', size) || memchr(piece, LEAD, size) ||
           memchr(piece, SHIFT_IN, size) || memchr(piece, '\a', size);
}

/* Most logs have no code at all. Only the first piece is searched for the rarer ones. */
static bool needs_cleaning(const struct terminal_codes *codes, const char *piece, size_t size)
{
    return codes->has_codes || memchr(piece, ESCAPE, size) ||
           (!codes->has_begun && has_rare_codes(piece, size));
}

/*
 * Returns where a spelled introducer starts, if text[0, end) ends in one and its parameters.
 * Otherwise it returns `end`.
 */
static size_t spelled_code_start(const char *text, size_t end)
{
    enum { LONGEST_PARAMETERS = 48 };
    const size_t earliest = end - min_u64(end, LONGEST_PARAMETERS);
    size_t parameters = end;
    while (parameters > earliest &&
           (is_digit(text[parameters - 1]) || text[parameters - 1] == ';')) {
        parameters--;
    }
    const size_t introducer = spelled_introducer_length(text, parameters);
    return introducer > 0 ? parameters - introducer : end;
}

static enum code_state after_escape(char character)
{
    if (character == '[') {
        return CODE_PARAMETERS;
    }
    /* The last of these starts a window's title under screen. */
    if (strchr("]PX^_k", character)) {
        return CODE_STRING;
    }
    return character >= ' ' && character < '0' ? CODE_INTERMEDIATES : CODE_NONE;
}

/* A string ends with a bell or with ESC \, which is a sequence of its own. */
static enum code_state state_after(enum code_state state, char character)
{
    switch (state) {
    case CODE_ESCAPE:
        return after_escape(character);
    case CODE_INTERMEDIATES:
        return character >= ' ' && character < '0' ? state : CODE_NONE;
    case CODE_PARAMETERS:
        return character >= ' ' && character < '@' ? state : CODE_NONE;
    default:
        return character == '\a' ? CODE_NONE : state;
    }
}

/* Adds a character that is in no sequence to text[0, end), and returns the new end. */
static size_t add_character(struct terminal_codes *codes, char *text, size_t end, char character)
{
    const bool has_previous = end > 0 && text[end - 1] != '\n' && text[end - 1] != '\r';
    const bool follows_lead = has_previous && text[end - 1] == LEAD;
    if (character == '\b') {
        return end - has_previous;
    }
    if (follows_lead && character == INTRODUCER) {
        codes->state = CODE_PARAMETERS;
        return end - 1;
    }
    if (follows_lead && character == NO_BREAK_SPACE) {
        text[end - 1] = ' ';
        return end;
    }
    /* Ordinary text may look like a spelled code, so only colours and erasures count as one. */
    const size_t code_start =
        character == 'm' || character == 'K' ? spelled_code_start(text, end) : end;
    if (code_start < end) {
        return code_start;
    }
    text[end] = character;
    return end + (character != '\a' && character != SHIFT_OUT && character != SHIFT_IN);
}

/* No sequence goes past the end of its line, so a broken one cannot swallow the log. */
size_t terminal_codes_remove(struct terminal_codes *codes, char *text, size_t start, size_t end)
{
    codes->has_codes = needs_cleaning(codes, text + start, end - start);
    codes->has_begun = true;
    if (!codes->has_codes) {
        return end;
    }
    size_t kept = start;
    for (size_t i = start; i < end; i++) {
        const char character = text[i];
        if (character == '\n' || character == '\r') {
            codes->was_split |= codes->state != CODE_NONE;
            codes->state = CODE_NONE;
        }
        if (character == ESCAPE) {
            codes->state = CODE_ESCAPE;
        } else if (codes->state == CODE_NONE) {
            kept = add_character(codes, text, kept, character);
        } else {
            /* A screen that is saved may have a move to the right in place of spaces. */
            text[kept] = ' ';
            kept += codes->state == CODE_PARAMETERS && character == 'C';
            codes->state = state_after(codes->state, character);
        }
    }
    return kept;
}
