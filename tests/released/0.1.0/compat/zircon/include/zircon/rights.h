/* The rights of Zircon's handles. */
#ifndef VMSIM_ZIRCON_RIGHTS_H
#define VMSIM_ZIRCON_RIGHTS_H

#include <stdint.h>

typedef uint32_t zx_rights_t;

#define ZX_RIGHT_NONE 0u
#define ZX_RIGHT_DUPLICATE (1u << 0)
#define ZX_RIGHT_TRANSFER (1u << 1)
#define ZX_RIGHT_READ (1u << 2)
#define ZX_RIGHT_WRITE (1u << 3)
#define ZX_RIGHT_EXECUTE (1u << 4)
#define ZX_RIGHT_MAP (1u << 5)
#define ZX_RIGHT_GET_PROPERTY (1u << 6)
#define ZX_RIGHT_SET_PROPERTY (1u << 7)
#define ZX_RIGHT_ENUMERATE (1u << 8)
#define ZX_RIGHT_DESTROY (1u << 9)
#define ZX_RIGHT_SET_POLICY (1u << 10)
#define ZX_RIGHT_GET_POLICY (1u << 11)
#define ZX_RIGHT_SIGNAL (1u << 12)
#define ZX_RIGHT_SIGNAL_PEER (1u << 13)
#define ZX_RIGHT_WAIT (1u << 14)
#define ZX_RIGHT_INSPECT (1u << 15)
#define ZX_RIGHT_MANAGE_JOB (1u << 16)
#define ZX_RIGHT_MANAGE_PROCESS (1u << 17)
#define ZX_RIGHT_MANAGE_THREAD (1u << 18)
#define ZX_RIGHT_APPLY_PROFILE (1u << 19)
#define ZX_RIGHT_MANAGE_SOCKET (1u << 20)
#define ZX_RIGHT_OP_CHILDREN (1u << 21)
#define ZX_RIGHT_RESIZE (1u << 22)
#define ZX_RIGHT_ATTACH_VMO (1u << 23)
#define ZX_RIGHT_MANAGE_VMO (1u << 24)
#define ZX_RIGHT_SAME_RIGHTS (1u << 31)

#define ZX_RIGHTS_BASIC 0xC003u
#define ZX_RIGHTS_IO 0xCu
#define ZX_RIGHTS_PROPERTY 0xC0u
#define ZX_RIGHTS_POLICY 0xC00u

#define ZX_DEFAULT_VMO_RIGHTS 0xD0EFu
#define ZX_DEFAULT_VMAR_RIGHTS 0x208003u
#define ZX_DEFAULT_PROCESS_RIGHTS 0x6D3CFu
#define ZX_DEFAULT_JOB_RIGHTS 0x7DFCFu

#endif
