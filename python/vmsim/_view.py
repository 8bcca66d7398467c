"""A policy's read-only view of one region's gaps."""
from ctypes import (POINTER, PYFUNCTYPE, Structure, byref, c_bool, c_double, c_size_t, c_uint32,
                    c_uint64, c_void_p)
from typing import Any, Iterator, NoReturn, Optional

from ._library import UINT64_MAX, RawRange, fields
from ._request import Fit, Foresight, Kernel, Query, Range, copy_at

# These calls are too short to be worth releasing the interpreter's lock, and PYFUNCTYPE keeps it.
_NumberFn = PYFUNCTYPE(c_uint64, c_void_p, c_uint64)


class RawFit(Structure):
    """vmsim_fit_t"""
    _fields_ = [("address", c_uint64), ("gap", RawRange)]


class ViewCalls(Structure):
    """vmsim_view_calls_t. A Python policy has no need of the calls that manage memory."""
    _fields_ = [
        *fields(c_void_p, "lowest_fit highest_fit"),
        ("random_below", _NumberFn),
        *fields(c_void_p, "allocate release"),
        ("stack_gap_start", _NumberFn),
        ("foresight_at", PYFUNCTYPE(c_void_p, c_void_p, c_size_t)),
        ("report_chance", PYFUNCTYPE(None, c_void_p, c_double, c_bool)),
        ("report_uniform", PYFUNCTYPE(None, c_void_p, POINTER(Query), c_uint64)),
        ("wants_chance", PYFUNCTYPE(c_bool, c_void_p)),
        ("count_fits", PYFUNCTYPE(c_uint64, c_void_p, POINTER(Query))),
        ("study", c_void_p),
    ]


class RawView(Structure):
    """vmsim_view_t"""
    _fields_ = [*fields(c_void_p, "calls params"),
                *fields(c_uint64, "low high used_ranges used_bytes page_size huge_page_size"),
                ("address_bits", c_uint32), ("mmap_base", c_uint64), ("kernel", c_void_p)]


class _Gone:
    """Stands in for memory that the library has freed."""

    def __getattr__(self, name: str) -> NoReturn:
        raise RuntimeError("this view's region is gone; use only the view that a hook is given")

    def __call__(self, *arguments: object) -> NoReturn:
        self.__getattr__("")


class _Field:
    """A number in the C view, read when it is asked for."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, view: "View", owner: type) -> int:
        value: int = getattr(view._raw, self._name) if view else self
        return value


def _search_at(address: int) -> Any:
    """With no types for the parameters, ctypes passes pointers on in half the time."""
    search: Any = PYFUNCTYPE(c_bool)(address)
    search.argtypes = None
    return search


def _not_a_query(query: object) -> TypeError:
    return TypeError(f"a search takes a vmsim.Query, such as request.query, not {query!r}")


def _unsigned(number: int) -> int:
    if not 0 <= number <= UINT64_MAX:
        raise ValueError(f"{number} is not from 0 to 2**64 - 1")
    return number


class View:
    """The gaps of one region, as <vmsim/policy.h> describes them. Policies place in [low, high)."""
    low = _Field()
    high = _Field()
    used_ranges = _Field()
    used_bytes = _Field()
    page_size = _Field()
    huge_page_size = _Field()
    address_bits = _Field()
    mmap_base = _Field()

    def __init__(self, address: int) -> None:
        self._address = address
        self._raw: Any = RawView.from_address(address)
        self._calls: Any = ViewCalls.from_address(self._raw.calls)
        # Most policies search for every request, so all that a search needs is looked up once.
        self._lowest: Any = _search_at(self._calls.lowest_fit)
        self._highest: Any = _search_at(self._calls.highest_fit)
        self._fit = RawFit()
        self._fit_pointer = byref(self._fit)
        self._view_pointer = byref(self._raw)

    def _close(self) -> None:
        self._raw = self._calls = self._lowest = self._highest = _Gone()

    def __deepcopy__(self, memo: object) -> "View":
        """A policy that has kept its view can still be copied for a fork."""
        return self

    @property
    def kernel(self) -> Kernel:
        return copy_at(Kernel, self._raw.kernel)

    def lowest_fit(self, query: Query) -> Optional[int]:
        """The lowest address that satisfies the query, or None."""
        if not isinstance(query, Query):
            raise _not_a_query(query)
        found = self._lowest(self._view_pointer, byref(query), self._fit_pointer)
        return self._fit.address if found else None

    def highest_fit(self, query: Query) -> Optional[int]:
        if not isinstance(query, Query):
            raise _not_a_query(query)
        found = self._highest(self._view_pointer, byref(query), self._fit_pointer)
        return self._fit.address if found else None

    def fits(self, query: Query, *, from_top: bool = False) -> Iterator[Fit]:
        """Each gap that can satisfy the query, with the first address in it that does."""
        search = self.highest_fit if from_top else self.lowest_fit
        while (address := search(query)) is not None:
            gap = Range(self._fit.gap.start, self._fit.gap.end)
            yield Fit(address, gap)
            query = query.replace(high=gap.start) if from_top else query.replace(low=gap.end)

    def count_fits(self, query: Query) -> int:
        """How many addresses satisfy the query. It visits every gap within the limits."""
        return int(self._calls.count_fits(self._address, byref(query)))

    def random_below(self, bound: int) -> int:
        """Uniform in [0, bound), from the run's seed."""
        return int(self._calls.random_below(self._address, _unsigned(bound)))

    def stack_gap_start(self, address: int) -> Optional[int]:
        """Where Linux's gap under a stack starts, if a stack is the next mapping above."""
        start: int = self._calls.stack_gap_start(self._address, _unsigned(address))
        return None if start == UINT64_MAX else start

    def foresight_at(self, index: int) -> Optional[Foresight]:
        """The input's blocks in order of birth. None past the last, or without foresight."""
        address = self._calls.foresight_at(self._address, _unsigned(index))
        return copy_at(Foresight, address) if address else None

    def report_chance(self, chance: float, *, exact: bool = True) -> None:
        """Reports the chance of the address that `choose` is about to give, for choice_bits."""
        self._calls.report_chance(self._address, chance, exact)

    def report_uniform(self, query: Query, most: int = UINT64_MAX) -> None:
        """Reports an address drawn uniformly from the lowest `most` that satisfy the query."""
        self._calls.report_uniform(self._address, byref(query), _unsigned(most))

    def wants_chance(self) -> bool:
        """Whether to work out a chance that is costly. If not, report nothing."""
        return bool(self._calls.wants_chance(self._address))
