"""Replay programs' memory calls under placement policies, and get the results in pandas.

    runs = vmsim.compare("app.trace", ["linux", "zircon:entropy=8+16"], seeds=10)
    vmsim.summarize(runs, "peak_page_table_bytes", baseline="linux")

`vmsim.plot` draws the results, and `vmsim.calls` makes workloads. docs/python.md is the manual.
"""
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from . import calls
from ._experiments import compare, entropy, fit, history, placements, replay, samples
from ._inputs import Workload
from ._library import lib as _lib
from ._notes import Error, InputWarning, Note, UsageError
from ._policy import Policy
from ._request import Fit, Flags, Foresight, Kernel, Kind, Prot, Query, Range, Request, Slack
from ._results import metrics, read_results
from ._statistics import failure_curve, summarize
from ._view import View

__version__: str = _lib.vmsim_version().decode()

__all__ = [
    "Error", "Fit", "Flags", "Foresight", "InputWarning", "Kernel", "Kind", "Note", "Policy",
    "Prot", "Query", "Range", "Request", "Slack", "UsageError", "View", "Workload", "calls",
    "compare", "entropy", "failure_curve", "fit", "history", "metrics", "placements", "plot",
    "read_results", "replay", "samples", "summarize",
]


def _import_on_first_use(name: str) -> ModuleType:
    """matplotlib is slow to load, and most sweeps draw nothing."""
    if name != "plot":
        raise AttributeError(f"module 'vmsim' has no attribute '{name}'")
    return import_module("vmsim.plot")


if TYPE_CHECKING:
    from . import plot
else:
    __getattr__ = _import_on_first_use
