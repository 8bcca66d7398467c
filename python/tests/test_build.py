"""The message for a missing build dependency. python/tests/installs tries the builds that work."""
import os
import subprocess
import sys


def test_missing_packages_are_named(source, tmp_path):
    build = [sys.executable, "setup.py", "build_ext", "-b", tmp_path, "-t", tmp_path]
    result = subprocess.run(build, cwd=source, capture_output=True, text=True,
                            env={**os.environ, "PKG_CONFIG_LIBDIR": str(tmp_path)})
    assert result.returncode != 0
    assert "apt-get install libjson-c-dev libarchive-dev zlib1g-dev" in result.stderr
