"""The tests use whichever vmsim package is installed, and the command in $VMSIM as their judge."""
import json
import os
import subprocess
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("agg")


@pytest.fixture(scope="session")
def source():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def command(source):
    """Runs the command with --format json, and gives what it prints."""
    def run(*arguments):
        program = os.environ.get("VMSIM", source / "build/vmsim")
        output = subprocess.check_output([program, *map(str, arguments), "--format", "json"])
        return json.loads(output or "null")
    return run
