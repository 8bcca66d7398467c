/* The choices about the modelled kernel. All zeros is today's Linux with its default settings. */
#ifndef LAB_LINUX_OPTIONS_H
#define LAB_LINUX_OPTIONS_H

#include <stdbool.h>
#include <stdint.h>

enum layout_rule {
    LAYOUT_FRESH,    /* each seed draws the executable, heap, loader, vDSO and stack anew */
    LAYOUT_RECORDED, /* they stay where the recording had them */
};

/* When a page table is freed. */
enum table_rule {
    TABLES_RECLAIMED, /* as below, or when MADV_DONTNEED covers all of its span: Linux 6.14 on */
    TABLES_UNMAPPED,  /* when no mapping is left in its span */
    TABLES_EAGER,     /* as soon as it is empty */
};

struct linux_options {
    enum layout_rule layout;
    enum table_rule tables;
    bool legacy_layout;     /* bottom-up, as under `setarch -L` */
    uint64_t stack_limit;   /* 0 takes the recording's, or else 8 MiB. UINT64_MAX is unlimited */
    uint64_t address_limit; /* 0 for none but the recording's */
    uint64_t max_map_count; /* 0 for none */
};

#endif
