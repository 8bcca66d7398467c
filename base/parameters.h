/*
 * Reads text of the form "name:key=value:key=value", in which policies and workloads are given.
 *
 *     const struct word name = parameters_name(text);
 *     const char *rest = text + name.length;
 *     for (struct key_value pair; parameters_next(&rest, &pair);) { ... }
 *
 * Every word points into the caller's text. Nothing here allocates or changes that text.
 */
#ifndef BASE_PARAMETERS_H
#define BASE_PARAMETERS_H

#include <vmsim/types.h>

/* A part of a longer text. It need not end in a NUL. */
struct word {
    const char *text;
    size_t length;
};

bool word_is(struct word word, const char *text);

/* The precision with which "%.*s" quotes the word in a message. A very long word is cut short. */
int word_precision(struct word word);

/*
 * The name at the start of the text, which ends at the first colon. A name with a slash before that
 * colon is a path, whose folders may have colons too: it ends at the first colon after the last
 * slash.
 */
struct word parameters_name(const char *text);

struct key_value {
    struct word key;
    struct word value; /* empty if the key has no "=" after it */
};

/*
 * Reads the next pair and moves `*rest` past it, or returns false at the end of the text. `*rest`
 * must point at a colon or at that end, as it does after the name and after each pair.
 */
bool parameters_next(const char **rest, struct key_value *pair);

/* The values that a parameter may take: from `least` to `most`, both included. */
struct value_range {
    uint64_t least;
    uint64_t most;
    const char *const *words; /* if not null, the value n is written as words[n] */
};

/* Reads one of the range's words or, if it has none, a number as number_parse does. */
bool parameters_value(struct word text, struct value_range range, uint64_t *value);

/* An error message that is built in the caller's buffer. What does not fit is dropped. */
struct message {
    char *text;
    size_t size;
    bool in_list; /* the last thing added was a choice */
};

/* Starts an empty message. With a null buffer, or one of no size, everything is dropped. */
struct message message_begin(char *buffer, size_t size);

__attribute__((format(printf, 2, 3))) void message_add(struct message *message, const char *format,
                                                       ...);

/* Adds a choice, so that several in a row read " a, b, c". */
void message_add_choice(struct message *message, const char *choice);

/* Adds each word of the range as a choice. A range of numbers adds nothing. */
void message_add_words(struct message *message, struct value_range range);

#endif
