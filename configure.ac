AC_PREREQ([2.69])
AC_INIT([reusectl], [0.2.0])
AC_CONFIG_SRCDIR([cli/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE
AM_PROG_AR
AC_PROG_RANLIB
AC_PROG_SED
AC_SUBST([ARFLAGS], [cr])
AM_CONDITIONAL([NATIVE], [test "$cross_compiling" = no])

AC_ARG_ENABLE([werror],
    [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])],
    [], [enable_werror=no])
AC_ARG_ENABLE([sanitizer],
    [AS_HELP_STRING([--enable-sanitizer=LIST],
        [build with -fsanitize=LIST (address,undefined or thread) and without jemalloc])],
    [], [enable_sanitizer=no])

WARNING_CFLAGS="-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes \
-Wmissing-prototypes -Wold-style-definition -Wformat=2 -Wundef -Wvla -Wwrite-strings \
-Wpointer-arith"
dnl Messages are cut to the size of their buffers on purpose.
AC_MSG_CHECKING([whether $CC warns of truncation by snprintf])
saved_CFLAGS=$CFLAGS
CFLAGS="$CFLAGS -Werror -Wformat -Wformat-truncation"
AC_COMPILE_IFELSE([AC_LANG_PROGRAM()],
    [AC_MSG_RESULT([yes]); WARNING_CFLAGS="$WARNING_CFLAGS -Wno-format-truncation"],
    [AC_MSG_RESULT([no])])
CFLAGS=$saved_CFLAGS
AS_IF([test "$enable_werror" = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])
AC_SUBST([WARNING_CFLAGS])

AS_IF([test "$enable_sanitizer" = yes], [enable_sanitizer=address,undefined])
AS_IF([test "$enable_sanitizer" != no],
    [SANITIZER_CFLAGS="-fsanitize=$enable_sanitizer -fno-sanitize-recover=all"
     SANITIZER_CFLAGS="$SANITIZER_CFLAGS -fno-omit-frame-pointer"
     AC_DEFINE([SANITIZED], [1], [Define in a build with a sanitizer.])])
AC_SUBST([SANITIZER_CFLAGS])
AM_CONDITIONAL([SANITIZED], [test "$enable_sanitizer" != no])

dnl NEED(header, library, function, Debian package)
AC_DEFUN([NEED],
    [AC_CHECK_HEADER([$1],
        [AC_CHECK_LIB([$2], [$3], [LIBS="-l$2 $LIBS"], [missing="$missing $4"])],
        [missing="$missing $4"])])

missing=
AC_CHECK_FUNC([argp_parse], [], [AC_MSG_ERROR([reusectl needs argp, from the GNU C library])])
AC_CHECK_FUNC([sigabbrev_np], [], [AC_MSG_ERROR([reusectl needs the GNU C library 2.32 or later])])
AC_CHECK_FUNCS([_Fork])
AC_SEARCH_LIBS([dlopen], [dl])
NEED([math.h], [m], [log1p], [libc6-dev])
NEED([sqlite3.h], [sqlite3], [sqlite3_open_v2], [libsqlite3-dev])
NEED([numa.h], [numa], [numa_available], [libnuma-dev])
NEED([libelf.h], [elf], [elf_begin], [libelf-dev])
NEED([elfutils/libdw.h], [dw], [dwarf_begin], [libdw-dev])
NEED([urcu/urcu-memb.h], [urcu-memb], [urcu_memb_call_rcu], [liburcu-dev])
allocator="the sanitizer's"
AS_IF([test "$enable_sanitizer" = no],
    [NEED([jemalloc/jemalloc.h], [jemalloc], [mallctl], [libjemalloc-dev])
     AC_DEFINE([HAVE_JEMALLOC], [1], [Define if jemalloc is the allocator.])
     allocator=jemalloc])
AS_IF([test -n "$missing"],
    [AC_MSG_ERROR([libraries are missing. On Debian or Ubuntu: sudo apt-get install$missing])])
LIBS="$LIBS -lurcu-common"
AC_CHECK_DECL([SQLITE_DBCONFIG_TRUSTED_SCHEMA], [],
    [AC_MSG_ERROR([reusectl needs SQLite 3.31 or later])], [#include <sqlite3.h>])

dnl Only `make check` needs these.
MISSING_FOR_TESTS=
AC_CHECK_LIB([cmocka], [_cmocka_run_group_tests], [:], [MISSING_FOR_TESTS=" libcmocka-dev"])
dnl NEED_TOOL(variable, program, Debian package)
AC_DEFUN([NEED_TOOL],
    [AC_PATH_PROG([$1], [$2])
     AS_IF([test -z "$$1"], [MISSING_FOR_TESTS="$MISSING_FOR_TESTS $3"])])
NEED_TOOL([BATS], [bats], [bats])
NEED_TOOL([JQ], [jq], [jq])
NEED_TOOL([PGREP], [pgrep], [procps])
NEED_TOOL([PKG_CONFIG], [pkg-config], [pkgconf])
NEED_TOOL([SQLITE3], [sqlite3], [sqlite3])
NEED_TOOL([XMLLINT], [xmllint], [libxml2-utils])
AC_SUBST([MISSING_FOR_TESTS])
AM_CONDITIONAL([CAN_TEST], [test -z "$MISSING_FOR_TESTS"])

dnl Automake refuses linker flags among libraries, unless they come from here.
AC_SUBST([START_GROUP], [-Wl,--start-group])
AC_SUBST([END_GROUP], [-Wl,--end-group])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT

AS_IF([test -z "$MISSING_FOR_TESTS"], [tests="make check"],
    [tests="need: sudo apt-get install$MISSING_FOR_TESTS"])
AC_MSG_RESULT([
    $PACKAGE_STRING

    prefix:              $prefix
    compiler:            $CC $CFLAGS
    warnings as errors:  $enable_werror
    sanitizer:           $enable_sanitizer
    allocator:           $allocator
    tests:               $tests
])
