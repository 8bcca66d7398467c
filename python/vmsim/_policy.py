"""Policies that are written in Python, and the C hooks that call them."""
import copy
import inspect
import numbers
import operator
from abc import ABC, abstractmethod
from ctypes import c_uint64, pointer
from typing import Any, Callable, ClassVar, Optional, Union

from ._library import (UINT64_MAX, ChooseFn, CopyFn, FinishFn, NoticeFn, PolicyConfig, RawPolicy,
                       RawRange, RefusesHintFn, Status, c_text)
from ._request import Foresight, Range, Request, copy_at
from ._view import View

Value = Union[float, str]


class Policy(ABC):
    """A placement policy. A subclass defines `choose`, and any other hook that it needs.

    The instance that you pass is a template. Each region of each run works on a deep copy of it, so
    `self` holds that region's state, and a fork copies that in turn. For runs that repeat, draw
    random numbers from the view.
    """

    name: str = ""
    """What results call it. By default that is the name of the class."""

    guard: int = 0
    """Free pages that the core keeps on each side of a block."""

    needs_foresight: ClassVar[bool] = False
    """Whether the input is read through first, so that each request has its `foresight`."""

    @abstractmethod
    def choose(self, view: View, request: Request) -> Optional[int]:
        """A free address that satisfies `request.query`, or None if there is no room."""

    def inserted(self, view: View, range: Range, gap: Range) -> None:
        """`range` has been taken out of the free range `gap`, whoever chose it."""

    def removed(self, view: View, range: Range, gap: Range) -> None:
        """`range` has been freed, and now lies in the free range `gap`."""

    def refuses_hint(self, view: View, request: Request) -> bool:
        """Whether to call `choose` even though the address that the program wants is free."""
        return False

    def finish(self, view: View) -> None:
        """The region is about to go."""

    def parameters(self) -> dict[str, Value]:
        """The values that results show, in the policy's name and in columns.

        By default they are the constructor's arguments that it keeps under the same names, if those
        are numbers or text.
        """
        names = [*inspect.signature(type(self)).parameters, *(["guard"] if self.guard else [])]
        values = {name: getattr(self, name, None) for name in names if name != "name"}
        return {name: _plain(value) for name, value in values.items()
                if isinstance(value, (str, numbers.Real))}


def _plain(value: Any) -> Value:
    """numpy's numbers would make a column of objects."""
    if isinstance(value, (bool, str)):
        return value
    return int(value) if isinstance(value, numbers.Integral) else float(value)


def name_of(policy: Policy) -> str:
    """The name has the form of a built-in policy's text."""
    values = (f":{name}={value}" for name, value in policy.parameters().items())
    return (policy.name or type(policy).__name__) + "".join(values)


# These are looked up once, because every placement needs them.
_request_in_place: Any = Request.from_address
_copy_request = Request.from_buffer_copy
_number_in_place = c_uint64.from_address
_OK = int(Status.OK)


def _request_at(address: int) -> Request:
    request = _copy_request(_request_in_place(address))
    if request._foresight:
        request.foresight = copy_at(Foresight, request._foresight)
    return request


def _as_address(policy: Policy, answer: Any) -> int:
    """Only what C cannot hold is refused here. The core checks the rest."""
    if isinstance(answer, bool) or not isinstance(answer, numbers.Integral):
        raise TypeError(f"{name_of(policy)}: choose returned {answer!r}, not an address or None")
    if not 0 <= operator.index(answer) <= UINT64_MAX:
        raise ValueError(f"{name_of(policy)}: choose returned {answer}, which is no address")
    return operator.index(answer)


class Hooks:
    """Presents one policy to the library. It must outlive the results that use it.

    No exception may pass into C, so each goes to `on_exception`. Only `choose` can fail a run. So
    after an exception no hook of that region is called again, and its next request fails.
    """

    def __init__(self, template: Policy, name: str,
                 on_exception: Callable[[BaseException], None]) -> None:
        if not 0 <= template.guard < 2**32:
            raise ValueError(f"{name}: guard must be a number of pages below 2**32")
        self.stopped = False
        self._template = template
        self._on_exception = on_exception
        # The key is the address of the region's state in C, which is otherwise unused.
        self._regions: dict[int, tuple[Policy, View]] = {}
        self._broken: set[int] = set()
        raw = RawPolicy(version=RawPolicy.VERSION, name=c_text(name), summary=b"", state_size=1,
                        flags=RawPolicy.NEEDS_FORESIGHT if template.needs_foresight else 0,
                        choose=ChooseFn(self._choose), finish=FinishFn(self._finish),
                        copy=CopyFn(self._copy))
        # A hook that does nothing would still cost a call into Python.
        for notice in filter(self._is_defined, ("inserted", "removed")):
            setattr(raw, notice, NoticeFn(self._notice(notice)))
        if self._is_defined("refuses_hint"):
            raw.refuses_hint = RefusesHintFn(self._refuses_hint)
        self.config = PolicyConfig(policy=pointer(raw), guard_pages=template.guard)

    def close(self) -> None:
        """The callbacks refer back to this object, which would keep it until a full collection."""
        del self.config

    def _is_defined(self, hook: str) -> bool:
        return getattr(type(self._template), hook) is not getattr(Policy, hook)

    def _region(self, state: int, view: int) -> tuple[Policy, View]:
        if state not in self._regions:
            self._regions[state] = copy.deepcopy(self._template), View(view)
        return self._regions[state]

    def _break(self, state: int, exception: BaseException) -> None:
        self._broken.add(state)
        self._on_exception(exception)

    def _guarded(self, state: int, hook: Callable[[], object]) -> object:
        """What the hook returns, or None if the region is broken or the sweep has been stopped."""
        try:
            return None if self.stopped or state in self._broken else hook()
        except BaseException as exception:
            self._break(state, exception)
            return None

    def _choose(self, state: int, view_address: int, request: int, result: int) -> int:
        """This runs for every placement, so it spares itself the cost of `_guarded`."""
        if self.stopped or state in self._broken:
            return Status.BAD_STATE
        try:
            policy, view = self._regions.get(state) or self._region(state, view_address)
            answer = policy.choose(view, _request_at(request))
            if answer is None:
                return Status.NO_SPACE
            if type(answer) is not int or not 0 <= answer <= UINT64_MAX:
                answer = _as_address(policy, answer)
            _number_in_place(result).value = answer
            return _OK
        except BaseException as exception:
            self._break(state, exception)
            return Status.BAD_STATE

    def _notice(self, name: str) -> Callable[[int, int, RawRange, RawRange], None]:
        def notice(state: int, view_address: int, taken: RawRange, gap: RawRange) -> None:
            def call() -> None:
                policy, view = self._region(state, view_address)
                hook = getattr(policy, name)
                hook(view, Range(taken.start, taken.end), Range(gap.start, gap.end))
            self._guarded(state, call)
        return notice

    def _refuses_hint(self, state: int, view_address: int, request: int) -> bool:
        def call() -> bool:
            policy, view = self._region(state, view_address)
            return bool(policy.refuses_hint(view, _request_at(request)))
        return self._guarded(state, call) is not False

    def _copy(self, state: int, view_address: int, original: int) -> int:
        def call() -> None:
            if original in self._regions:
                self._regions[state] = copy.deepcopy(self._regions[original][0]), View(view_address)
        if original in self._broken:
            self._broken.add(state)
        self._guarded(state, call)
        return Status.OK

    def _finish(self, state: int, _view_address: int) -> None:
        if state in self._regions:
            policy, view = self._regions.pop(state)
            self._guarded(state, lambda: policy.finish(view))
            view._close()
        self._broken.discard(state)
