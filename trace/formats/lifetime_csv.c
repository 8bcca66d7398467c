#include "trace/formats/lifetime_csv.h"

#include "trace/io/scan.h"

struct field {
    const char *text;
    size_t length;
};

static bool is_padding(char character)
{
    return character == ' ' || character == '\t' || character == '"';
}

/* Takes the next field, without its quotes and spaces. `*text` becomes null after the last. */
static struct field next_field(const char **text, char separator)
{
    const char *start = *text;
    const char *end = start;
    for (bool quoted = false; *end != '\0' && (quoted || *end != separator); end++) {
        quoted ^= *end == '"';
    }
    *text = *end == '\0' ? NULL : end + 1;
    while (start < end && is_padding(*start)) {
        start++;
    }
    while (end > start && is_padding(end[-1])) {
        end--;
    }
    return (struct field){start, (size_t)(end - start)};
}

/* Case is ignored, in ASCII whatever the locale is. */
static bool field_is(struct field field, const char *name)
{
    bool same = field.length == strlen(name);
    for (size_t i = 0; same && i < field.length; i++) {
        same = field.text[i] == name[i] || field.text[i] == name[i] - 'a' + 'A';
    }
    return same;
}

static enum csv_column column_named(struct field field)
{
    static const struct {
        const char *name;
        enum csv_column column;
    } names[] = {{"id", COLUMN_ID},        {"buffer", COLUMN_ID},
                 {"buffer_id", COLUMN_ID}, {"lower", COLUMN_LOWER},
                 {"start", COLUMN_LOWER},  {"begin", COLUMN_LOWER},
                 {"upper", COLUMN_UPPER},  {"end", COLUMN_UPPER},
                 {"size", COLUMN_SIZE},    {"alignment", COLUMN_ALIGNMENT}};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (field_is(field, names[i].name)) {
            return names[i].column;
        }
    }
    return COLUMN_COUNT;
}

/* Many tables have a start, an end and a size, so those names count only beside an id. */
bool csv_read_heading(const char *text, struct csv_heading *heading)
{
    *heading = (struct csv_heading){.separator = text[strcspn(text, ",;\t")]};
    bool has_own_names = false;
    while (text && heading->separator != '\0') {
        const struct field field = next_field(&text, heading->separator);
        const enum csv_column column = column_named(field);
        heading->fields++;
        if (column == COLUMN_COUNT) {
            heading->has_other_columns |= field.length > 0;
            continue;
        }
        heading->repeats_column |= heading->position[column] != 0;
        heading->position[column] = heading->fields;
        heading->upper_is_live |= field_is(field, "end");
        has_own_names |= column == COLUMN_ID || field_is(field, "lower");
    }
    return has_own_names && heading->position[COLUMN_LOWER] && heading->position[COLUMN_UPPER] &&
           heading->position[COLUMN_SIZE];
}

/* Appends the digits at `*text` to `*value`, and returns how many there were. */
static size_t append_digits(const char **text, uint64_t *value)
{
    const char *const start = *text;
    for (; is_digit(**text); ++*text) {
        *value = saturating_add(saturating_multiply(*value, 10), digit_value(**text));
    }
    return (size_t)(*text - start);
}

/*
 * A tool that holds numbers as reals may write 3000 as 3000.0 or 3e+03. Three digits after a point
 * might be thousands, and are refused.
 */
static bool read_integer(struct field field, int64_t *value)
{
    enum { MAX_EXPONENT = 18 };
    const char *at = field.text;
    const bool negative = scan_literal(&at, "-");
    uint64_t magnitude = 0;
    uint64_t exponent = 0;
    if (field.length == 0 || append_digits(&at, &magnitude) == 0) {
        return false;
    }
    size_t decimals = scan_literal(&at, ".") ? append_digits(&at, &magnitude) : 0;
    const bool has_exponent = scan_literal(&at, "e") || scan_literal(&at, "E");
    scan_literal(&at, has_exponent ? "+" : "");
    if ((has_exponent ? append_digits(&at, &exponent) == 0 : decimals == 3) ||
        exponent > MAX_EXPONENT || magnitude == UINT64_MAX) {
        return false;
    }
    for (; decimals > 0 && magnitude % 10 == 0; decimals--) {
        magnitude /= 10;
    }
    for (; exponent > decimals; exponent--) {
        magnitude = saturating_multiply(magnitude, 10);
    }
    if (exponent < decimals || magnitude >= INT64_MAX) {
        return false;
    }
    *value = negative ? -(int64_t)magnitude : (int64_t)magnitude;
    return at == field.text + field.length;
}

/* Returns false if the row has more fields than the heading, other than empty ones. */
static bool pick_fields(const char *text, const struct csv_heading *heading, struct field *fields)
{
    for (size_t position = 1; text; position++) {
        const struct field field = next_field(&text, heading->separator);
        if (position > heading->fields && field.length > 0) {
            return false;
        }
        for (enum csv_column column = 0; column < COLUMN_COUNT; column++) {
            fields[column] = heading->position[column] == position ? field : fields[column];
        }
    }
    return true;
}

const char *csv_read_row(const char *text, const struct csv_heading *heading, struct csv_row *row)
{
    struct field fields[COLUMN_COUNT];
    for (enum csv_column column = 0; column < COLUMN_COUNT; column++) {
        fields[column] = (struct field){"", 0};
    }
    int64_t size;
    int64_t alignment = 1;
    if (!pick_fields(text, heading, fields)) {
        return "the row has more fields than the heading";
    }
    if (field_is(fields[COLUMN_ID], "total")) {
        return "it is a spreadsheet's row of totals";
    }
    if (!read_integer(fields[COLUMN_LOWER], &row->lower) ||
        !read_integer(fields[COLUMN_UPPER], &row->upper)) {
        return "lower or upper is not a whole number";
    }
    if (!read_integer(fields[COLUMN_SIZE], &size) || size <= 0) {
        return "the size is not a whole number above 0";
    }
    if (fields[COLUMN_ALIGNMENT].length > 0 &&
        (!read_integer(fields[COLUMN_ALIGNMENT], &alignment) || alignment <= 0)) {
        return "the alignment is not a whole number above 0";
    }
    row->upper += heading->upper_is_live;
    row->size = (uint64_t)size;
    row->alignment = (uint64_t)alignment;
    return row->lower < row->upper ? NULL : "upper is not above lower, so it is never live";
}
