/* The start and the end that the command's own JSON documents share. */
#ifndef CLI_REPORT_JSON_DOCUMENT_H
#define CLI_REPORT_JSON_DOCUMENT_H

#include "base/json_builder.h"

#include <stdio.h>

static inline struct json_builder json_document_begin(void)
{
    enum { SCHEMA = 1 };
    struct json_builder builder = json_begin();
    json_put(&builder, builder.root, "schema", json_object_new_int(SCHEMA));
    return builder;
}

/* Prints the document and drops it. False if memory ran short while it was built. */
static inline bool json_document_finish(FILE *out, const struct json_builder *builder)
{
    const char *text = json_text(builder, JSON_FILE_STYLE);
    if (text) {
        fprintf(out, "%s\n", text);
    }
    json_object_put(builder->root);
    return text != NULL;
}

#endif
