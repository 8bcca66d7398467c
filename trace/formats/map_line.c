#include "trace/formats/map_line.h"

#include "trace/io/scan.h"

static bool is_end_of_word(char character)
{
    return !is_name_character(character) && character != '-';
}

/* Reads a number after any spaces. */
static bool scan_column(const char **text, uint32_t base, uint64_t *value)
{
    skip_spaces(text);
    return scan_digits(text, base, value);
}

/* A tombstone puts an apostrophe between the halves of a 64-bit address. */
static bool scan_address(const char **text, uint64_t *address)
{
    uint64_t low;
    if (!scan_digits(text, 16, address)) {
        return false;
    }
    if (**text != '\'' || !starts_with_address(*text + 1)) {
        return true;
    }
    ++*text;
    if (!scan_digits(text, 16, &low) || (*address | low) > UINT32_MAX) {
        return false;
    }
    *address = *address << 32 | low;
    return true;
}

static bool scan_range(const char **text, vmsim_range_t *range)
{
    return scan_address(text, &range->start) && scan_literal(text, "-") &&
           scan_address(text, &range->end);
}

/*
 * Reads "rwx", then the p or s that most add, and then pmap's R for MAP_NORESERVE. Returns the
 * number of letters, or 0 if there is no such word.
 */
static size_t scan_permissions(const char **text, struct content *content)
{
    static const char *const choices[] = {"r-", "w-", "x-", "ps-", "R-"};
    const char *word = *text;
    skip_spaces(&word);
    size_t length = 0;
    while (length < COUNT_OF(choices) && word[length] && strchr(choices[length], word[length])) {
        length++;
    }
    if (word == *text || length < 3 || !is_end_of_word(word[length])) {
        return 0;
    }
    content->prot = (word[0] == 'r' ? VMSIM_PROT_READ : 0) |
                    (word[1] == 'w' ? VMSIM_PROT_WRITE : 0) |
                    (word[2] == 'x' ? VMSIM_PROT_EXECUTE : 0);
    content->shared = length > 3 && word[3] == 's';
    *text = word + length;
    return length;
}

static void scan_optional_permissions(const char **text, struct map_line *line)
{
    line->lacks_protection = scan_permissions(text, &line->content) == 0;
    if (line->lacks_protection) {
        line->content.prot = VMSIM_PROT_READ | VMSIM_PROT_WRITE;
    }
}

static void set_kind(struct map_line *line, bool is_file)
{
    line->content.kind = is_file ? VMSIM_KIND_FILE : VMSIM_KIND_ANONYMOUS;
    line->content.offset = is_file ? line->content.offset % TRACE_LIMIT : 0;
}

static void set_kind_by_path(struct map_line *line, const char *path)
{
    skip_spaces(&path);
    set_kind(line, *path == '/');
    line->rest = path;
}

/* Reads "OFFSET DEVICE INODE". */
static bool scan_file_columns(const char **text, struct map_line *line)
{
    uint64_t device;
    uint64_t inode;
    if (!scan_column(text, 16, &line->content.offset) || !scan_column(text, 16, &device) ||
        !scan_literal(text, ":") || !scan_digits(text, 16, &device) ||
        !scan_column(text, 10, &inode)) {
        return false;
    }
    set_kind(line, inode != 0);
    return true;
}

static void set_size_in_kib(struct map_line *line, uint64_t kib)
{
    line->range.end = saturating_add(line->range.start, saturating_multiply(kib, KIB));
}

static bool read_proc(const char *text, struct map_line *line)
{
    if (!scan_range(&text, &line->range) || scan_permissions(&text, &line->content) != 4) {
        return false;
    }
    if (!scan_file_columns(&text, line)) {
        line->problem = "the fields are not START-END PERMISSIONS OFFSET DEVICE INODE";
    }
    skip_spaces(&text);
    line->rest = text;
    if (scan_literal(&text, "[rollup]")) {
        line->problem = "smaps_rollup has only totals; copy /proc/PID/maps instead";
    }
    return true;
}

/*
 * Android gives the last byte, though some crash reporters give the end. Before Android 6 there is
 * no offset, but only a size.
 */
static bool read_tombstone(const char *text, struct map_line *line)
{
    uint64_t first;
    uint64_t second;
    if (!scan_range(&text, &line->range) || scan_permissions(&text, &line->content) != 3) {
        return false;
    }
    if (line->range.end % TRACE_PAGE == TRACE_PAGE - 1) {
        line->range.end++;
    }
    if (scan_column(&text, 16, &first) && scan_column(&text, 16, &second)) {
        line->content.offset = first;
        line->problem = second == range_size(line->range) ? NULL : "the size is not the range's";
    }
    set_kind_by_path(line, text);
    return true;
}

