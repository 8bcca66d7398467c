/* Packs bytes in memory, as a compressor or an archiver would. */
#ifndef TESTS_SUPPORT_PACKING_H
#define TESTS_SUPPORT_PACKING_H

#include <stddef.h>

/* Bytes from malloc. */
struct buffer {
    char *data;
    size_t size;
};

enum packer { PACK_GZIP, PACK_ZSTD, PACK_XZ, PACK_BZIP2, PACK_LZ4, PACK_TAR, PACK_ZIP, PACKERS };

/* Only an archive takes more than one member. They are named log.1, log.2 and so on. */
struct buffer pack_members(enum packer packer, const struct buffer *members, size_t count);

#endif
