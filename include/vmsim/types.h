/* Statuses, rights and the other plain values that every part of vmsim shares. */
#ifndef VMSIM_TYPES_H
#define VMSIM_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define VMSIM_API __attribute__((visibility("default")))

typedef enum vmsim_status {
    VMSIM_OK = 0,
    VMSIM_INVALID_ARGS = 1,
    VMSIM_BAD_HANDLE = 2,
    VMSIM_WRONG_TYPE = 3,
    VMSIM_ACCESS_DENIED = 4,
    VMSIM_BAD_STATE = 5,
    VMSIM_NO_MEMORY = 6, /* no frame, or no host memory for bookkeeping */
    VMSIM_NO_SPACE = 7,  /* no free address range fits */
    VMSIM_OVERLAP = 8,   /* the range that was named is in use */
    VMSIM_NOT_FOUND = 9,
    VMSIM_OUT_OF_RANGE = 10,
    VMSIM_NOT_SUPPORTED = 11,
    VMSIM_UNAVAILABLE = 12,
    VMSIM_POLICY_FAULT = 13, /* a policy gave an answer that breaks its request */
    VMSIM_TIMED_OUT = 14,
    VMSIM_SHOULD_WAIT = 15, /* the same call may succeed later */
    VMSIM_CANCELED = 16,    /* the handle was closed during the wait */
    VMSIM_PEER_CLOSED = 17,
    /* Only a pager gives these four, when it fails a request. */
    VMSIM_IO = 18,
    VMSIM_IO_DATA_INTEGRITY = 19,
    VMSIM_STORAGE_FULL = 20,
    VMSIM_BUFFER_TOO_SMALL = 21,
} vmsim_status_t;

/* A few words for people. Never null. */
VMSIM_API const char *vmsim_status_text(vmsim_status_t status);

/* The addresses from start up to, but not including, end. */
typedef struct vmsim_range {
    uint64_t start;
    uint64_t end;
} vmsim_range_t;

/* A set of access kinds: a mapping's protection, or what one access needs. */
typedef uint32_t vmsim_prot_t;
#define VMSIM_PROT_NONE 0u
#define VMSIM_PROT_READ 1u
#define VMSIM_PROT_WRITE 2u
#define VMSIM_PROT_EXECUTE 4u
#define VMSIM_PROT_ALL 7u

/* Names an object within one process. */
typedef uint32_t vmsim_handle_t;
#define VMSIM_HANDLE_INVALID 0u

/* Names an object within one machine, and is never reused. */
typedef uint64_t vmsim_koid_t;

/* The size of an object's name, with its terminator. */
#define VMSIM_NAME_SIZE 32

/* A number of bytes with a fraction, in which 2^63 stands for one byte. */
typedef struct vmsim_share {
    uint64_t bytes;
    uint64_t fraction;
} vmsim_share_t;

/* Pages, counted three ways. Only a snapshot's pages have more than one holder. */
typedef struct vmsim_page_counts {
    uint64_t bytes;         /* each page in full */
    uint64_t private_bytes; /* those with no other holder */
    vmsim_share_t scaled;   /* each page divided by its holders */
} vmsim_page_counts_t;

/* The pages that an object holds. Slices and references hold none. */
typedef struct vmsim_usage {
    vmsim_page_counts_t committed; /* in memory */
    vmsim_page_counts_t populated; /* in memory or in swap */
} vmsim_usage_t;

typedef enum vmsim_event_kind {
    VMSIM_EVENT_START = 0, /* of a process */
    VMSIM_EVENT_END = 1,
    VMSIM_EVENT_MAP = 2,   /* a mapping, or a child region, which has no access */
    VMSIM_EVENT_UNMAP = 3, /* also for a region that is destroyed */
    VMSIM_EVENT_PROTECT = 4,
    VMSIM_EVENT_FAULT = 5, /* one page, served. `prot` is the strongest access that it needed */
    /* Only a machine with VMSIM_MACHINE_ALL_EVENTS reports the rest. */
    VMSIM_EVENT_REGION = 6,    /* a child region, in place of a MAP */
    VMSIM_EVENT_DESTROY = 7,   /* of a region and all in it, in place of an UNMAP */
    VMSIM_EVENT_NO_SPACE = 8,  /* the policy found no room for the size of `range` */
    VMSIM_EVENT_MERGE_KEY = 9, /* the range has a new one */
    VMSIM_EVENT_DISCARD = 10,  /* anonymous pages were freed */
    /* These are about an object. They have no process, and `range` holds offsets. */
    VMSIM_EVENT_OBJECT = 11,   /* a new one */
    VMSIM_EVENT_SNAPSHOT = 12, /* a new one that copies that part of `parent` */
    VMSIM_EVENT_RESIZE = 13,
    VMSIM_EVENT_COMMIT = 14, /* or any other write by call */
    VMSIM_EVENT_DECOMMIT = 15,
    VMSIM_EVENT_OBJECT_END = 16, /* its last handle, mapping and view have gone */
} vmsim_event_kind_t;

typedef struct vmsim_event {
    vmsim_event_kind_t kind;
    vmsim_prot_t prot;
    vmsim_koid_t process;
    vmsim_range_t range;
    uint64_t align;
    uint32_t tag;
    bool nested;     /* inside a child region */
    bool specific;   /* the caller chose the address */
    bool has_object; /* not anonymous memory */
    /* Only a machine with VMSIM_MACHINE_ALL_EVENTS fills the rest. */
    bool is_region;
    bool compact;
    uint32_t merge_key; /* a hash of what else must be equal for neighbours to merge */
    /* Of the region or the object. A slice or a reference is reported as the object behind it. */
    vmsim_koid_t koid;
    uint64_t offset;            /* of a mapping, in that object */
    vmsim_koid_t parent;        /* the region that is placed in, or 0 for a root */
    vmsim_range_t parent_range; /* of that region or root */
    vmsim_range_t limits;       /* of a placement */
    const char *policy;         /* its name, if the request had another than the process's */
} vmsim_event_t;

