# Each folder lists its own files in a local.am. The layers below admin/ make one
# archive, so a program links only the objects, and needs only the libraries, that it uses.

AM_CPPFLAGS = -I$(srcdir) -D_GNU_SOURCE -DPKGDATADIR='"$(pkgdatadir)"' \
	-DPKGLIBEXECDIR='"$(pkglibexecdir)"' \
	$(TCL_CFLAGS) $(ARCHIVE_CFLAGS) $(CURL_CFLAGS) $(SODIUM_CFLAGS) $(NETTLE_CFLAGS) $(JANSSON_CFLAGS) \
	$(ELFUTILS_CFLAGS)
AM_CFLAGS = -std=c11 -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes $(WERROR)
ARFLAGS = cr

bin_PROGRAMS =
pkglibexec_PROGRAMS =
check_PROGRAMS =
CLEANFILES =
noinst_LIBRARIES = libcdlkit.a
libcdlkit_a_SOURCES =
EXTRA_DIST = LICENSE debian/changelog debian/control debian/copyright debian/rules debian/source \
	debian/cdlkit.lintian-overrides doc pyproject.toml quickstart templates tests tools

dist_doc_DATA = README.md CHANGELOG.md
manualdir = $(docdir)/doc
manual_DATA = doc/README.md
guidedir = $(docdir)/doc/guide
guide_DATA = $(wildcard $(srcdir)/doc/guide/*.*)
referencedir = $(docdir)/doc/reference
reference_DATA = $(wildcard $(srcdir)/doc/reference/*.*)
internalsdir = $(docdir)/doc/internals
internals_DATA = $(wildcard $(srcdir)/doc/internals/*.*)

# Whole directories are distributed above, so drop what building or testing left in them.
dist-hook:
	cd "$(distdir)" && chmod -R u+w . && rm -f $(check_PROGRAMS) && \
	find . \( -name __pycache__ -o -name .deps -o -name .dirstamp -o -name '*.o' \) \
		-prune -exec rm -rf {} +

include support/local.am
include support/c/local.am
include support/tcl/local.am
include repository/database/local.am
include repository/patch/local.am
include repository/diff/local.am
include repository/meta/local.am
include repository/epk/local.am
include repository/receipt/local.am
include repository/transaction/local.am
include repository/change/local.am
include repository/backport/local.am
include repository/index/local.am
include cdl/lang/local.am
include cdl/config/local.am
include cdl/infer/local.am
include cdl/savefile/local.am
include cdl/policy/local.am
include cdl/query/local.am
include cdl/repair/local.am
include cdl/migrate/local.am
include cdl/xref/local.am
include cdl/lint/local.am
include cdl/diff/local.am
include cdl/project/local.am
include cdl/workspace/local.am
include builder/toolchain/doctor/local.am
include builder/plan/local.am
include builder/generate/local.am
include builder/inputs/local.am
include builder/jobs/local.am
include builder/store/local.am
include builder/cache/local.am
include builder/run/local.am
include builder/image/local.am
include builder/image/elf/local.am
include builder/image/sbom/local.am
include admin/report/local.am
include admin/report/image/local.am
include admin/cli/local.am
include admin/ecosconfig/local.am
include admin/menu/local.am
include admin/lsp/local.am
include admin/ecosadmin/local.am
include admin/ecoscache/local.am
include admin/ecosimage/local.am
include templates/local.am
include tests/local.am
