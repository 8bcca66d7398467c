/* Haiku has its kernel folder on the include path, so programs use either name. */
#include <kernel/OS.h>
