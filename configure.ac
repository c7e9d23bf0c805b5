AC_PREREQ([2.69])
AC_INIT([cdlkit], [0.1.0])
AC_CONFIG_SRCDIR([support/tcl/script.c])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
PKG_PROG_PKG_CONFIG

AC_ARG_WITH([tcl],
    [AS_HELP_STRING([--with-tcl=MODULE], [Tcl's name in pkg-config, such as tcl9.0 @<:@tcl@:>@])],
    [], [with_tcl=tcl])
PKG_CHECK_MODULES([TCL], [$with_tcl >= 8.6])
PKG_CHECK_MODULES([ARCHIVE], [libarchive >= 3.3 zlib])
PKG_CHECK_MODULES([CURL], [libcurl >= 7.66])
PKG_CHECK_MODULES([SODIUM], [libsodium >= 1.0.14])
PKG_CHECK_MODULES([NETTLE], [nettle >= 3.4])
PKG_CHECK_MODULES([JANSSON], [jansson >= 2.11])
PKG_CHECK_MODULES([CURSES], [ncursesw])
PKG_CHECK_MODULES([ELFUTILS], [libelf libdw >= 0.176])
AC_CHECK_LIB([stdc++], [__cxa_demangle], [AC_SUBST([DEMANGLER_LIBS], [-lstdc++])],
    [AC_MSG_ERROR([libstdc++ is needed to demangle the names of C++: install g++])])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [have_cmocka=yes], [have_cmocka=no])
AM_CONDITIONAL([HAVE_CMOCKA], [test "$have_cmocka" = yes])

# CHECK_RUN_TIME_TOOL(PROGRAM, OLDEST, USE) only warns: the programs may run on another machine.
AC_DEFUN([CHECK_RUN_TIME_TOOL], [
    AC_MSG_CHECKING([for $1 >= $2])
    found=$($1 --version 2>/dev/null | sed -n '1s/^[[^0-9]]*\([[0-9]][[0-9.]]*\).*/\1/p')
    AC_MSG_RESULT([${found:-no}])
    AS_VERSION_COMPARE([${found:-0}], [$2], [AC_MSG_WARN([$3 will need $1 $2 or later])])])
CHECK_RUN_TIME_TOOL([make], [4.2.1], [building firmware])
CHECK_RUN_TIME_TOOL([ninja], [1.9], [--generator=ninja])
CHECK_RUN_TIME_TOOL([patch], [2.7.6], [applying backports])

AC_ARG_ENABLE([werror],
    [AS_HELP_STRING([--enable-werror], [treat compiler warnings in the source as errors])])
AS_IF([test "$enable_werror" = yes], [WERROR=-Werror])
AC_SUBST([WERROR])

AC_ARG_WITH([zsh-completion],
    [AS_HELP_STRING([--with-zsh-completion=DIR],
        [where zsh looks for completion @<:@DATADIR/zsh/site-functions@:>@])],
    [zshcompletiondir=$withval], [zshcompletiondir='${datadir}/zsh/site-functions'])
AC_SUBST([zshcompletiondir])
AC_SUBST([bashcompletiondir], ['${datadir}/bash-completion/completions'])
AM_CONDITIONAL([CROSS_COMPILING], [test "$cross_compiling" = yes])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
