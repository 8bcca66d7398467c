"""Turns the library's notes into warnings and exceptions."""
import inspect
import re
import warnings
from typing import Any, Mapping, NamedTuple, Optional

import pandas

from ._library import NoteFn, Status, from_c, lib

_LEVEL_NOTE, _LEVEL_ERROR = 0, 2
_MOST_ERRORS_SHOWN = 10
_WORKLOAD_PATH = re.compile(r"/proc/self/fd/\d+")


class Error(Exception):
    """An input is bad, or a run has failed.

    `input` and `line` say where, or are None. After a sweep, `runs` holds those that did finish.
    """
    input: Optional[str] = None
    line: Optional[int] = None
    runs: Optional[pandas.DataFrame] = None


class UsageError(Error, ValueError):
    """An option, a policy's text or some other argument is wrong."""


class Note(UserWarning):
    """An assumption that vmsim has made, or advice."""


class InputWarning(UserWarning):
    """Some of an input was left out."""


class _Message(NamedTuple):
    level: int
    input: Optional[str]
    line: Optional[int]
    text: str

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.input, self.line) if part)
        return f"{place}: {self.text}" if place else self.text


def _callers_level() -> int:
    """The `stacklevel` at which a warning names the first line outside this package."""
    frame, level = inspect.currentframe(), 0
    inner_packages = ("vmsim", "contextlib")
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in inner_packages:
        frame, level = frame.f_back, level + 1
    return level


class Notes:
    """Keeps notes from any thread, until the caller's own thread can raise them.

    `workloads` gives the name of each temporary file that holds a Python workload.
    """

    def __init__(self, workloads: Optional[Mapping[str, str]] = None) -> None:
        self._workloads = {} if workloads is None else workloads
        # A dict keeps the order, and drops the repeats from an input that is read twice.
        messages: dict[_Message, None] = {}

        def keep(_context: int, pointer: Any) -> None:
            note = pointer[0]
            source = note.input and from_c(note.input)
            messages[_Message(note.level, source, note.line or None, from_c(note.text))] = None

        self._messages = messages
        self.callback = NoteFn(keep)

    def _in_callers_terms(self, message: _Message) -> _Message:
        """A Python workload's lines are its calls, which follow the heading in its file."""
        def rename(text: str) -> str:
            return _WORKLOAD_PATH.sub(lambda path: self._workloads.get(path[0], path[0]), text)

        if message.input and rename(message.input) != message.input:
            call = message.line - 1 if message.line else 0
            message = message._replace(input=rename(message.input), line=call or None)
        return message._replace(text=rename(message.text))

    def discard(self, words: str) -> None:
        """Forgets the notes that have these words, because the package tells of that itself."""
        for message in [message for message in self._messages if words in message.text]:
            del self._messages[message]

    def report(self, status: int) -> None:
        """Warns of the notes so far, and raises an exception unless the status is OK."""
        messages = [self._in_callers_terms(message) for message in self._messages]
        self._messages.clear()
        errors = [message for message in messages if message.level == _LEVEL_ERROR]
        for message in messages:
            if message.level != _LEVEL_ERROR or status == Status.OK:
                category = Note if message.level == _LEVEL_NOTE else InputWarning
                warnings.warn(str(message), category, stacklevel=_callers_level())
        if status != Status.OK:
            raise _exception(status, errors)


def _exception(status: int, errors: list[_Message]) -> Exception:
    lines = [str(error) for error in errors[:_MOST_ERRORS_SHOWN]]
    if len(errors) > len(lines):
        lines.append(f"and {len(errors) - len(lines)} more")
    text = "\n".join(lines) or from_c(lib.vmsim_status_text(status))
    if status == Status.NO_MEMORY:
        return MemoryError(text)
    error = (UsageError if status in (Status.INVALID_ARGS, Status.NOT_FOUND) else Error)(text)
    if errors:
        error.input, error.line = errors[0].input, errors[0].line
    return error
