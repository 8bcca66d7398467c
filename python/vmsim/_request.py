"""What a policy is told. <vmsim/policy.h> has the full contract of each field.

The structs are copies, so a policy may keep them.
"""
from ctypes import Structure, c_bool, c_int, c_size_t, c_uint32, c_uint64, c_void_p
from enum import IntEnum, IntFlag
from typing import Any, NamedTuple, Optional, TypeVar

from ._library import UINT64_MAX, RawRange, fields

_Struct = TypeVar("_Struct", bound=Structure)


def copy_at(kind: type[_Struct], address: int) -> _Struct:
    source: Any = kind.from_address(address)
    return kind.from_buffer_copy(source)


class Kind(IntEnum):
    ANONYMOUS = 0
    FILE = 1
    SHARED = 2
    REGION = 3


class Prot(IntFlag):
    NONE = 0
    READ = 1
    WRITE = 2
    EXECUTE = 4


class Flags(IntFlag):
    """What a mapping's call asked for."""
    STACK = 1
    NO_RESERVE = 2
    SHARED = 4


class Range(NamedTuple):
    """The addresses from `start` up to, but not including, `end`."""
    start: int
    end: int

    @property
    def size(self) -> int:
        return self.end - self.start


class Fit(NamedTuple):
    """An address that satisfies a query, and the whole free range around it."""
    address: int
    gap: Range


class _Printable(Structure):
    def __repr__(self) -> str:
        names = (field[0].lstrip("_") for field in self._fields_)
        values = ", ".join(f"{name}={getattr(self, name)!r}" for name in names)
        return f"{type(self).__name__}({values})"


class Query(_Printable):
    """Asks for `size` free bytes at a multiple of `align`, wholly inside [low, high)."""
    _fields_ = fields(c_uint64, "size align low high")
    size: int
    align: int
    low: int
    high: int

    def __init__(self, size: int, align: int = 1, low: int = 0, high: int = UINT64_MAX) -> None:
        if not 0 <= size <= UINT64_MAX or not 0 < align <= UINT64_MAX or align & (align - 1):
            raise ValueError(f"a query cannot have the size {size} and the alignment {align}")
        # A limit that is worked out from an address may lie past either end, and must not wrap.
        super().__init__(size, align, min(max(low, 0), UINT64_MAX), min(max(high, 0), UINT64_MAX))

    def replace(self, *, size: Optional[int] = None, align: Optional[int] = None,
                low: Optional[int] = None, high: Optional[int] = None) -> "Query":
        """A copy with some fields changed."""
        return Query(self.size if size is None else size, self.align if align is None else align,
                     self.low if low is None else low, self.high if high is None else high)


class Slack(_Printable):
    """How a program gets an aligned block by mapping too much. All zeros for any other block."""
    _fields_ = fields(c_uint64, "align whole head keep lifetime")
    align: int
    whole: int
    head: int
    keep: int
    lifetime: int


class Foresight(_Printable):
    """What will become of one block. Time is counted in the input's calls."""
    _fields_ = [*fields(c_uint64, "space born lifetime size align final_size"),
                *fields(c_size_t, "index next"),
                *fields(c_bool, "ever_executable freed fixed in_region"), ("slack", Slack)]
    space: int
    born: int
    lifetime: int
    size: int
    align: int
    final_size: int
    index: int
    next: int
    ever_executable: bool
    freed: bool
    fixed: bool
    in_region: bool
    slack: Slack


class Kernel(_Printable):
    """What the model of Linux says of the process. Without that model it is all zeros."""
    _fields_ = [*fields(c_uint64, "window_end upward_base huge_page_size"),
                ("random_bits", c_uint32), *fields(c_bool, "bottom_up map_32bit"),
                ("_stack_room", RawRange)]
    window_end: int
    upward_base: int
    huge_page_size: int
    random_bits: int
    bottom_up: bool
    map_32bit: bool

    @property
    def stack_room(self) -> Range:
        return Range(self._stack_room.start, self._stack_room.end)


class Request(_Printable):
    """A block that needs an address. The answer must satisfy `query`."""
    _fields_ = [("query", Query), *fields(c_uint64, "hint offset"), ("_kind", c_int),
                ("compact", c_bool), *fields(c_uint32, "_prot _flags task tag"),
                ("file", c_uint64), ("_foresight", c_void_p)]
    query: Query
    hint: int
    offset: int
    compact: bool
    task: int
    tag: int
    file: int

    # This is set as the request is copied, because the pointer lasts only as long as the run.
    foresight: Optional[Foresight] = None

    @property
    def kind(self) -> Kind:
        return Kind(self._kind)

    @property
    def prot(self) -> Prot:
        return Prot(self._prot)

    @property
    def flags(self) -> Flags:
        return Flags(self._flags)
