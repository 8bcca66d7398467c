#include "tests/support/packing.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdio.h>
#include <stdlib.h>

static la_ssize_t write_out(struct archive *archive, void *out, const void *bytes, size_t size)
{
    (void)archive;
    return (la_ssize_t)fwrite(bytes, 1, size, out);
}

static void add_member(struct archive *archive, size_t number, struct buffer content)
{
    char name[32];
    snprintf(name, sizeof name, "log.%zu", number);
    struct archive_entry *entry = archive_entry_new();
    archive_entry_set_pathname(entry, name);
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, (la_int64_t)content.size);
    if (archive_write_header(archive, entry) != ARCHIVE_OK ||
        archive_write_data(archive, content.data, content.size) < 0) {
        abort();
    }
    archive_entry_free(entry);
}

struct buffer pack_members(enum packer packer, const struct buffer *members, size_t count)
{
    static const char *const names[PACKERS] = {"gzip", "zstd",  "xz", "bzip2",
                                               "lz4",  "ustar", "zip"};
    struct buffer packed;
    FILE *out = open_memstream(&packed.data, &packed.size);
    struct archive *archive = archive_write_new();
    archive_write_set_format_by_name(archive, packer < PACK_TAR ? "raw" : names[packer]);
    if (packer < PACK_TAR) {
        archive_write_add_filter_by_name(archive, names[packer]);
        archive_write_set_filter_option(archive, NULL, "compression-level", "1");
    }
    archive_write_set_bytes_per_block(archive, 0);
    archive_write_open(archive, out, NULL, write_out, NULL);
    for (size_t i = 0; i < count; i++) {
        add_member(archive, i + 1, members[i]);
    }
    archive_write_free(archive);
    fclose(out);
    return packed;
}
