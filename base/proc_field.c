#include "base/proc_field.h"

#include "base/arith.h"
#include "base/number.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool proc_field_text(const char *path, const char *key, char *text, size_t size)
{
    FILE *file = fopen(path, "re");
    if (!file) {
        return false;
    }
    const size_t key_length = strlen(key);
    char *line = NULL;
    size_t capacity = 0;
    bool found = false;
    while (!found && getline(&line, &capacity, file) > 0) {
        found = strncmp(line, key, key_length) == 0;
    }
    if (found) {
        char *value = line + key_length + strspn(line + key_length, " \t");
        value[strcspn(value, "\n")] = '\0';
        snprintf(text, size, "%s", value);
    }
    free(line);
    fclose(file);
    return found;
}

uint64_t proc_field_number(const char *path, const char *key, uint64_t fallback)
{
    char text[32];
    if (!proc_field_text(path, key, text, sizeof text)) {
        return fallback;
    }
    const size_t digits = strcspn(text, " ");
    const uint64_t unit = strcmp(text + digits, " kB") == 0 ? KIB : 1;
    uint64_t number;
    return number_parse(text, digits, &number) && checked_multiply(number, unit, &number)
               ? number
               : fallback;
}
