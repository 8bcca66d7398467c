#include "trace/strace/flag_sets.h"

#include "trace/events/linux_calls.h"

#include <stddef.h>

const struct flag_set strace_protections = {
    "PROT_",
    (const struct flag[]){{"READ", VMSIM_PROT_READ},
                          {"WRITE", VMSIM_PROT_WRITE},
                          {"NONE", 0},
                          {"EXEC", VMSIM_PROT_EXECUTE},
                          {"SEM", 0},
                          {"GROWSDOWN", LINUX_PROT_GROWSDOWN},
                          {"GROWSUP", 0},
                          {"BTI", 0},
                          {"MTE", 0},
                          {"SAO", 0},
                          {"ADI", 0},
                          {NULL, 0}},
    false,
    "the protection is not a set of PROT_ flags",
    0,
};

const struct flag_set strace_map_flags = {
    "MAP_",
    (const struct flag[]){{"PRIVATE", LINUX_MAP_PRIVATE},
                          {"ANONYMOUS", LINUX_MAP_ANONYMOUS},
                          {"FIXED", LINUX_MAP_FIXED},
                          {"NORESERVE", LINUX_MAP_NORESERVE},
                          {"DENYWRITE", 0},
                          {"STACK", LINUX_MAP_STACK},
                          {"SHARED", LINUX_MAP_SHARED},
                          {"SHARED_VALIDATE", LINUX_MAP_SHARED},
                          {"ANON", LINUX_MAP_ANONYMOUS},
                          {"DROPPABLE", LINUX_MAP_DROPPABLE},
                          {"32BIT", LINUX_MAP_32BIT},
                          {"FIXED_NOREPLACE", LINUX_MAP_FIXED_NOREPLACE},
                          {"HUGETLB", LINUX_MAP_HUGETLB},
                          {"POPULATE", LINUX_MAP_POPULATE},
                          {"NONBLOCK", LINUX_MAP_NONBLOCK},
                          {"LOCKED", LINUX_MAP_LOCKED},
                          {"GROWSDOWN", LINUX_MAP_GROWSDOWN},
                          {NULL, 0}},
    true,
    "the flags are not a set of MAP_ flags",
    0,
};

const struct flag_set strace_remap_flags = {
    "MREMAP_",
    (const struct flag[]){{"MAYMOVE", LINUX_MREMAP_MAYMOVE},
                          {"FIXED", LINUX_MREMAP_FIXED},
                          {"DONTUNMAP", LINUX_MREMAP_DONTUNMAP},
                          {NULL, 0}},
    false,
    "the flags are not a set of MREMAP_ flags",
    0,
};

const struct flag_set strace_advice = {
    "MADV_",
    (const struct flag[]){{"DONTNEED", LINUX_MADV_DONTNEED},
                          {"HUGEPAGE", LINUX_MADV_HUGEPAGE},
                          {"NOHUGEPAGE", LINUX_MADV_NOHUGEPAGE},
                          {"DONTFORK", LINUX_MADV_DONTFORK},
                          {"DOFORK", LINUX_MADV_DOFORK},
                          {"DONTDUMP", LINUX_MADV_DONTDUMP},
                          {"DODUMP", LINUX_MADV_DODUMP},
                          {"NORMAL", LINUX_MADV_NORMAL},
                          {"RANDOM", LINUX_MADV_RANDOM},
                          {"SEQUENTIAL", LINUX_MADV_SEQUENTIAL},
                          {"REMOVE", LINUX_MADV_REMOVE},
                          {"MERGEABLE", LINUX_MADV_MERGEABLE},
                          {"UNMERGEABLE", LINUX_MADV_UNMERGEABLE},
                          {"WIPEONFORK", LINUX_MADV_WIPEONFORK},
                          {"KEEPONFORK", LINUX_MADV_KEEPONFORK},
                          {"POPULATE_READ", LINUX_MADV_POPULATE_READ},
                          {"POPULATE_WRITE", LINUX_MADV_POPULATE_WRITE},
                          {"DONTNEED_LOCKED", LINUX_MADV_DONTNEED_LOCKED},
                          {"GUARD_INSTALL", LINUX_MADV_GUARD_INSTALL},
                          {"GUARD_REMOVE", LINUX_MADV_GUARD_REMOVE},
                          {NULL, 0}},
    true,
    "the advice is not a MADV_ value",
    LINUX_MADV_WILLNEED,
};

const struct flag_set strace_lock_flags = {
    "MLOCK_", (const struct flag[]){{"ONFAULT", LINUX_MLOCK_ONFAULT}, {NULL, 0}},
    false,    "the flags are not a set of MLOCK_ flags",
    0,
};

const struct flag_set strace_lock_all_flags = {
    "MCL_",
    (const struct flag[]){{"CURRENT", LOCK_ALL_CURRENT},
                          {"FUTURE", LOCK_ALL_FUTURE},
                          {"ONFAULT", LOCK_ALL_ON_FAULT},
                          {NULL, 0}},
    false,
    "the flags are not a set of MCL_ flags",
    0,
};

const struct flag_set strace_prctl_options = {
    "PR_",
    (const struct flag[]){{"SET_VMA", LINUX_PR_SET_VMA},
                          {"SET_VMA_ANON_NAME", LINUX_PR_SET_VMA_ANON_NAME},
                          {NULL, 0}},
    true,
    "the option is not a PR_ value",
    UINT64_MAX,
};

const struct flag_set strace_resources = {
    "RLIMIT_",
    (const struct flag[]){{"STACK", LINUX_RLIMIT_STACK}, {"AS", LINUX_RLIMIT_AS}, {NULL, 0}},
    true,
    "the resource is not an RLIMIT_ value",
    0,
};

const struct flag_set strace_personas = {
    "",   (const struct flag[]){{"ADDR_COMPAT_LAYOUT", LINUX_ADDR_COMPAT_LAYOUT}, {NULL, 0}},
    true, "the persona is not a set of flags",
    0,
};

const struct flag_set strace_attach_flags = {
    "SHM_",
    (const struct flag[]){{"RDONLY", LINUX_SHM_RDONLY}, {"EXEC", LINUX_SHM_EXEC}, {NULL, 0}},
    true,
    "the flags are not a set of SHM_ flags",
    0,
};
