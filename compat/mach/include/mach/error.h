/* The fields of a status: a system, a subsystem and a code. */
#ifndef VMSIM_MACH_ERROR_H
#define VMSIM_MACH_ERROR_H

#include <mach/kern_return.h>

typedef kern_return_t mach_error_t;

#define ERR_SUCCESS 0
#define err_none 0

#define err_system(system) ((int)(((unsigned int)(system)&0x3f) << 26))
#define err_sub(subsystem) (((subsystem)&0xfff) << 14)
#define err_get_system(status) (((status) >> 26) & 0x3f)
#define err_get_sub(status) (((status) >> 14) & 0xfff)
#define err_get_code(status) ((status)&0x3fff)

#define err_kern err_system(0)
#define err_mach_ipc err_system(4)
#define err_local err_system(0x3e)

#endif
