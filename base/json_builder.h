/*
 * Builds a json-c document without a check after every step. json-c takes a null pointer for JSON's
 * null, so a failed allocation would pass for a value. Here it marks the whole document as failed,
 * and every later step accepts the null parent that it has left.
 */
#ifndef BASE_JSON_BUILDER_H
#define BASE_JSON_BUILDER_H

#include <json.h>
#include <stdbool.h>

struct json_builder {
    json_object *root; /* an object. The caller drops it with json_object_put */
    bool failed;
};

struct json_builder json_begin(void);

/* These take over `value`, and return it so that it can be filled; or null on failure. */
json_object *json_put(struct json_builder *builder, json_object *object, const char *key,
                      json_object *value);
json_object *json_append(struct json_builder *builder, json_object *array, json_object *value);

void json_put_null(struct json_builder *builder, json_object *object, const char *key);
void json_append_null(struct json_builder *builder, json_object *array);

/*
 * JSON must be UTF-8, and a file name need not be. Each byte that is not becomes a question mark.
 */
json_object *json_new_name(const char *name);

/* The form of every JSON file that vmsim writes. */
#define JSON_FILE_STYLE \
    (JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE)

/* The document as text, which lasts as long as the root. Null if memory ran short at any step. */
const char *json_text(const struct json_builder *builder, int style);

#endif