static bool scan_hex(const char **text, uint64_t *value)
{
    skip_spaces(text);
    return scan_literal(text, "0x") && scan_digits(text, 16, value);
}

static bool read_sanitizer(const char *text, struct map_line *line)
{
    if (!scan_hex(&text, &line->range.start) || !scan_literal(&text, "-") ||
        !scan_hex(&text, &line->range.end) || !strchr(" \t`", *text)) {
        return false;
    }
    scan_optional_permissions(&text, line);
    set_kind_by_path(line, text);
    return true;
}

/* The size tells such a line from a dump of memory. gdb shows permissions from version 12 on. */
static bool read_gdb(const char *text, struct map_line *line)
{
    uint64_t size;
    if (!scan_hex(&text, &line->range.start) || !scan_hex(&text, &line->range.end) ||
        !scan_hex(&text, &size) || size != range_size(line->range)) {
        return false;
    }
    skip_spaces(&text);
    if (!scan_number(&text, &line->content.offset)) {
        return false;
    }
    scan_optional_permissions(&text, line);
    set_kind_by_path(line, text);
    return true;
}

/* Skips the columns that -x puts before the mode. One that pmap cannot fill is a dash. */
static void skip_usage_columns(const char **text)
{
    for (const char *at = *text;; *text = at) {
        uint64_t kib;
        if (scan_column(&at, 10, &kib)) {
            scan_literal(&at, "K");
        } else if (!scan_literal(&at, "-") || *at != ' ') {
            return;
        }
    }
}

static bool read_pmap(const char *text, struct map_line *line)
{
    uint64_t kib;
    if (!starts_with_address(text) || !scan_digits(&text, 16, &line->range.start) ||
        !scan_column(&text, 10, &kib)) {
        return false;
    }
    scan_literal(&text, "K");
    skip_usage_columns(&text);
    if (scan_permissions(&text, &line->content) < 4) {
        return false;
    }
    set_size_in_kib(line, kib);
    /* With -d, an offset and a device come before the name. */
    const char *at = text;
    uint64_t offset;
    uint64_t device;
    if (scan_column(&at, 16, &offset) && scan_column(&at, 16, &device) && scan_literal(&at, ":") &&
        scan_digits(&at, 16, &device)) {
        line->content.offset = offset;
        text = at;
    }
    skip_spaces(&text);
    set_kind(line, *text != '[' && *text != '\0');
    line->rest = text;
    return true;
}

static bool read_extended_pmap(const char *text, struct map_line *line)
{
    uint64_t kib;
    if (!starts_with_address(text) || !scan_digits(&text, 16, &line->range.start) ||
        scan_permissions(&text, &line->content) != 4 || !scan_file_columns(&text, line) ||
        !scan_column(&text, 10, &kib)) {
        return false;
    }
    set_size_in_kib(line, kib);
    line->rest = text;
    return true;
}

bool map_line_read(const char *text, struct map_line *line)
{
    static bool (*const forms[])(const char *text, struct map_line *line) = {
        read_proc, read_tombstone, read_sanitizer, read_gdb, read_pmap, read_extended_pmap};
    for (size_t i = 0; digit_value(*text) < 16 && i < COUNT_OF(forms); i++) {
        *line = (struct map_line){0};
        if (forms[i](text, line)) {
            const bool is_pages = !range_is_empty(line->range) &&
                                  is_aligned(line->range.start | line->range.end, TRACE_PAGE);
            if (!line->problem && !is_pages) {
                line->problem = "the range is not whole pages";
            }
            return true;
        }
    }
    return false;
}

/* A bare range is common in messages, so it counts only after the tab that a sanitizer prints. */
bool map_line_find(const char *text, struct map_line *line)
{
    enum { LONGEST_SEARCH = 4096 }; /* each try may read to the end of a run of numbers */
    for (size_t i = 1; i < LONGEST_SEARCH && text[i - 1] != '\0' && text[i - 1] != '"'; i++) {
        const char before = text[i - 1];
        if (!is_name_character(before) && before != '\'' && map_line_read(text + i, line) &&
            !line->problem && (!line->lacks_protection || before == '\t' || before == '`')) {
            return true;
        }
    }
    return false;
}
