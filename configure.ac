AC_PREREQ([2.69])
AC_INIT([vmsim], [0.2.0])
AC_CONFIG_SRCDIR([include/vmsim/vmsim.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([build-aux/m4])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability -Wno-override])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_AWK
: "${AR_FLAGS=cr}" "${ARFLAGS=cr}"
AC_SUBST([ARFLAGS])
AM_PROG_AR
AC_CHECK_TOOL([OBJCOPY], [objcopy])
LT_INIT([pic-only])

AS_CASE([$host_os], [linux*], [], [AC_MSG_ERROR([vmsim runs on Linux only])])
AC_CHECK_SIZEOF([void *])
AS_IF([test "$ac_cv_sizeof_void_p" != 8], [AC_MSG_ERROR([vmsim needs a 64-bit host])])
AM_CONDITIONAL([X86_64], [test "$host_cpu" = x86_64])
AM_CONDITIONAL([ARM64], [test "$host_cpu" = aarch64])

AC_CHECK_HEADER([bsd/sys/tree.h], [],
    [AC_MSG_ERROR([libbsd's headers are missing (Debian: libbsd-dev)])])
PKG_CHECK_MODULES([JSON], [json-c >= 0.14])
PKG_CHECK_MODULES([UNPACK], [libarchive >= 3.4 zlib])
# A static link needs the libraries behind libarchive too.
UNPACK_STATIC_LIBS=`$PKG_CONFIG --static --libs libarchive zlib`
AC_SUBST([UNPACK_STATIC_LIBS])
PKG_CHECK_MODULES([CHECK], [check >= 0.13], [have_check=yes],
    [have_check=no; AC_MSG_WARN([Check is missing, so 'make check' will fail])])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])

AC_ARG_VAR([CHART_JS], [Chart.js 3 as one script, to embed in the HTML report])
: "${CHART_JS:=/usr/share/javascript/chart.js/chart.min.js}"
AS_IF([test -r "$CHART_JS"], [],
    [AC_MSG_ERROR([Chart.js is not at $CHART_JS (Debian: libjs-chart.js; or set CHART_JS)])])

# Their headers are not ours to warn about.
JSON_CFLAGS=`echo " $JSON_CFLAGS" | sed 's/ -I/ -isystem /g'`

AC_ARG_WITH([allocator],
    [AS_HELP_STRING([--with-allocator=jemalloc|tcmalloc|system],
        [the command's malloc; the libraries never link one (default: jemalloc if present)])],
    [], [PKG_CHECK_EXISTS([jemalloc], [with_allocator=jemalloc], [with_allocator=system])])
AS_CASE([$with_allocator],
    [jemalloc], [PKG_CHECK_MODULES([ALLOCATOR], [jemalloc])],
    [tcmalloc], [PKG_CHECK_MODULES([ALLOCATOR], [libtcmalloc_minimal])],
    [system], [],
    [AC_MSG_ERROR([--with-allocator takes jemalloc, tcmalloc or system])])

# On x86, gcc clears any struct of over 80 bytes with "rep stos", which is slow to start. A replay
# clears several for each line, and memset takes a fraction of the time.
AC_MSG_CHECKING([whether $CC can leave the clearing of structs to memset])
users_cflags=$CFLAGS
TUNING=-mstringop-strategy=libcall
CFLAGS="$CFLAGS -Werror $TUNING"
AC_COMPILE_IFELSE([AC_LANG_SOURCE([int tuned;])],
    [AC_MSG_RESULT([yes])], [AC_MSG_RESULT([no]); TUNING=])
CFLAGS=$users_cflags
AC_SUBST([TUNING])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AS_IF([test "$enable_werror" = yes], [WERROR=-Werror])
AC_SUBST([WERROR])

AC_CONFIG_FILES([Makefile pkgconfig/vmsim.pc pkgconfig/vmsim-runtime.pc pkgconfig/vmsim-zircon.pc
    pkgconfig/vmsim-lab.pc pkgconfig/vmsim-mach.pc pkgconfig/vmsim-haiku.pc pkgconfig/vmsim-rtems.pc])
AC_OUTPUT
