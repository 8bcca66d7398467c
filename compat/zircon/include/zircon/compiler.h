/* Fuchsia's names for the extensions of GCC and Clang. */
#ifndef VMSIM_ZIRCON_COMPILER_H
#define VMSIM_ZIRCON_COMPILER_H

/* NOLINTBEGIN(bugprone-reserved-identifier): the names are Fuchsia's. */

#ifndef __has_feature
#define __has_feature(feature) 0
#endif

#ifdef __cplusplus
#define __BEGIN_CDECLS extern "C" {
#define __END_CDECLS }
#else
#define __BEGIN_CDECLS
#define __END_CDECLS
#endif

#if defined(__cplusplus) && __cplusplus >= 201402L
#define __CONSTEXPR constexpr
#else
#define __CONSTEXPR
#endif

#ifdef __cpp_constinit
#define __CONSTINIT constinit
#else
#define __CONSTINIT
#endif

#define __ALIAS(name) __attribute__((__alias__(name)))
#define __ALIGNED(bytes) __attribute__((__aligned__(bytes)))
#define __ALLOC_SIZE(...) __attribute__((__alloc_size__(__VA_ARGS__)))
#define __ALWAYS_EMIT __attribute__((__used__))
#define __ALWAYS_INLINE __attribute__((__always_inline__))
#define __CONST __attribute__((__const__))
#define __DEPRECATE __attribute__((__deprecated__))
#define __EXPORT __attribute__((__visibility__("default")))
#define __FALLTHROUGH __attribute__((__fallthrough__))
#define __LEAF_FN __attribute__((__leaf__))
#define __LOCAL __attribute__((__visibility__("hidden")))
#define __MALLOC __attribute__((__malloc__))
#define __NONNULL(indexes) __attribute__((__nonnull__ indexes))
#define __NO_INLINE __attribute__((__noinline__))
#define __NO_RETURN __attribute__((__noreturn__))
#define __NO_UNIQUE_ADDRESS [[no_unique_address]]
#define __PACKED __attribute__((__packed__))
#define __PRINTFLIKE(format, first) __attribute__((__format__(__printf__, format, first)))
#define __PURE __attribute__((__pure__))
#define __SCANFLIKE(format, first) __attribute__((__format__(__scanf__, format, first)))
#define __SECTION(name) __attribute__((__section__(name)))
#define __THREAD __thread
#define __UNUSED __attribute__((__unused__))
#define __WARN_UNUSED_RESULT __attribute__((__warn_unused_result__))
#define __WEAK __attribute__((__weak__))
#define __WEAK_ALIAS(name) __attribute__((__weak__, __alias__(name)))

#define __ISCONSTANT(value) __builtin_constant_p(value)
#define __UNREACHABLE __builtin_unreachable()
#define __offsetof(type, member) __builtin_offsetof(type, member)

#ifndef likely
#define likely(x) __builtin_expect(!!(x), 1)
#endif
#ifndef unlikely
#define unlikely(x) __builtin_expect(!!(x), 0)
#endif

#define add_overflow(a, b, result) __builtin_add_overflow(a, b, result)
#define sub_overflow(a, b, result) __builtin_sub_overflow(a, b, result)
#define mul_overflow(a, b, result) __builtin_mul_overflow(a, b, result)

/* These only guide Fuchsia's own analysers and hardening, so here they are empty. */
#define __NO_SAFESTACK
#define __OWNER(type)
#define __POINTER(type)
#define __UNINITIALIZED
#define __WARN_UNUSED_CONSTRUCTOR
#define __TA_ACQUIRE(...)
#define __TA_ACQUIRED_AFTER(...)
#define __TA_ACQUIRED_BEFORE(...)
#define __TA_ACQUIRE_SHARED(...)
#define __TA_ASSERT(...)
#define __TA_ASSERT_SHARED(...)
#define __TA_CAPABILITY(name)
#define __TA_EXCLUDES(...)
#define __TA_GUARDED(lock)
#define __TA_NO_THREAD_SAFETY_ANALYSIS
#define __TA_RELEASE(...)
#define __TA_RELEASE_SHARED(...)
#define __TA_REQUIRES(...)
#define __TA_REQUIRES_SHARED(...)
#define __TA_RETURN_CAPABILITY(lock)
#define __TA_SCOPED_CAPABILITY
#define __TA_TRY_ACQUIRE(...)
#define __TA_TRY_ACQUIRE_SHARED(...)

/* NOLINTEND(bugprone-reserved-identifier) */

#endif
