ACLOCAL_AMFLAGS = -I build-aux/m4

WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wpedantic -Wformat=2 -Wundef \
	-Wstrict-prototypes -Wmissing-prototypes -Wcast-qual -Wwrite-strings -Wvla
AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir) -I$(srcdir)/include \
	-I$(srcdir)/compat/haiku/include -I$(srcdir)/compat/mach/include \
	-I$(srcdir)/compat/rtems/include -I$(srcdir)/compat/zircon/include $(JSON_CFLAGS) \
	$(UNPACK_CFLAGS)
# A fused multiply-add rounds differently, so figures would depend on the CPU.
PORTABLE_CFLAGS = -std=c11 -ffp-contract=off -pthread -fvisibility=hidden $(WARNINGS) $(WERROR)
AM_CFLAGS = $(PORTABLE_CFLAGS) $(TUNING)

# Every object is position-independent, so the static libraries need no second compilation of it.
LTCOMPILE = $(LIBTOOL) $(AM_V_lt) --tag=CC --tag=disable-static $(LIBTOOLFLAGS) --mode=compile \
	$(COMPILE)

# For the linter and the strict compilers, which ./run starts in the source folder.
.PHONY: print-flags
print-flags:
	@echo -DPACKAGE_VERSION=\"$(VERSION)\" $(AM_CPPFLAGS) $(PORTABLE_CFLAGS) | sed 's, -I$(srcdir), -I.,g'

EXTRA_DIST = CONTRIBUTING.md LICENSE README.md docs examples run traces/record cluster/try-slurm .clang-format .clang-tidy

EXTRA_DIST += MANIFEST.in pyproject.toml setup.py python

# An editable install, or a test, leaves these among the package's sources.
dist-hook:
	find "$(distdir)/python" "$(distdir)/examples" -type d -exec chmod u+w {} +
	find "$(distdir)/python" "$(distdir)/examples" \
	    \( -name __pycache__ -o -name '*.egg-info' -o -name '*.so' \) -prune -exec rm -rf {} +

# The engine, which libvmsim and libvmsim-lab each hold a private copy of. It exports nothing.
noinst_LTLIBRARIES = libengine.la
libengine_la_LIBADD =
libengine_la_SOURCES =

# The engine with the policies and the public calls. The command and the tests link it directly.
noinst_LTLIBRARIES += libmachine.la
libmachine_la_LIBADD = libengine.la -ldl
libmachine_la_SOURCES =

include base/base.am
include vmcore/vmcore.am
include handles/handles.am
include vmo/vmo.am
include vmar/vmar.am
include sim/sim.am

LIBRARY_FLAGS = -version-info 0:0:0 -no-undefined -pthread
lib_LTLIBRARIES = libvmsim.la
libvmsim_la_SOURCES =
libvmsim_la_LIBADD = libmachine.la
libvmsim_la_LDFLAGS = $(LIBRARY_FLAGS)
pkginclude_HEADERS = include/vmsim/policy.h include/vmsim/types.h include/vmsim/vmsim.h \
	include/vmsim/dma.h include/vmsim/wait.h

pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = pkgconfig/vmsim.pc

# Hidden visibility does not keep an archive's internal names from clashing with a program's own.
# Joining its objects into one lets those names be made local.
install-exec-hook:
	for library in $(lib_LTLIBRARIES:.la=); do \
	    archive="$(DESTDIR)$(libdir)/$$library.a"; \
	    test -f "$$archive" || continue; \
	    $(LD) -r --whole-archive "$$archive" -o "$$archive.o" && \
	    $(OBJCOPY) --localize-hidden "$$archive.o" && rm "$$archive" && \
	    $(AR) crs "$$archive" "$$archive.o" && rm "$$archive.o" || exit 1; \
	done

# The readers and the lab.
noinst_LTLIBRARIES += liblab.la
liblab_la_LIBADD = $(JSON_LIBS) $(UNPACK_LIBS) -lm
liblab_la_SOURCES = base/clock.h base/json_builder.c base/json_builder.h \
	base/scratch.c base/scratch.h
liblab_la_SOURCES += base/proc_field.c base/proc_field.h
LAB_LIBS = liblab.la libmachine.la

# The policies come from libvmsim, so a program that uses both libraries has one set of them.
lib_LTLIBRARIES += libvmsim-lab.la
libvmsim_lab_la_SOURCES =
libvmsim_lab_la_LIBADD = liblab.la libengine.la libvmsim.la
libvmsim_lab_la_LDFLAGS = $(LIBRARY_FLAGS)
pkginclude_HEADERS += include/vmsim/lab.h
pkgconfig_DATA += pkgconfig/vmsim-lab.pc

include trace/trace.am
include lab/lab.am
include live/live.am
include cli/cli.am

dist_man_MANS = man/vmsim.1
dist_pkgdata_DATA = cluster/sweep.sbatch

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = completions/vmsim

tracedir = $(pkgdatadir)/traces
dist_trace_DATA = traces/README.md traces/gcc.strace traces/java.strace traces/jemalloc.strace \
	traces/node.strace traces/python.strace traces/tcmalloc.strace \
	traces/gcc.trace.zst traces/java.trace.zst traces/jemalloc.trace.zst \
	traces/node.trace.zst traces/python.trace.zst traces/tcmalloc.trace.zst

include tests/tests.am
include tests/failure/failure.am
include tests/fuzz/fuzz.am
include tests/fidelity/fidelity.am
include tests/model/model.am
include compat/compat.am
include bench/bench.am
