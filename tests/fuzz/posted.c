/* Inputs of any format with no heading, so that prefixes, wrapping and archives are all found. */
#include "tests/fuzz/targets.h"
#include "tests/support/packing.h"

#include <string.h>
#include <unistd.h>

enum { MAX_MEMBERS = 4 };

static void replay_bytes(const void *data, size_t size, struct replay_options options)
{
    const struct path path = write_file("input", "", (struct bytes){data, size});
    replay_input(path.of, options);
    unlink(path.of);
}

/* A checksum stops most changes to an archive, so text is packed here too, with form feeds between
 * the members. */
static void replay_packed(struct bytes input, struct replay_options options)
{
    const enum packer packer = input.size % 2 ? PACK_TAR : PACK_ZIP;
    struct buffer members[MAX_MEMBERS];
    size_t count = 0;
    for (; count < MAX_MEMBERS && input.size > 0; count++) {
        const struct bytes part = next_part(&input, '\f');
        members[count] =
            (struct buffer){memcpy(malloc(part.size + 1), part.data, part.size), part.size};
    }
    const struct buffer archive = pack_members(packer, members, count);
    replay_bytes(archive.data, archive.size, options);
    free(archive.data);
    while (count > 0) {
        free(members[--count].data);
    }
}

void fuzz_posted(struct bytes input)
{
    const struct replay_options options = options_for(input.size);
    replay_bytes(input.data, input.size, options);
    if (input.size > 0 && memchr(input.data, '\f', input.size)) {
        replay_packed(input, options);
    }
}
