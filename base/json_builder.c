#include "base/json_builder.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

struct json_builder json_begin(void)
{
    json_object *root = json_object_new_object();
    return (struct json_builder){root, root == NULL};
}

json_object *json_put(struct json_builder *builder, json_object *object, const char *key,
                      json_object *value)
{
    if (!object || !value || json_object_object_add(object, key, value) != 0) {
        builder->failed = true;
        json_object_put(value);
        return NULL;
    }
    return value;
}

json_object *json_append(struct json_builder *builder, json_object *array, json_object *value)
{
    if (!array || !value || json_object_array_add(array, value) != 0) {
        builder->failed = true;
        json_object_put(value);
        return NULL;
    }
    return value;
}

void json_put_null(struct json_builder *builder, json_object *object, const char *key)
{
    builder->failed |= !object || json_object_object_add(object, key, NULL) != 0;
}

void json_append_null(struct json_builder *builder, json_object *array)
{
    builder->failed |= !array || json_object_array_add(array, NULL) != 0;
}

json_object *json_new_name(const char *name)
{
    char *copy = strdup(name);
    iconv_t decoder = iconv_open("UTF-32", "UTF-8");
    const bool ready = (intptr_t)decoder != -1;
    char *rest = copy;
    for (size_t left = strlen(name); copy && ready && left > 0;) {
        char scratch[256];
        char *decoded = scratch;
        size_t room = sizeof scratch;
        if (iconv(decoder, &rest, &left, &decoded, &room) == (size_t)-1 && errno != E2BIG) {
            *rest = '?';
        }
    }
    json_object *text = copy ? json_object_new_string(copy) : NULL;
    if (ready) {
        iconv_close(decoder);
    }
    free(copy);
    return text;
}

const char *json_text(const struct json_builder *builder, int style)
{
    errno = 0;
    const char *text =
        builder->failed ? NULL : json_object_to_json_string_ext(builder->root, style);
    /* json-c leaves out the parts that it finds no room for, and says so only in errno. */
    return errno == ENOMEM || errno == EFBIG ? NULL : text;
}
