/* Assertions that print a message and abort. Those with DEBUG follow NDEBUG, or ZX_ASSERT_LEVEL. */
#ifndef VMSIM_ZIRCON_ASSERT_H
#define VMSIM_ZIRCON_ASSERT_H

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <zircon/compiler.h>

#if defined(ZX_ASSERT_LEVEL)
#define ZX_DEBUG_ASSERT_IMPLEMENTED (ZX_ASSERT_LEVEL > 1)
#elif defined(NDEBUG)
#define ZX_DEBUG_ASSERT_IMPLEMENTED 0
#else
#define ZX_DEBUG_ASSERT_IMPLEMENTED 1
#endif

__NO_RETURN __PRINTFLIKE(1, 2) static inline void vmsim_zx_panic(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    abort();
}

#define ZX_PANIC(...) vmsim_zx_panic(__VA_ARGS__)

#define ZX_ASSERT(condition) ZX_ASSERT_MSG(condition, "%s", #condition)
#define ZX_ASSERT_MSG(condition, ...) \
    do { \
        if (!(condition)) { \
            fprintf(stderr, "%s:%d: assertion failed: ", __FILE__, __LINE__); \
            ZX_PANIC(__VA_ARGS__); \
        } \
    } while (0)

#define ZX_DEBUG_ASSERT(condition) ZX_DEBUG_ASSERT_MSG(condition, "%s", #condition)
#define ZX_DEBUG_ASSERT_MSG(condition, ...) \
    ZX_ASSERT_MSG(!ZX_DEBUG_ASSERT_IMPLEMENTED || (condition), __VA_ARGS__)

/* These may name things that exist only while debug assertions are on. */
#if ZX_DEBUG_ASSERT_IMPLEMENTED
#define ZX_DEBUG_ASSERT_COND(condition) ZX_ASSERT(condition)
#define ZX_DEBUG_ASSERT_MSG_COND(condition, ...) ZX_ASSERT_MSG(condition, __VA_ARGS__)
#else
#define ZX_DEBUG_ASSERT_COND(condition) ((void)0)
#define ZX_DEBUG_ASSERT_MSG_COND(condition, ...) ((void)0)
#endif

#endif
