"""Compiles the Python package's own copy of the library. pyproject.toml describes the rest.

The copy is libvmsim and libvmsim-lab in one shared object. It is built without the autotools, so
that `pip install` needs only a compiler and the libraries' headers. CC, CPPFLAGS, CFLAGS and
LDFLAGS have their usual meanings.
"""
import os
import platform
import re
import shlex
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, PlatformError

VERSION = re.search(r"AC_INIT\(\[vmsim\], \[(.+?)\]", Path("configure.ac").read_text())[1]
FOLDERS = ["base", "vmcore", "handles", "vmo", "vmar", "sim", "trace", "lab", "python"]
RUNTIME_ONLY = "machine_trace.c"
VECTOR_FLAGS = {"search_avx2.c": ["-mavx2"], "search_avx512.c": ["-mavx512f"]}
ONLY_FOR = {"search_avx2.c": "x86_64", "search_avx512.c": "x86_64", "search_neon.c": "aarch64"}
MACHINE = platform.machine()

# Each pkg-config module, with the Debian package that has it.
LIBRARIES = {"json-c >= 0.14": "libjson-c-dev", "libarchive >= 3.4": "libarchive-dev",
             "zlib": "zlib1g-dev"}
HEADERS = {"stdio.h": "libc6-dev", "bsd/sys/tree.h": "libbsd-dev"}


def setting(name, default=""):
    return shlex.split(os.environ.get(name, default))


COMPILER = setting("CC") or ["cc"]
PKG_CONFIG = setting("PKG_CONFIG") or ["pkg-config"]


def succeeds(command, text=""):
    return subprocess.run(command, input=text, text=True, capture_output=True).returncode == 0


def missing_packages():
    """Without the tool that looks for a package, that package is listed too."""
    has_compiler, has_pkg_config = shutil.which(COMPILER[0]), shutil.which(PKG_CONFIG[0])
    preprocess = [*COMPILER, *setting("CPPFLAGS"), *setting("CFLAGS"), "-E", "-"]
    missing = ([] if has_compiler else ["gcc"]) + ([] if has_pkg_config else ["pkg-config"])
    missing += [package for header, package in HEADERS.items()
                if not (has_compiler and succeeds(preprocess, f"#include <{header}>\n"))]
    missing += [package for module, package in LIBRARIES.items()
                if not (has_pkg_config and succeeds([*PKG_CONFIG, "--exists", module]))]
    return missing


def check_host():
    if platform.system() != "Linux" or platform.architecture()[0] != "64bit":
        raise PlatformError("vmsim needs 64-bit Linux")
    if missing := missing_packages():
        raise PlatformError("vmsim cannot be built until some packages are installed. On Debian or "
                            f"Ubuntu, run: apt-get install {' '.join(missing)}")


def library_flags(kind):
    return shlex.split(subprocess.check_output([*PKG_CONFIG, kind, *LIBRARIES], text=True))


def sources():
    return sorted(path for folder in FOLDERS for path in Path(folder).rglob("*.c")
                  if path.name != RUNTIME_ONLY and ONLY_FOR.get(path.name, MACHINE) == MACHINE)


def run_compiler(*arguments):
    command = [*COMPILER, "-pthread", *setting("CFLAGS", "-O2"), *map(str, arguments)]
    if subprocess.run(command).returncode != 0:
        raise CompileError(f"this failed: {shlex.join(command)}")


class BuildLibrary(build_ext):
    def get_ext_filename(self, name):
        """ctypes loads the library, so its name has no tag for a version of Python."""
        return os.path.join(*name.split(".")) + ".so"

    def embed_plans(self):
        source = Path(self.build_temp, "bundled_plans.c")
        plans = sorted(Path("plans").glob("*.plan"))
        source.write_bytes(subprocess.check_output(["sh", "vmar/plan/embed", *plans]))
        return source

    def build_extension(self, extension):
        check_host()
        flags = ["-std=c11", "-fPIC", "-fvisibility=hidden", "-D_GNU_SOURCE", "-I.", "-Iinclude",
                 f'-DPACKAGE_VERSION="{VERSION}"', "-ffp-contract=off",
                 *(["-DHAVE_X86_VECTORS"] if MACHINE == "x86_64" else []),
                 *library_flags("--cflags"), *setting("CPPFLAGS")]

        def compile_file(source):
            output = Path(self.build_temp, "-".join(source.with_suffix(".o").parts[-3:]))
            run_compiler(*flags, *VECTOR_FLAGS.get(source.name, []), "-c", source, "-o", output)
            return output

        library = Path(self.get_ext_fullpath(extension.name))
        self.mkpath(self.build_temp)
        self.mkpath(str(library.parent))
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            objects = list(pool.map(compile_file, [*sources(), self.embed_plans()]))
        # With -Bsymbolic, this copy keeps to itself even in a process that has another libvmsim.
        run_compiler("-shared", "-Wl,-Bsymbolic", *setting("LDFLAGS"), "-o", library, *objects,
                     *library_flags("--libs"), "-lm", "-ldl")


setup(
    version=VERSION,
    ext_modules=[Extension("vmsim.libvmsim-lab", sources=[])],
    cmdclass={"build_ext": BuildLibrary},
    # One wheel serves every version of Python from that one on.
    options={"build": {"build_base": "build/py/setuptools"},
             "bdist_wheel": {"py_limited_api": "cp310"}},
)
