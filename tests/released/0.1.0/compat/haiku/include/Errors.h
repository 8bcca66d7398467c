/* The statuses of BeOS and Haiku that programs using areas name. */
#ifndef VMSIM_HAIKU_ERRORS_H
#define VMSIM_HAIKU_ERRORS_H

#include <limits.h>

#define B_OK 0
#define B_NO_ERROR 0
#define B_ERROR (-1)

#define B_NO_MEMORY INT_MIN
#define B_PERMISSION_DENIED (INT_MIN + 2)
#define B_BAD_VALUE (INT_MIN + 5)
#define B_NAME_NOT_FOUND (INT_MIN + 7)
#define B_WOULD_BLOCK (INT_MIN + 11)
#define B_NOT_ALLOWED (INT_MIN + 15)
#define B_BAD_TEAM_ID (INT_MIN + 0x1103)
#define B_BAD_ADDRESS (INT_MIN + 0x1301)
#define B_ENTRY_NOT_FOUND (INT_MIN + 0x6003)
#define B_NOT_SUPPORTED (INT_MIN + 0x702B)

#endif
