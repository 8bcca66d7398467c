#include "compat/mach/reply.h"

bool fit_reply(struct reply *reply, const struct revisions *revisions)
{
    mach_msg_type_number_t room;
    if (!load_output(&room, reply->count, sizeof room)) {
        return false;
    }
    reply->length = 0;
    for (size_t i = 0; i < MAX_REVISIONS && revisions->lengths[i] != 0; i++) {
        reply->length = revisions->lengths[i] <= room ? revisions->lengths[i] : reply->length;
    }
    return reply->length != 0 && is_output(reply->info, reply->length * sizeof(int));
}

void store_reply(const struct reply *reply, const void *report)
{
    store_output(reply->info, report, reply->length * sizeof(int));
    store_output(reply->count, &reply->length, sizeof reply->length);
}
