"""Inputs as the caller gives them, and as the library takes them."""
import inspect
import itertools
import os
import tempfile
from contextlib import ExitStack
from typing import Callable, Container, Iterable, Union

from ._library import c_text, lib
from ._notes import UsageError

Calls = Union[Iterable[str], Callable[[], Iterable[str]]]
Path = Union[str, "os.PathLike[str]"]


class Workload:
    """Calls from Python under a name. `calls` is an iterable, or a function that returns one."""

    def __init__(self, name: str, calls: Calls) -> None:
        self.name = name
        self.calls = calls


Input = Union[Path, Workload, Calls]
Inputs = Union[Input, Iterable[Input]]


def unused_name(name: str, taken: Container[str]) -> str:
    unused, number = name, 1
    while unused in taken:
        number += 1
        unused = f"{name}#{number}"
    return unused


def _is_input(item: object) -> bool:
    if isinstance(item, str):
        return os.path.exists(item) or lib.vmsim_workload_exists(c_text(item))
    return isinstance(item, (os.PathLike, Workload))


def _as_list(inputs: Inputs) -> list[Input]:
    """A generator may yield calls, or inputs as Path.glob does. Its first item tells which."""
    if isinstance(inputs, (str, os.PathLike, Workload)) or callable(inputs):
        return [inputs]
    if not inspect.isgenerator(inputs):
        return list(inputs)
    first = list(itertools.islice(inputs, 1))
    items = itertools.chain(first, inputs)
    return list(items) if first and _is_input(first[0]) else [Workload(inputs.__name__, items)]


class InputFiles(ExitStack):
    """The text of each input for the library. Closing it removes the temporary files.

    A Python workload is generated once, into a temporary trace, so that every run sees the same
    calls and none needs the interpreter.
    """

    def __init__(self) -> None:
        super().__init__()
        self.texts: list[str] = []
        self.workloads: dict[str, str] = {}

    def add(self, inputs: Inputs) -> None:
        for item in _as_list(inputs):
            if isinstance(item, (str, os.PathLike)):
                self.texts.append(os.fspath(item))
            elif isinstance(item, Workload):
                self._generate(item)
            else:
                self._generate(Workload(getattr(item, "__name__", "workload"), item))

    def can_be_read_twice(self) -> bool:
        return not any(text == "-" or (os.path.exists(text) and not os.path.isfile(text))
                       for text in self.texts)

    def _generate(self, workload: Workload) -> None:
        name = unused_name(workload.name, [*self.texts, *self.workloads.values()])
        # The file has no name in its folder, so not even a killed process leaves it behind.
        file = self.enter_context(tempfile.TemporaryFile("w", encoding="utf-8"))
        file.write("vmsim-trace 2\n")
        number = 0
        calls = workload.calls() if callable(workload.calls) else workload.calls
        for number, call in enumerate(calls, start=1):
            if not isinstance(call, str) or "\n" in call.rstrip("\n"):
                raise UsageError(f"{name}:{number}: {call!r} is not one call from vmsim.calls")
            file.write(call.rstrip("\n") + "\n")
        if number == 0:
            raise UsageError(f"{name}: there are no calls; a generator can be used only once")
        file.flush()
        path = f"/proc/self/fd/{file.fileno()}"
        self.texts.append(path)
        self.workloads[path] = name
