#include "trace/strace/flag_sets.h"

#include "trace/events/linux_calls.h"

const struct flag_set strace_protections = {
    NAME("PROT_"),
    (const struct flag[]){{NAME("READ"), VMSIM_PROT_READ},
                          {NAME("WRITE"), VMSIM_PROT_WRITE},
                          {NAME("NONE"), 0},
                          {NAME("EXEC"), VMSIM_PROT_EXECUTE},
                          {NAME("SEM"), 0},
                          {NAME("GROWSDOWN"), LINUX_PROT_GROWSDOWN},
                          {NAME("GROWSUP"), 0},
                          {NAME("BTI"), 0},
                          {NAME("MTE"), 0},
                          {NAME("SAO"), 0},
                          {NAME("ADI"), 0},
                          {0}},
    false,
    "the protection is not a set of PROT_ flags",
    0,
};

const struct flag_set strace_map_flags = {
    NAME("MAP_"),
    (const struct flag[]){{NAME("PRIVATE"), LINUX_MAP_PRIVATE},
                          {NAME("ANONYMOUS"), LINUX_MAP_ANONYMOUS},
                          {NAME("FIXED"), LINUX_MAP_FIXED},
                          {NAME("NORESERVE"), LINUX_MAP_NORESERVE},
                          {NAME("DENYWRITE"), 0},
                          {NAME("STACK"), LINUX_MAP_STACK},
                          {NAME("SHARED"), LINUX_MAP_SHARED},
                          {NAME("SHARED_VALIDATE"), LINUX_MAP_SHARED},
                          {NAME("ANON"), LINUX_MAP_ANONYMOUS},
                          {NAME("DROPPABLE"), LINUX_MAP_DROPPABLE},
                          {NAME("32BIT"), LINUX_MAP_32BIT},
                          {NAME("FIXED_NOREPLACE"), LINUX_MAP_FIXED_NOREPLACE},
                          {NAME("HUGETLB"), LINUX_MAP_HUGETLB},
                          {NAME("POPULATE"), LINUX_MAP_POPULATE},
                          {NAME("NONBLOCK"), LINUX_MAP_NONBLOCK},
                          {NAME("LOCKED"), LINUX_MAP_LOCKED},
                          {NAME("GROWSDOWN"), LINUX_MAP_GROWSDOWN},
                          {0}},
    true,
    "the flags are not a set of MAP_ flags",
    0,
};

const struct flag_set strace_remap_flags = {
    NAME("MREMAP_"),
    (const struct flag[]){{NAME("MAYMOVE"), LINUX_MREMAP_MAYMOVE},
                          {NAME("FIXED"), LINUX_MREMAP_FIXED},
                          {NAME("DONTUNMAP"), LINUX_MREMAP_DONTUNMAP},
                          {0}},
    false,
    "the flags are not a set of MREMAP_ flags",
    0,
};

const struct flag_set strace_advice = {
    NAME("MADV_"),
    (const struct flag[]){{NAME("DONTNEED"), LINUX_MADV_DONTNEED},
                          {NAME("HUGEPAGE"), LINUX_MADV_HUGEPAGE},
                          {NAME("NOHUGEPAGE"), LINUX_MADV_NOHUGEPAGE},
                          {NAME("DONTFORK"), LINUX_MADV_DONTFORK},
                          {NAME("DOFORK"), LINUX_MADV_DOFORK},
                          {NAME("DONTDUMP"), LINUX_MADV_DONTDUMP},
                          {NAME("DODUMP"), LINUX_MADV_DODUMP},
                          {NAME("NORMAL"), LINUX_MADV_NORMAL},
                          {NAME("RANDOM"), LINUX_MADV_RANDOM},
                          {NAME("SEQUENTIAL"), LINUX_MADV_SEQUENTIAL},
                          {NAME("REMOVE"), LINUX_MADV_REMOVE},
                          {NAME("MERGEABLE"), LINUX_MADV_MERGEABLE},
                          {NAME("UNMERGEABLE"), LINUX_MADV_UNMERGEABLE},
                          {NAME("WIPEONFORK"), LINUX_MADV_WIPEONFORK},
                          {NAME("KEEPONFORK"), LINUX_MADV_KEEPONFORK},
                          {NAME("POPULATE_READ"), LINUX_MADV_POPULATE_READ},
                          {NAME("POPULATE_WRITE"), LINUX_MADV_POPULATE_WRITE},
                          {NAME("DONTNEED_LOCKED"), LINUX_MADV_DONTNEED_LOCKED},
                          {NAME("GUARD_INSTALL"), LINUX_MADV_GUARD_INSTALL},
                          {NAME("GUARD_REMOVE"), LINUX_MADV_GUARD_REMOVE},
                          {0}},
    true,
    "the advice is not a MADV_ value",
    LINUX_MADV_WILLNEED,
};

const struct flag_set strace_lock_flags = {
    NAME("MLOCK_"),
    (const struct flag[]){{NAME("ONFAULT"), LINUX_MLOCK_ONFAULT}, {0}},
    false,
    "the flags are not a set of MLOCK_ flags",
    0,
};

const struct flag_set strace_lock_all_flags = {
    NAME("MCL_"),
    (const struct flag[]){{NAME("CURRENT"), LOCK_ALL_CURRENT},
                          {NAME("FUTURE"), LOCK_ALL_FUTURE},
                          {NAME("ONFAULT"), LOCK_ALL_ON_FAULT},
                          {0}},
    false,
    "the flags are not a set of MCL_ flags",
    0,
};

const struct flag_set strace_prctl_options = {
    NAME("PR_"),
    (const struct flag[]){{NAME("SET_VMA"), LINUX_PR_SET_VMA},
                          {NAME("SET_VMA_ANON_NAME"), LINUX_PR_SET_VMA_ANON_NAME},
                          {0}},
    true,
    "the option is not a PR_ value",
    UINT64_MAX,
};

const struct flag_set strace_resources = {
    NAME("RLIMIT_"),
    (const struct flag[]){{NAME("STACK"), LINUX_RLIMIT_STACK}, {NAME("AS"), LINUX_RLIMIT_AS}, {0}},
    true,
    "the resource is not an RLIMIT_ value",
    0,
};

const struct flag_set strace_personas = {
    NAME(""), (const struct flag[]){{NAME("ADDR_COMPAT_LAYOUT"), LINUX_ADDR_COMPAT_LAYOUT}, {0}},
    true,     "the persona is not a set of flags",
    0,
};

const struct flag_set strace_attach_flags = {
    NAME("SHM_"),
    (const struct flag[]){{NAME("RDONLY"), LINUX_SHM_RDONLY}, {NAME("EXEC"), LINUX_SHM_EXEC}, {0}},
    true,
    "the flags are not a set of SHM_ flags",
    0,
};
