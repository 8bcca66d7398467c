#include "trace/text/format.h"

#include <assert.h>

static_assert(CONTENT_GROWTH == 1 << (TEXT_CONTENT_FLAGS - 1), "each content flag has a word");

const char *const text_content_flags[TEXT_CONTENT_FLAGS] = {
    "stack",   "noreserve", "locked", "populate", "growsdown",
    "hugetlb", "droppable", "shmem",  "special",  "growth",
};

const char *const text_roles[ROLE_COUNT] = {
    [ROLE_EXECUTABLE] = "executable",
    [ROLE_LOADER] = "loader",
    [ROLE_VDSO] = "vdso",
    [ROLE_STACK] = "stack",
};

const char *const text_advice[ADVICE_COUNT] = {
    [ADVICE_NONE] = "none",
    [ADVICE_DONTNEED] = "dontneed",
    [ADVICE_DONTNEED_LOCKED] = "dontneed-locked",
    [ADVICE_REMOVE] = "remove",
    [ADVICE_NORMAL] = "normal",
    [ADVICE_RANDOM] = "random",
    [ADVICE_SEQUENTIAL] = "sequential",
    [ADVICE_DONTFORK] = "dontfork",
    [ADVICE_DOFORK] = "dofork",
    [ADVICE_WIPEONFORK] = "wipeonfork",
    [ADVICE_KEEPONFORK] = "keeponfork",
    [ADVICE_DONTDUMP] = "dontdump",
    [ADVICE_DODUMP] = "dodump",
    [ADVICE_MERGEABLE] = "mergeable",
    [ADVICE_UNMERGEABLE] = "unmergeable",
    [ADVICE_HUGEPAGE] = "hugepage",
    [ADVICE_NOHUGEPAGE] = "nohugepage",
    [ADVICE_POPULATE_READ] = "populate-read",
    [ADVICE_POPULATE_WRITE] = "populate-write",
    [ADVICE_GUARD_INSTALL] = "guard-install",
    [ADVICE_GUARD_REMOVE] = "guard-remove",
    [ADVICE_LOCK] = "lock",
    [ADVICE_LOCK_ON_FAULT] = "lock-on-fault",
    [ADVICE_UNLOCK] = "unlock",
    [ADVICE_SEAL] = "seal",
    [ADVICE_NAME] = "name",
};

const char *const text_settings[SETTING_COUNT] = {
    [SETTING_LOCK_ALL] = "lock-all",
    [SETTING_ADDRESS_LIMIT] = "address-limit",
    [SETTING_STACK_LIMIT] = "stack-limit",
    [SETTING_LEGACY_LAYOUT] = "legacy-layout",
    [SETTING_SHOWS_WRITES] = "shows-writes",
    [SETTING_NOT_LINUX] = "not-linux",
    [SETTING_SEEN_MAPPINGS] = "seen-mappings",
    [SETTING_SEEN_TABLE_BYTES] = "seen-table-bytes",
    [SETTING_SEEN_ANONYMOUS_BYTES] = "seen-anonymous-bytes",
    [SETTING_RANGE_START] = "range-start",
    [SETTING_RANGE_END] = "range-end",
};

const char *const text_object_verbs[OBJECT_STEP_COUNT] = {
    [OBJECT_CREATE] = "object", [OBJECT_SNAPSHOT] = "snapshot", [OBJECT_RESIZE] = "resize",
    [OBJECT_COMMIT] = "commit", [OBJECT_DECOMMIT] = "decommit", [OBJECT_CLOSE] = "close",
};

const char *const text_errors[TEXT_ERRORS] = {
    [CALL_NO_MEMORY] = "no-memory",
    [CALL_TAKEN] = "taken",
    [CALL_DENIED] = "denied",
    [CALL_UNUSED] = "unused",
};
