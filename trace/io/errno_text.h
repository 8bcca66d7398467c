/* The text of a system error, for notes that must read the same under any locale of the host's. */
#ifndef TRACE_IO_ERRNO_TEXT_H
#define TRACE_IO_ERRNO_TEXT_H

#include <locale.h>
#include <string.h>

/* What strerror gives in the C locale. It is safe to call from several threads. */
static inline const char *errno_text(int error)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) {
        return "out of memory";
    }
    const char *text = strerror_l(error, plain);
    freelocale(plain);
    return text;
}

#endif
