#include "vmar/plan/plan_text.h"

#include "base/arith.h"

#include <elf.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/stat.h>

enum { LARGEST_PLAN = 256 * KIB };

static bool ends_with(const char *text, const char *ending)
{
    return strlen(text) >= strlen(ending) &&
           strcmp(strchr(text, '\0') - strlen(ending), ending) == 0;
}

bool plan_text_is_at(const char *path)
{
    struct stat status;
    if (ends_with(path, ".plan")) {
        return true;
    }
    /* A plug-in's source is no plan either, and the loader has the better message for it. */
    if (ends_with(path, ".so") || ends_with(path, ".c") || stat(path, &status) != 0 ||
        S_ISDIR(status.st_mode)) {
        return false;
    }
    /* Opening a pipe could wait for ever, and plan_text_read explains why it will not do. */
    FILE *file = S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    char magic[SELFMAG] = {0};
    const bool is_elf =
        file && fread(magic, sizeof magic, 1, file) == 1 && memcmp(magic, ELFMAG, SELFMAG) == 0;
    if (file) {
        (void)fclose(file);
    }
    return !is_elf;
}

enum encoding { ENCODING_BYTES, ENCODING_UTF16_LE, ENCODING_UTF16_BE };

/* Without a mark, UTF-16 shows by the zero half of its first character. */
static enum encoding encoding_of(const uint8_t *bytes, size_t size)
{
    if (size >= 2 && (bytes[1] == 0 || (bytes[0] == 0xff && bytes[1] == 0xfe))) {
        return ENCODING_UTF16_LE;
    }
    if (size >= 2 && (bytes[0] == 0 || (bytes[0] == 0xfe && bytes[1] == 0xff))) {
        return ENCODING_UTF16_BE;
    }
    return ENCODING_BYTES;
}

/* Writes a 16-bit character in UTF-8. Half of a surrogate pair, and NUL, become "?". */
static char *put_utf8(char *out, uint32_t code)
{
    if (code == 0 || (code >= 0xd800 && code < 0xe000)) {
        code = '?';
    }
    if (code >= 0x800) {
        *out++ = (char)(0xe0 | code >> 12);
        *out++ = (char)(0x80 | (code >> 6 & 0x3f));
    } else if (code >= 0x80) {
        *out++ = (char)(0xc0 | code >> 6);
    }
    *out++ = (char)(code >= 0x80 ? 0x80 | (code & 0x3f) : code);
    return out;
}

static void transcode(const uint8_t *bytes, size_t size, char *out)
{
    const enum encoding encoding = encoding_of(bytes, size);
    const size_t high = encoding == ENCODING_UTF16_LE;
    for (size_t i = 0; encoding == ENCODING_BYTES && i < size; i++) {
        *out++ = (char)(bytes[i] != 0 ? bytes[i] : '?');
    }
    for (size_t i = 0; encoding != ENCODING_BYTES && i + 1 < size; i += 2) {
        out = put_utf8(out, bytes[i + high] * 256u + bytes[i + 1 - high]);
    }
    *out = '\0';
}

static void simplify_spaces(char *text)
{
    static const struct {
        const char *written;
        char meant; /* NUL for nothing */
    } spaces[] = {{"\r\r\n", '\n'},       {"\r\n", '\n'}, {"\r", '\n'}, {"\t", ' '}, {"\f", ' '},
                  {"\xc2\xa0", ' '},      /* a no-break space */
                  {"\xe2\x80\x8b", '\0'}, /* a zero-width space */
                  {"\xef\xbb\xbf", '\0'}, /* a byte-order mark */
                  {"\x1a", '\0'}};        /* the end of a DOS file */
    char *out = text;
    while (*text != '\0') {
        size_t i = 0;
        while (i < COUNT_OF(spaces) &&
               strncmp(text, spaces[i].written, strlen(spaces[i].written)) != 0) {
            i++;
        }
        if (i == COUNT_OF(spaces)) {
            *out++ = *text++;
        } else {
            text += strlen(spaces[i].written);
            *out = spaces[i].meant;
            out += spaces[i].meant != '\0';
        }
    }
    *out = '\0';
}

char *plan_text_decode(const uint8_t *bytes, size_t size)
{
    char *text = calloc(size + 1, 2);
    if (text) {
        transcode(bytes, size, text);
        simplify_spaces(text);
    }
    return text;
}

/* Returns null, or else the problem. A sweep reads its plan again for each value, so no pipe will
 * do. */
static const char *read_bytes(const char *path, uint8_t *bytes, size_t *size)
{
    struct stat status;
    /* The path may come from the environment, which a privileged program must not trust. */
    if (getauxval(AT_SECURE)) {
        return "the program has raised privileges";
    }
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        return "it must be a regular file";
    }
    FILE *file = fopen(path, "rbe");
    if (!file) {
        return strerror(errno);
    }
    *size = fread(bytes, 1, LARGEST_PLAN + 1, file);
    const char *problem = ferror(file) ? strerror(errno) : NULL;
    (void)fclose(file);
    return *size > LARGEST_PLAN ? "it is larger than 256 KiB" : problem;
}

char *plan_text_read(const char *path, struct message *error)
{
    uint8_t *bytes = malloc(LARGEST_PLAN + 1);
    size_t size = 0;
    const char *problem = bytes ? read_bytes(path, bytes, &size) : NULL;
    char *text = bytes && !problem ? plan_text_decode(bytes, size) : NULL;
    free(bytes);
    if (!text) {
        message_add(error, "cannot read plan %s: %s", path, problem ? problem : "out of memory");
    }
    return text;
}