typedef void vmsim_watcher_fn(void *context, const vmsim_event_t *event);

typedef enum vmsim_object_type {
    VMSIM_OBJECT_ANY = 0,
    VMSIM_OBJECT_VMO = 1,
    VMSIM_OBJECT_VMAR = 2,
    VMSIM_OBJECT_PROCESS = 3,
    VMSIM_OBJECT_JOB = 4,
    VMSIM_OBJECT_PORT = 5,
    VMSIM_OBJECT_EVENT = 6,
    VMSIM_OBJECT_EVENT_PAIR = 7,
    VMSIM_OBJECT_PAGER = 8,
    VMSIM_OBJECT_RESOURCE = 9,
    VMSIM_OBJECT_IOMMU = 10,
    VMSIM_OBJECT_BTI = 11,
    VMSIM_OBJECT_PMT = 12,
} vmsim_object_type_t;

/* What a handle allows. The bits are Zircon's. */
typedef uint32_t vmsim_rights_t;
#define VMSIM_RIGHT_DUPLICATE (1u << 0)
#define VMSIM_RIGHT_TRANSFER (1u << 1)
#define VMSIM_RIGHT_READ (1u << 2)
#define VMSIM_RIGHT_WRITE (1u << 3)
#define VMSIM_RIGHT_EXECUTE (1u << 4)
#define VMSIM_RIGHT_MAP (1u << 5)
#define VMSIM_RIGHT_GET_PROPERTY (1u << 6)
#define VMSIM_RIGHT_SET_PROPERTY (1u << 7)
#define VMSIM_RIGHT_ENUMERATE (1u << 8)
#define VMSIM_RIGHT_DESTROY (1u << 9)
#define VMSIM_RIGHT_SET_POLICY (1u << 10)
#define VMSIM_RIGHT_GET_POLICY (1u << 11)
#define VMSIM_RIGHT_SIGNAL (1u << 12)
#define VMSIM_RIGHT_SIGNAL_PEER (1u << 13)
#define VMSIM_RIGHT_WAIT (1u << 14)
#define VMSIM_RIGHT_INSPECT (1u << 15)
#define VMSIM_RIGHT_MANAGE_JOB (1u << 16)
#define VMSIM_RIGHT_MANAGE_PROCESS (1u << 17)
#define VMSIM_RIGHT_MANAGE_THREAD (1u << 18)
#define VMSIM_RIGHT_OP_CHILDREN (1u << 21)
#define VMSIM_RIGHT_RESIZE (1u << 22)
#define VMSIM_RIGHT_ATTACH_VMO (1u << 23)
#define VMSIM_RIGHT_MANAGE_VMO (1u << 24)
/* In place of a set of rights: those of the original handle. */
#define VMSIM_RIGHT_SAME (1u << 31)

/* Nanoseconds on the host's CLOCK_MONOTONIC. */
typedef int64_t vmsim_time_t;
#define VMSIM_TIME_INFINITE INT64_MAX

/* The states of an object that a thread can wait for. The bits are Zircon's. */
typedef uint32_t vmsim_signals_t;
#define VMSIM_SIGNAL_PEER_CLOSED (1u << 2)    /* of an event pair */
#define VMSIM_SIGNAL_SIGNALED (1u << 3)       /* of an event or an event pair */
#define VMSIM_SIGNAL_ZERO_CHILDREN (1u << 3)  /* of a VM object */
#define VMSIM_SIGNAL_TERMINATED (1u << 3)     /* of a process */
#define VMSIM_SIGNAL_HANDLE_CLOSED (1u << 23) /* only ever reported, by a canceled wait */
#define VMSIM_SIGNAL_USER_ALL 0xff000000u     /* eight, for the caller's own use */

/* Called without the machine's lock, just before a thread sleeps and just after it has woken. */
typedef void vmsim_sleep_fn(void *context, bool falls_asleep);

typedef enum vmsim_packet_type {
    VMSIM_PACKET_USER = 0,
    VMSIM_PACKET_SIGNAL = 1,
    VMSIM_PACKET_PAGE_REQUEST = 2,
} vmsim_packet_type_t;

typedef struct vmsim_signal_packet {
    vmsim_signals_t trigger;  /* what was waited for */
    vmsim_signals_t observed; /* all that was asserted */
    vmsim_time_t timestamp;   /* 0 unless it was asked for */
} vmsim_signal_packet_t;

/* The values are Zircon's. */
typedef enum vmsim_page_command {
    VMSIM_PAGE_READ = 0,
    VMSIM_PAGE_COMPLETE = 1, /* the object will send no more requests */
    VMSIM_PAGE_DIRTY = 2,
} vmsim_page_command_t;

typedef struct vmsim_page_request {
    vmsim_page_command_t command;
    uint64_t offset;
    uint64_t size;
} vmsim_page_request_t;

/* What a port carries. */
typedef struct vmsim_packet {
    uint64_t key;
    vmsim_packet_type_t type;
    int32_t user_status; /* the sender's own. 0 unless it is a user packet */
    union {
        uint64_t user[4];
        vmsim_signal_packet_t signal;
        vmsim_page_request_t page_request;
    };
} vmsim_packet_t;

#ifdef __cplusplus
}
#endif

#endif
