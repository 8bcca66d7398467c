/* What kernel calls show of the messages that carry them. */
#ifndef VMSIM_MACH_MESSAGE_H
#define VMSIM_MACH_MESSAGE_H

#include <mach/vm_types.h>

typedef natural_t mach_msg_type_number_t;

#define MACH_MSG_SUCCESS 0
#define MACH_SEND_INVALID_DEST 0x10000003
#define MACH_SEND_INVALID_RIGHT 0x1000000a
#define MACH_SEND_INVALID_MEMORY 0x1000000c

#endif
