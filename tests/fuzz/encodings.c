/*
 * Decompression, decoding and the splitting of lines. The bytes are first read as they are. Then
 * they are made into plain text, which is saved in a way that their length picks, and must come
 * back as the same lines.
 */
#include "tests/fuzz/targets.h"
#include "tests/support/packing.h"
#include "trace/io/line_reader.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_LINES = 20000 };

enum encoding { UTF8, UTF8_MARKED, UTF16_LITTLE, UTF16_BIG, ENCODINGS };

static void read_any_bytes(struct buffer bytes)
{
    FILE *file = fmemopen(bytes.data, bytes.size, "rb");
    struct line_reader lines;
    lines_open(&lines, file);
    char first[32];
    lines_peek(&lines, &(size_t){0}, first, sizeof first);
    for (const char *line; lines.number < MAX_LINES && (line = lines_next(&lines));) {
        require(strlen(line) == lines.length, "a line is as long as the reader says");
    }
    lines_close(&lines);
    fclose(file);
}

/* Lines of visible characters. The first keeps the rest from being taken for a mark. */
static struct buffer plain_text(struct bytes input)
{
    struct buffer text;
    FILE *out = open_memstream(&text.data, &text.size);
    fputs("text\n", out);
    for (size_t i = 0; i < input.size; i++) {
        fputc(input.data[i] <= ' ' ? '\n' : '!' + input.data[i] % ('~' - ' '), out);
    }
    fputs("end", out);
    fclose(out);
    return text;
}

static struct buffer encode(struct buffer text, enum encoding encoding, const char *line_end)
{
    static const char *const marks[ENCODINGS] = {"", "\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"};
    struct buffer bytes;
    FILE *out = open_memstream(&bytes.data, &bytes.size);
    fputs(marks[encoding], out);
    for (size_t i = 0; i < text.size; i++) {
        const char single[] = {text.data[i], '\0'};
        for (const char *at = text.data[i] == '\n' ? line_end : single; *at; at++) {
            const char unit[] = {'\0', *at, '\0'};
            fwrite(unit + (encoding != UTF16_BIG), encoding >= UTF16_LITTLE ? 2 : 1, 1, out);
        }
    }
    fclose(out);
    return bytes;
}

/* Appends the bytes as one member or frame. An archive's packer stands for none. */
static void append(FILE *out, enum packer packer, struct buffer bytes)
{
    const struct buffer packed = packer < PACK_TAR ? pack_members(packer, &bytes, 1) : bytes;
    fwrite(packed.data, 1, packed.size, out);
    if (packer < PACK_TAR) {
        free(packed.data);
    }
}

/* Returns whether the file was read to its end with no error. */
static bool compare_lines(struct buffer saved, const char *expected)
{
    FILE *file = fmemopen(saved.data, saved.size, "rb");
    struct line_reader lines;
    lines_open(&lines, file);
    for (const char *line; (line = lines_next(&lines));) {
        const size_t length = strcspn(expected, "\n");
        require(lines.length == length && memcmp(line, expected, length) == 0,
                "each line comes back as it was");
        expected += length + (expected[length] == '\n');
    }
    const bool whole = !lines.source.error;
    require(!whole || *expected == '\0', "no line is lost without an error");
    lines_close(&lines);
    fclose(file);
    return whole;
}

static void save_and_read(struct bytes input)
{
    static const char *const line_ends[] = {"\n", "\r\n", "\r", " \t\n", "\033[0m\n"};
    const enum packer packer = input.size % PACKERS;
    const struct buffer text = plain_text(input);
    const struct buffer encoded = encode(text, input.size % ENCODINGS, line_ends[input.size % 5]);
    /* Neither part is empty, because libarchive crashes in writing an empty lz4 file. */
    const size_t first_part = 1 + input.data[0] * (encoded.size - 1) / 256;
    struct buffer saved;
    FILE *out = open_memstream(&saved.data, &saved.size);
    append(out, packer, (struct buffer){encoded.data, first_part});
    append(out, packer, (struct buffer){encoded.data + first_part, encoded.size - first_part});
    fclose(out);
    require(compare_lines(saved, text.data), "a whole file is read with no error");
    saved.size -= 1 + input.data[0] % 8;
    require(packer >= PACK_TAR || !compare_lines(saved, text.data),
            "a truncated archive is an error");
    free(saved.data);
    free(encoded.data);
    free(text.data);
}

void fuzz_encodings(struct bytes input)
{
    if (input.size > 0) {
        const struct buffer copy = {memcpy(malloc(input.size), input.data, input.size), input.size};
        read_any_bytes(copy);
        free(copy.data);
        save_and_read(input);
    }
}
