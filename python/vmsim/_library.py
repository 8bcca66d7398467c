"""The C library, and the parts of <vmsim/lab.h> that the package uses.

Each struct mirrors the C type that its docstring names; tests/test_layout.py checks that.
A call through `lib` releases the interpreter's lock.
"""
import ctypes
import itertools
from ctypes import (CFUNCTYPE, POINTER, Structure, c_bool, c_char_p, c_double, c_int, c_size_t,
                    c_uint32, c_uint64, c_void_p)
from enum import IntEnum
from pathlib import Path
from typing import Any, Callable, Iterator

UINT64_MAX = 2**64 - 1
MAX_PARAMS = 8


class Status(IntEnum):
    OK = 0
    INVALID_ARGS = 1
    BAD_STATE = 5
    NO_MEMORY = 6
    NO_SPACE = 7
    NOT_FOUND = 9


def fields(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class RawNote(Structure):
    """vmsim_note_t"""
    _fields_ = [("level", c_int), ("input", c_char_p), ("line", c_uint64), ("text", c_char_p)]


class Metric(Structure):
    """vmsim_metric_t"""
    _fields_ = [("name", c_char_p), ("unit", c_int), ("meaning", c_char_p)]


class Placed(Structure):
    """vmsim_placed_t"""
    _fields_ = fields(c_uint64, "event address size") + fields(c_bool, "failed")


class Sample(Structure):
    """vmsim_sample_t"""
    _fields_ = fields(c_uint64, "event space mappings mapped_bytes span_bytes largest_hole_bytes "
                                "page_table_bound_bytes page_table_bytes")


class RawRange(Structure):
    """vmsim_range_t"""
    _fields_ = fields(c_uint64, "start end")


class Rectangle(Structure):
    """vmsim_rectangle_t"""
    _fields_ = [("range", RawRange), *fields(c_uint64, "born died ranges mapped_bytes"),
                ("prot", c_uint32), ("kind", c_int), ("placed", c_bool)]


class HistoryInfo(Structure):
    """The start of vmsim_history_info_t"""
    _fields_ = fields(c_uint64, "space events point_stride picture_stride")


class Bits(Structure):
    """vmsim_bits_t"""
    _fields_ = [*fields(c_double, "bits low high"), ("collisions", c_uint64),
                ("lower_bound", c_bool)]


class EntropyObject(Structure):
    """vmsim_entropy_object_t"""
    _fields_ = (fields(c_uint64, "event size samples")
                + fields(POINTER(Bits), "address given_previous"))


class RecordList(Structure):
    """vmsim_record_list_t, from python/record_list.h"""
    _fields_ = [("bytes", c_void_p), *fields(c_size_t, "size capacity"), ("incomplete", c_bool)]


ChooseFn = CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p, c_void_p)
NoticeFn = CFUNCTYPE(None, c_void_p, c_void_p, RawRange, RawRange)
FinishFn = CFUNCTYPE(None, c_void_p, c_void_p)
CopyFn = CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p)
RefusesHintFn = CFUNCTYPE(c_bool, c_void_p, c_void_p, c_void_p)


class RawPolicy(Structure):
    """vmsim_policy_t"""
    VERSION = 2
    NEEDS_FORESIGHT = 1
    _fields_ = [("version", c_uint32), *fields(c_char_p, "name summary"), ("params", c_void_p),
                *fields(c_size_t, "param_count state_size"), ("choose", ChooseFn),
                *fields(NoticeFn, "inserted removed"), ("finish", FinishFn), ("flags", c_uint32),
                ("copy", CopyFn), ("refuses_hint", RefusesHintFn)]


class PolicyConfig(Structure):
    """vmsim_policy_config_t"""
    _fields_ = [("policy", POINTER(RawPolicy)), ("params", c_uint64 * MAX_PARAMS),
                ("guard_pages", c_uint64)]


