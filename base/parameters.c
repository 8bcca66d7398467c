#include "base/parameters.h"

#include "base/number.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_QUOTE = 64 };

bool word_is(struct word word, const char *text)
{
    return strlen(text) == word.length && memcmp(text, word.text, word.length) == 0;
}

int word_precision(struct word word)
{
    return word.length < LONGEST_QUOTE ? (int)word.length : LONGEST_QUOTE;
}

struct word parameters_name(const char *text)
{
    const bool is_path = text[strcspn(text, ":/")] == '/';
    const char *last_part = is_path ? strrchr(text, '/') : text;
    return (struct word){text, (size_t)(last_part - text) + strcspn(last_part, ":")};
}

bool parameters_next(const char **rest, struct key_value *pair)
{
    if (**rest == '\0') {
        return false;
    }
    assert(**rest == ':');
    const char *key = *rest + 1;
    const size_t key_length = strcspn(key, ":=");
    const char *value = key + key_length + (key[key_length] == '=');
    *pair = (struct key_value){{key, key_length}, {value, strcspn(value, ":")}};
    *rest = value + pair->value.length;
    return true;
}

bool parameters_value(struct word text, struct value_range range, uint64_t *value)
{
    if (!range.words) {
        return number_parse(text.text, text.length, value) && *value >= range.least &&
               *value <= range.most;
    }
    for (*value = range.least; *value <= range.most; ++*value) {
        if (word_is(text, range.words[*value])) {
            return true;
        }
    }
    return false;
}

struct message message_begin(char *buffer, size_t size)
{
    if (!buffer || size == 0) {
        return (struct message){0};
    }
    buffer[0] = '\0';
    return (struct message){.text = buffer, .size = size};
}

void message_add(struct message *message, const char *format, ...)
{
    message->in_list = false;
    if (message->size > 0) {
        const size_t used = strlen(message->text);
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(message->text + used, message->size - used, format, arguments);
        va_end(arguments);
    }
}

void message_add_choice(struct message *message, const char *choice)
{
    message_add(message, "%s %s", message->in_list ? "," : "", choice);
    message->in_list = true;
}

void message_add_words(struct message *message, struct value_range range)
{
    for (uint64_t value = range.least; range.words && value <= range.most; value++) {
        message_add_choice(message, range.words[value]);
    }
}
