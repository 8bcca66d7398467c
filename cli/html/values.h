/* Texts and numbers in the page's data. */
#ifndef CLI_HTML_VALUES_H
#define CLI_HTML_VALUES_H

#include "cli/report/format.h"
#include "cli/report/json_fields.h"

#include <stdio.h>

/* A null text is written as an empty one. */
static inline void put_text(struct json_builder *builder, json_object *object, const char *key,
                            const char *text)
{
    json_put(builder, object, key, json_new_name(text_or_empty(text)));
}

/* Fewer significant digits make a smaller page. */
static inline json_object *new_real(double value, int digits)
{
    struct text text;
    snprintf(text.of, sizeof text.of, "%.*g", digits, value);
    return json_object_new_double_s(value, text.of);
}

#endif
