ACLOCAL_AMFLAGS = -I build-aux/m4

WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wpedantic -Wformat=2 -Wundef \
	-Wstrict-prototypes -Wmissing-prototypes -Wcast-qual -Wwrite-strings -Wvla
AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir) -I$(srcdir)/include \
	-I$(srcdir)/compat/haiku/include -I$(srcdir)/compat/mach/include \
	-I$(srcdir)/compat/rtems/include -I$(srcdir)/compat/zircon/include $(JSON_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -fvisibility=hidden $(WARNINGS) $(WERROR)

# For the linter and the strict compilers, which ./run starts in the source folder.
.PHONY: print-flags
print-flags:
	@echo -DPACKAGE_VERSION=\"$(VERSION)\" $(AM_CPPFLAGS) $(AM_CFLAGS) | sed 's, -I$(srcdir), -I.,g'

# The engine. The command and the tests link it directly, to reach its internal names.

noinst_LTLIBRARIES = libengine.la
libengine_la_LIBADD = -ldl
libengine_la_SOURCES = \
	vmcore/arch.c \
	vmcore/arch.h \
	vmcore/arith.h \
	vmcore/core.c \
	vmcore/core.h \
	vmcore/descriptor.h \
	vmcore/frames.c \
	vmcore/frames.h \
	vmcore/list.h \
	vmcore/mmu.c \
	vmcore/mmu.h \
	vmcore/nearest.c \
	vmcore/nearest.h \
	vmcore/number.c \
	vmcore/number.h \
	vmcore/page_table.c \
	vmcore/page_table.h \
	vmcore/pool.c \
	vmcore/pool.h \
	vmcore/rng.h \
	vmcore/status.c \
	vmcore/tlb.h \
	handles/handle_table.c \
	handles/handle_table.h \
	handles/object.c \
	handles/object.h \
	vmo/access.c \
	vmo/child.c \
	vmo/inspect.c \
	vmo/move.c \
	vmo/object.c \
	vmo/owner.h \
	vmo/page.c \
	vmo/page.h \
	vmo/page_list.c \
	vmo/page_list.h \
	vmo/range_ops.c \
	vmo/reclaim.c \
	vmo/vmo.h \
	vmar/census.c \
	vmar/census.h \
	vmar/fault.c \
	vmar/mapping.c \
	vmar/operate.c \
	vmar/operate.h \
	vmar/placement.c \
	vmar/placement.h \
	vmar/placer.c \
	vmar/placer.h \
	vmar/rebacking.c \
	vmar/rebacking.h \
	vmar/region.c \
	vmar/space.c \
	vmar/space.h \
	vmar/space_check.c \
	vmar/tree.h \
	vmar/vmar.h \
	vmar/index/lanes_memmove.h \
	vmar/index/range_check.c \
	vmar/index/range_edit.c \
	vmar/index/range_index.h \
	vmar/index/range_node.h \
	vmar/index/range_query.c \
	vmar/index/search_portable.c \
	vmar/index/search_template.h \
	vmar/policy/best_fit.c \
	vmar/policy/buddy.c \
	vmar/policy/builtin.h \
	vmar/policy/candidates.c \
	vmar/policy/candidates.h \
	vmar/policy/clustered.c \
	vmar/policy/defect.c \
	vmar/policy/defect.h \
	vmar/policy/first_fit.c \
	vmar/policy/gap_set.c \
	vmar/policy/gap_set.h \
	vmar/policy/haiku.c \
	vmar/policy/linux.c \
	vmar/policy/next_fit.c \
	vmar/policy/plugin.c \
	vmar/policy/plugin.h \
	vmar/policy/random.c \
	vmar/policy/registry.c \
	vmar/policy/segregated.c \
	vmar/policy/top_down.c \
	vmar/policy/worst_fit.c \
	vmar/policy/xnu.c \
	vmar/policy/zircon.c \
	sim/window/host.c \
	sim/window/host.h \
	sim/window/window.c \
	sim/window/window.h \
	sim/machine/access_calls.c \
	sim/machine/handle_calls.c \
	sim/machine/list_calls.c \
	sim/machine/machine.c \
	sim/machine/machine.h \
	sim/machine/open_memory.c \
	sim/machine/process.c \
	sim/machine/transfer.c \
	sim/machine/vmar_calls.c \
	sim/machine/vmo_calls.c \
	sim/machine/vmo_create_calls.c \
	sim/machine/window_calls.c

# Only these two files are built for vector units, and they run only where the CPU has them.
if X86_64
AM_CPPFLAGS += -DHAVE_X86_VECTORS
noinst_LTLIBRARIES += libavx2.la libavx512.la
libengine_la_LIBADD += libavx2.la libavx512.la
libavx2_la_SOURCES = vmar/index/search_avx2.c
libavx2_la_CFLAGS = $(AM_CFLAGS) -mavx2
libavx512_la_SOURCES = vmar/index/search_avx512.c
libavx512_la_CFLAGS = $(AM_CFLAGS) -mavx512f
endif

LIBRARY_FLAGS = -version-info 0:0:0 -no-undefined -pthread
lib_LTLIBRARIES = libvmsim.la
libvmsim_la_SOURCES =
libvmsim_la_LIBADD = libengine.la
libvmsim_la_LDFLAGS = $(LIBRARY_FLAGS)
pkginclude_HEADERS = include/vmsim/policy.h include/vmsim/types.h include/vmsim/vmsim.h

pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = pkgconfig/vmsim.pc

# The interfaces. Telling a read fault from a write fault is written for x86-64 hosts only.
if X86_64
lib_LTLIBRARIES += libvmsim-runtime.la libvmsim-zircon.la
pkginclude_HEADERS += include/vmsim/jemalloc.h include/vmsim/runtime.h
pkgconfig_DATA += pkgconfig/vmsim-runtime.pc pkgconfig/vmsim-zircon.pc
zircon_HEADERS = \
	compat/zircon/include/zircon/errors.h \
	compat/zircon/include/zircon/process.h \
	compat/zircon/include/zircon/rights.h \
	compat/zircon/include/zircon/status.h \
	compat/zircon/include/zircon/syscalls.h \
	compat/zircon/include/zircon/types.h
zircon_syscalls_HEADERS = compat/zircon/include/zircon/syscalls/object.h
endif

libvmsim_runtime_la_SOURCES = \
	compat/runtime/faults.c \
	compat/runtime/faults.h \
	compat/runtime/io.c \
	compat/runtime/listing.h \
	compat/runtime/machine.c \
	compat/runtime/next.c \
	compat/runtime/output.h \
	compat/runtime/recorder.c \
	compat/runtime/runtime.h \
	compat/runtime/signals.c \
	compat/runtime/streams.c \
	vmcore/number.c
# With -fexceptions, the clean-up for a cancelled fread costs nothing until it happens.
libvmsim_runtime_la_CFLAGS = $(AM_CFLAGS) -fexceptions
libvmsim_runtime_la_LIBADD = libvmsim.la -ldl
libvmsim_runtime_la_LDFLAGS = $(LIBRARY_FLAGS)

zircondir = $(includedir)/vmsim-zircon/zircon
zircon_syscallsdir = $(zircondir)/syscalls
libvmsim_zircon_la_SOURCES = \
	compat/zircon/handle.c \
	compat/zircon/info.c \
	compat/zircon/process.c \
	compat/zircon/property.c \
	compat/zircon/records.c \
	compat/zircon/records.h \
	compat/zircon/shim.c \
	compat/zircon/shim.h \
	compat/zircon/startup.c \
	compat/zircon/status.c \
	compat/zircon/vmar.c \
	compat/zircon/vmo.c \
	compat/zircon/vmo_op.c
libvmsim_zircon_la_LIBADD = libvmsim-runtime.la libvmsim.la
libvmsim_zircon_la_LDFLAGS = $(LIBRARY_FLAGS)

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

# The command.

noinst_LIBRARIES = libreplay.a
libreplay_a_SOURCES = \
	sim/metrics/gauge.c \
	sim/metrics/gauge.h \
	sim/metrics/metrics.c \
	sim/metrics/metrics.h \
	sim/metrics/page_set.c \
	sim/metrics/page_set.h \
	sim/metrics/placed_set.c \
	sim/metrics/placed_set.h \
	sim/metrics/statistics.c \
	sim/metrics/statistics.h \
	sim/metrics/timeline.c \
	sim/metrics/timeline.h \
	sim/metrics/timeline_curves.c \
	sim/metrics/timeline_curves.h \
	sim/metrics/timeline_picture.c \
	sim/metrics/timeline_picture.h \
	sim/metrics/timeline_pieces.c \
	sim/metrics/timeline_pieces.h \
	sim/metrics/tlb_model.c \
	sim/metrics/tlb_model.h \
	sim/replay/listing.c \
	sim/replay/listing.h \
	sim/replay/replay.c \
	sim/replay/replay.h \
	sim/replay/siting.c \
	sim/replay/siting.h \
	sim/replay/stage.c \
	sim/replay/stage.h \
	sim/replay/touch.c \
	sim/replay/touch.h \
	sim/sweep/entropy.c \
	sim/sweep/entropy.h \
	sim/sweep/parallel.c \
	sim/sweep/parallel.h \
	sim/sweep/progress.c \
	sim/sweep/progress.h \
	sim/sweep/relay.c \
	sim/sweep/relay.h \
	sim/sweep/run.h \
	sim/sweep/spool.c \
	sim/sweep/spool.h \
	sim/sweep/sweep.c \
	sim/sweep/sweep.h \
	sim/report/csv.c \
	sim/report/format.c \
	sim/report/format.h \
	sim/report/journal.c \
	sim/report/journal.h \
	sim/report/json.c \
	sim/report/json_read.c \
	sim/report/json_run.h \
	sim/report/merge.c \
	sim/report/merge.h \
	sim/report/report.h \
	sim/report/result_file.c \
	sim/report/result_file.h \
	sim/report/table.c
REPLAY_LIBS = libreplay.a libengine.la $(JSON_LIBS) $(UNPACK_LIBS) -lm

bin_PROGRAMS = vmsim
vmsim_SOURCES = \
	sim/cli/commands.c \
	sim/cli/commands.h \
	sim/cli/complain.c \
	sim/cli/complain.h \
	sim/cli/host_memory.c \
	sim/cli/host_memory.h \
	sim/cli/inputs.c \
	sim/cli/inputs.h \
	sim/cli/main.c \
	sim/cli/options.c \
	sim/cli/options.h \
	sim/cli/output_check.c \
	sim/cli/output_check.h \
	sim/cli/output_file.c \
	sim/cli/output_file.h \
	sim/cli/policy_list.c \
	sim/cli/policy_list.h \
	sim/cli/results_output.c \
	sim/cli/results_output.h
vmsim_LDADD = $(REPLAY_LIBS) $(ALLOCATOR_LIBS)
EXTRA_vmsim_DEPENDENCIES = libreplay.a libengine.la

include sim/trace/trace.am
include sim/record/record.am

dist_man_MANS = man/vmsim.1
dist_pkgdata_DATA = cluster/sweep.sbatch

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = completions/vmsim

tracedir = $(pkgdatadir)/traces
dist_trace_DATA = traces/README.md traces/gcc.strace traces/java.strace traces/jemalloc.strace \
	traces/node.strace traces/python.strace traces/tcmalloc.strace

EXTRA_DIST = CONTRIBUTING.md LICENSE README.md docs examples run traces/record cluster/try-slurm .clang-format .clang-tidy

include tests/tests.am
include tests/failure/failure.am
include tests/fuzz/fuzz.am
include tests/model/model.am
include sim/report/html/html.am
include tests/policies.am
include tests/replay.am
include sim/workload/workload.am

include tests/record.am
include bench/bench.am

if X86_64
include compat/haiku/haiku.am
include compat/mach/mach.am
include compat/rtems/rtems.am
endif
