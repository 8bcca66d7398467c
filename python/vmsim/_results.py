"""Results become frames. They pass through a result file's JSON, so fields match the command's."""
import ctypes
import json
import os
from typing import Any, Iterable, NamedTuple, Union

import numpy
import pandas

from ._inputs import Path
from ._library import WriteFn, c_texts, from_c, lib, listed
from ._notes import Notes, UsageError

Row = dict[str, Any]


class Metric(NamedTuple):
    unit: str
    meaning: str


_UNITS = ("count", "bytes", "ratio", "nanoseconds", "bits", "mean")

METRICS = {from_c(metric[0].name): Metric(_UNITS[metric[0].unit], from_c(metric[0].meaning))
           for metric in listed(lib.vmsim_metric_at)}

_TYPES = {
    **{name: "Int64" if metric.unit in ("count", "bytes") else "float64"
       for name, metric in METRICS.items()},
    **dict.fromkeys(("input", "policy", "policy_name", "arch", "range", "version"), "string"),
    **dict.fromkeys(("seed", "range_bytes", "workload_seed"), "Int64"),
}
_TYPES_BY_CONTENT: dict[frozenset[type], str] = {
    frozenset([int]): "Int64", frozenset([float]): "float64", frozenset([int, float]): "float64",
    frozenset([str]): "string", frozenset([bool]): "boolean",
}
_PARAMETER_PREFIXES = {"parameters": "policy", "workload_parameters": "workload"}


def metrics() -> pandas.DataFrame:
    """Every metric's unit and meaning, by its name."""
    return pandas.DataFrame(list(METRICS.values()), index=pandas.Index(METRICS, name="metric"))


def rows_of(results: ctypes.c_void_p) -> list[Row]:
    parts: list[bytes] = []

    def keep(_context: int, text: int, size: int) -> bool:
        parts.append(ctypes.string_at(text, size))
        return True

    Notes().report(lib.vmsim_results_write(results, WriteFn(keep), None))
    document = json.loads(b"".join(parts))
    rows: list[Row] = document["runs"]
    _attach_curves(rows, document)
    return rows


def _attach_curves(rows: list[Row], document: Row) -> None:
    """A curve describes all of a policy's seeds, so only the first one's row has it."""
    curves = {(curve["input"], curve["policy"]):
              [(point["size_bytes"], curve["seeds"], point["failed_seeds"])
               for point in curve["points"]] for curve in document.get("space_curves", ())}
    for row in rows:
        if curve := curves.pop((row["input"], row["policy"]), None):
            row["space_curve"] = curve


def _type_of(values: list[Any]) -> str:
    """For a column that has no fixed type. A parameter may have both words and numbers."""
    kinds = set(map(type, values)) - {type(None)}
    return _TYPES_BY_CONTENT.get(frozenset(kinds), "object")


def _column(name: str, values: list[Any]) -> Any:
    dtype = _TYPES.get(name) or _type_of(values)
    if dtype == "Int64":
        return _whole_numbers(values)
    if dtype == "object":
        return pandas.Series([tuple(value) if isinstance(value, list) else value
                              for value in values], dtype=object)
    return numpy.array(values, dtype) if dtype == "float64" else pandas.array(values, dtype)


def _whole_numbers(values: list[Any]) -> Any:
    """Signed, so that differences come out right, unless some value needs all 64 bits.

    pandas would pass a list with a null in it through floats, which rounds large values.
    """
    if None in values:
        nulls, known = [value is None for value in values], [value or 0 for value in values]
    else:
        nulls, known = [False] * len(values), values
    data = numpy.array(known, "uint64" if max(known, default=0) >= 2**63 else "int64")
    return pandas.arrays.IntegerArray(data, numpy.array(nulls, bool))


def runs_frame(rows: list[Row]) -> pandas.DataFrame:
    for row in rows:
        row["policy_name"] = row["policy"].partition(":")[0]
        for field, prefix in _PARAMETER_PREFIXES.items():
            for name, value in (row.pop(field, None) or {}).items():
                row[f"{prefix}.{name}"] = value
    names = dict.fromkeys(("input", "policy", "seed"))
    for row in rows:
        names.update(row)
    return pandas.DataFrame({name: _column(name, [row.get(name) for row in rows])
                             for name in names})


def read_results(paths: Union[Path, Iterable[Path]], *more: Path) -> pandas.DataFrame:
    """Reads JSON result files as one frame, with the checks of `vmsim merge`.

    They are all the shards of one sweep, or files that repeat no run.
    """
    given = [paths] if isinstance(paths, (str, os.PathLike)) else list(paths)
    files = [os.fspath(path) for path in (*given, *more)]
    if not files:
        raise UsageError("read_results needs at least one file")
    notes = Notes()
    results = ctypes.c_void_p()
    try:
        status = lib.vmsim_results_read(c_texts(files), len(files), notes.callback, None,
                                        ctypes.byref(results))
        notes.report(status)
        rows = rows_of(results)
    finally:
        lib.vmsim_results_destroy(results)
    return runs_frame(rows)
