"""One vmsim_sweep_t, and running sweeps so that Ctrl-C can stop them."""
import numbers
import os
import threading
import time
from ctypes import byref, c_void_p
from typing import Any, Iterable, Mapping, Optional, Sequence

from ._library import ProgressFn, RecordList, Status, c_text, c_texts, from_c, lib, listed
from ._notes import Notes
from ._policy import Hooks, Policy
from ._progress import ProgressBar

_POLL_SECONDS = 0.1
_SECONDS_TO_STOP = 1.0


def _option_text(name: str, value: Any) -> str:
    """A range is a pair of numbers, and any other sequence is a list of values."""
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if not isinstance(value, Iterable):
        return str(value)
    items = list(value)
    if name == "range" and len(items) == 2 and not any(map(_is_whole_range, items)):
        return "-".join(_option_text(name, item) for item in items)
    return ",".join(_option_text(name, item) for item in items)


def _is_whole_range(item: object) -> bool:
    return "-" in item if isinstance(item, str) else not isinstance(item, numbers.Number)


class Sweep:
    """Owns a sweep and its product, which is results or entropy, until it is closed."""

    def __init__(self, notes: Notes, inputs: list[str], measures_entropy: bool = False) -> None:
        self.handle = c_void_p()
        self.product = c_void_p()
        self.records = RecordList()
        self.status: int = Status.OK
        self.exception: Optional[BaseException] = None
        self.share_done = 0.0
        self.finished = threading.Event()
        self._measures_entropy = measures_entropy
        self._notes = notes
        self._inputs = inputs
        self._hooks: list[Hooks] = []
        self._on_progress: object = None
        self._thread: Optional[threading.Thread] = None
        notes.report(lib.vmsim_sweep_create(notes.callback, None, byref(self.handle)))

    def configure(self, options: Mapping[str, Any]) -> None:
        """An option that is None keeps its default."""
        self._notes.report(
            lib.vmsim_sweep_add_inputs(self.handle, c_texts(self._inputs), len(self._inputs)))
        for name, value in options.items():
            if value is not None:
                self._notes.report(lib.vmsim_sweep_set(
                    self.handle, c_text(name.replace("_", "-")), c_text(_option_text(name, value))))

    def inputs(self) -> list[str]:
        return [from_c(text) for text in listed(lib.vmsim_sweep_input, self.handle)]

    def policies(self) -> list[str]:
        return [from_c(text) for text in listed(lib.vmsim_sweep_policy, self.handle)]

    def add_text(self, text: str) -> list[str]:
        """Returns the names of the policies that are new."""
        known = len(self.policies())
        self._notes.report(lib.vmsim_sweep_add_policies(self.handle, c_text(text)))
        return self.policies()[known:]

    def add_python(self, policy: Policy, name: str) -> None:
        """Threads would only fight over the interpreter's lock, so the sweep then has one job."""
        hooks = Hooks(policy, name, self._keep_exception)
        self._hooks.append(hooks)
        self._notes.report(lib.vmsim_sweep_add_config(self.handle, c_text(name), hooks.config))
        self._notes.report(lib.vmsim_sweep_set(self.handle, b"jobs", b"1"))

    def keep_placements(self) -> None:
        lib.vmsim_sweep_on_placement(self.handle, lib.vmsim_record_list_add_placement, self.records)

    def keep_samples(self) -> None:
        lib.vmsim_sweep_on_sample(self.handle, lib.vmsim_record_list_add_sample, self.records)

    def watch_progress(self) -> None:
        def keep(_context: int, share: float) -> None:
            self.share_done = share
        self._on_progress = ProgressFn(keep)
        lib.vmsim_sweep_on_progress(self.handle, self._on_progress, None)

    def start(self) -> None:
        """Python handles signals only between its own steps, so C gets a thread to itself."""
        def work() -> None:
            run = lib.vmsim_sweep_entropy if self._measures_entropy else lib.vmsim_sweep_run
            self.status = run(self.handle, byref(self.product))
            self.finished.set()
        self._thread = threading.Thread(target=work, name="vmsim sweep", daemon=True)
        self._thread.start()

    def cancel(self) -> None:
        for hooks in self._hooks:
            hooks.stopped = True
        lib.vmsim_sweep_cancel(self.handle)

    def close(self) -> None:
        """A sweep that is stuck, as on an idle pipe, is left to clean up when it can."""
        if self._thread is None or self.finished.is_set():
            self._destroy()
        else:
            threading.Thread(target=self._destroy, name="vmsim clean-up", daemon=True).start()

    def _keep_exception(self, exception: BaseException) -> None:
        """An ordinary one costs only its run. One like SystemExit stops the sweep."""
        if isinstance(exception, Exception):
            self.exception = self.exception or exception
        else:
            self.exception = exception
            self.cancel()

    def _destroy(self) -> None:
        if self._thread:
            self.finished.wait()
        destroy = lib.vmsim_entropy_destroy if self._measures_entropy else lib.vmsim_results_destroy
        destroy(self.product)
        lib.vmsim_sweep_destroy(self.handle)
        lib.vmsim_record_list_clear(self.records)
        for hooks in self._hooks:
            hooks.close()
        self._hooks.clear()
        self._on_progress = None
        self.exception = None


def run_together(sweeps: Sequence[Sweep], shows_progress: bool) -> None:
    """Waits for all of them. Ctrl-C, or an exit from within a policy, stops all and is raised."""
    bar = ProgressBar()
    started: list[Sweep] = []
    try:
        for sweep in sweeps:
            if shows_progress:
                sweep.watch_progress()
            started.append(sweep)
            sweep.start()
        for sweep in sweeps:
            while not sweep.finished.wait(_POLL_SECONDS):
                _raise_exit(sweeps)
                if shows_progress:
                    bar.draw(min(other.share_done for other in sweeps))
        _raise_exit(sweeps)
    except BaseException:
        _stop(started)
        raise
    finally:
        bar.erase()


def _raise_exit(sweeps: Sequence[Sweep]) -> None:
    for sweep in sweeps:
        if sweep.exception and not isinstance(sweep.exception, Exception):
            raise sweep.exception


def _stop(sweeps: Sequence[Sweep]) -> None:
    deadline = time.monotonic() + _SECONDS_TO_STOP
    for sweep in sweeps:
        sweep.cancel()
    for sweep in sweeps:
        sweep.finished.wait(max(deadline - time.monotonic(), 0))