NoteFn = CFUNCTYPE(None, c_void_p, POINTER(RawNote))
WriteFn = CFUNCTYPE(c_bool, c_void_p, c_void_p, c_size_t)
ProgressFn = CFUNCTYPE(None, c_void_p, c_double)
RectangleFn = CFUNCTYPE(None, c_void_p, POINTER(Rectangle))

_OUT = POINTER(c_void_p)

# Each function's result, and then its parameters.
_PROTOTYPES: dict[str, list[Any]] = {
    "version": [c_char_p],
    "status_text": [c_char_p, c_int],
    "policy_at": [POINTER(RawPolicy), c_size_t],
    "policy_any_at": [POINTER(RawPolicy), c_size_t],
    "metric_at": [POINTER(Metric), c_size_t],
    "workload_exists": [c_bool, c_char_p],
    "sweep_create": [c_int, NoteFn, c_void_p, _OUT],
    "sweep_destroy": [None, c_void_p],
    "sweep_add_inputs": [c_int, c_void_p, POINTER(c_char_p), c_size_t],
    "sweep_add_policies": [c_int, c_void_p, c_char_p],
    "sweep_add_config": [c_int, c_void_p, c_char_p, POINTER(PolicyConfig)],
    "sweep_set": [c_int, c_void_p, c_char_p, c_char_p],
    "sweep_input": [c_char_p, c_void_p, c_size_t],
    "sweep_policy": [c_char_p, c_void_p, c_size_t],
    "sweep_on_placement": [None, c_void_p, c_void_p, POINTER(RecordList)],
    "sweep_on_sample": [None, c_void_p, c_void_p, POINTER(RecordList)],
    "sweep_on_progress": [None, c_void_p, ProgressFn, c_void_p],
    "sweep_run": [c_int, c_void_p, _OUT],
    "sweep_entropy": [c_int, c_void_p, _OUT],
    "sweep_cancel": [None, c_void_p],
    "results_read": [c_int, POINTER(c_char_p), c_size_t, NoteFn, c_void_p, _OUT],
    "results_write": [c_int, c_void_p, WriteFn, c_void_p],
    "results_at": [c_void_p, c_void_p, c_size_t],
    "results_destroy": [None, c_void_p],
    "run_history": [c_int, c_void_p, _OUT],
    "history_info": [POINTER(HistoryInfo), c_void_p],
    "history_visit": [None, c_void_p, c_uint64, RectangleFn, c_void_p],
    "entropy_at": [POINTER(EntropyObject), c_void_p, c_size_t],
    "entropy_destroy": [None, c_void_p],
    "record_list_clear": [None, POINTER(RecordList)],
}


def _load() -> ctypes.CDLL:
    path = Path(__file__).with_name("libvmsim-lab.so")
    try:
        library = ctypes.CDLL(str(path))
    except OSError as error:
        advice = ("on Debian or Ubuntu it needs libjson-c5, libarchive13 and zlib1g"
                  if path.exists() else "run 'pip install .' in the source folder to build it")
        raise ImportError(f"cannot load vmsim's library: {error}; {advice}") from None
    for name, (result, *parameters) in _PROTOTYPES.items():
        function = getattr(library, f"vmsim_{name}")
        function.restype, function.argtypes = result, parameters
    return library


lib = _load()


def listed(function: Callable[..., Any], *arguments: Any) -> Iterator[Any]:
    """What a function of an index gives, up to its first null."""
    return itertools.takewhile(bool, (function(*arguments, i) for i in itertools.count()))


def c_text(text: str) -> bytes:
    """A NUL would end the text early in C, and so name something else."""
    if "\0" in text:
        raise ValueError(f"{text!r} has a NUL in it")
    return text.encode(errors="surrogateescape")


def c_texts(texts: list[str]) -> "ctypes.Array[c_char_p]":
    return (c_char_p * len(texts))(*map(c_text, texts))


def from_c(text: bytes) -> str:
    return text.decode(errors="surrogateescape")
