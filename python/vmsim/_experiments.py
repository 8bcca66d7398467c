"""The calls that replay inputs.

An input is a path, a workload's text such as "churn:live=100", a generator of `vmsim.calls`, or a
`vmsim.Workload`. A policy is its text, or an instance of `vmsim.Policy`. `options` are the
command's, with `_` for `-`. `progress` shows a bar; by default, on a terminal or in a notebook.
"""
import ctypes
from typing import Any, Optional

import numpy
import pandas

from ._inputs import Input, Inputs
from ._library import (UINT64_MAX, Bits, Placed, RecordList, RectangleFn, Sample, Status, from_c,
                       lib, listed)
from ._notes import Notes, UsageError
from ._request import Kind, Prot
from ._study import OnePolicy, Policies, study


def _names(policy_at: Any) -> list[str]:
    return [from_c(policy[0].name) for policy in listed(policy_at)]


def _one_run(options: dict[str, Any], seed: int) -> dict[str, Any]:
    if "seeds" in options or "shard" in options:
        raise UsageError("this makes one run; vmsim.compare takes seeds and shards")
    return {**options, "seed": seed}


def compare(inputs: Inputs, policies: Optional[Policies] = None, seeds: int = 1, *,
            progress: Optional[bool] = None, **options: Any) -> pandas.DataFrame:
    """A row for each input, policy and seed. By default it runs the built-in online policies."""
    policies = _names(lib.vmsim_policy_at) if policies is None else policies
    with study(inputs, policies, {"seeds": seeds, **options}) as runs:
        return runs.make_runs(progress)


def fit(inputs: Inputs, policies: Optional[Policies] = None, seeds: int = 1, *,
        progress: Optional[bool] = None, **options: Any) -> pandas.DataFrame:
    """The rows of `compare`, with the smallest space in which each run fails no request."""
    policies = _names(lib.vmsim_policy_any_at) if policies is None else policies
    return compare(inputs, policies, seeds, progress=progress, **{"space": "curve", **options})


def replay(input: Input, policy: OnePolicy, seed: int = 1, *,
           progress: Optional[bool] = None, **options: Any) -> pandas.DataFrame:
    """The row of one run."""
    with study(input, policy, _one_run(options, seed)) as run:
        run.only_sweep()
        return run.make_runs(progress)


def _records_frame(records: RecordList, kind: type[ctypes.Structure]) -> pandas.DataFrame:
    """The columns are copies, so the frame outlives the list."""
    if records.incomplete:
        raise MemoryError("there is not enough memory for a row for each call")
    data = (ctypes.c_char * records.size).from_address(records.bytes) if records.size else b""
    table = numpy.frombuffer(data, numpy.dtype(kind))
    return pandas.DataFrame({name: table[name].astype(bool if name == "failed" else "int64")
                             for name in table.dtype.names})


def placements(input: Input, policy: OnePolicy, seed: int = 1, *,
               progress: Optional[bool] = None, **options: Any) -> pandas.DataFrame:
    """A row for each request to the policy. `address` is null where it found no room."""
    with study(input, policy, _one_run(options, seed)) as run:
        sweep = run.only_sweep()
        sweep.keep_placements()
        run.only_row(progress)
        frame = _records_frame(sweep.records, Placed)
    return frame.assign(address=frame["address"].astype("Int64").mask(frame["failed"]))


def samples(input: Input, policy: OnePolicy, seed: int = 1, *,
            progress: Optional[bool] = None, **options: Any) -> pandas.DataFrame:
    """A time series: after each memory call, the figures of the address space that made it."""
    with study(input, policy, _one_run(options, seed)) as run:
        sweep = run.only_sweep()
        sweep.keep_samples()
        row = run.only_row(progress)
        frame = _records_frame(sweep.records, Sample)
    tables = frame["page_table_bytes"].astype("Int64")
    if row["peak_page_table_bytes"] is None:
        tables[:] = pandas.NA
    return frame.assign(page_table_bytes=tables)


_HISTORY_TYPES = {"start": "int64", "end": "int64", "born": "int64", "died": "int64",
                  "still_mapped": bool, "ranges": "int64", "mapped_bytes": "int64",
                  "prot": "string", "kind": "string", "placed": bool, "stride": "int64"}


def _rectangles(results: ctypes.c_void_p) -> list[tuple[object, ...]]:
    kept = ctypes.c_void_p()
    status = lib.vmsim_run_history(lib.vmsim_results_at(results, 0), ctypes.byref(kept))
    if status == Status.NOT_FOUND:
        return []
    Notes().report(status)
    info = lib.vmsim_history_info(kept)[0]
    rows: list[tuple[object, ...]] = []

    def keep(_context: int, pointer: Any) -> None:
        shape = pointer[0]
        prot = "".join(letter if shape.prot & bit else "-"
                       for letter, bit in zip("rwx", (Prot.READ, Prot.WRITE, Prot.EXECUTE)))
        rows.append((shape.range.start, shape.range.end, shape.born, min(shape.died, info.events),
                     shape.died == UINT64_MAX, shape.ranges, shape.mapped_bytes, prot,
                     Kind(shape.kind).name.lower(), shape.placed, info.picture_stride))

    lib.vmsim_history_visit(kept, 1, RectangleFn(keep), None)
    return rows


def history(input: Input, policy: OnePolicy, seed: int = 1, *,
            progress: Optional[bool] = None, **options: Any) -> pandas.DataFrame:
    """One address space over time: the fullest, among those with a failure if any has one.

    In each row, [start, end) looked the same from that space's call `born` until `died`. The frame
    stays small: a long input is looked at once in `stride` calls, and a row may stand for several
    `ranges`.
    """
    with study(input, policy, {**_one_run(options, seed), "history": True}) as run:
        sweep = run.only_sweep()
        run.only_row(progress)
        rows = _rectangles(sweep.product)
    return pandas.DataFrame(rows, columns=list(_HISTORY_TYPES)).astype(_HISTORY_TYPES)


_BITS_TYPES = {"bits": "float64", "low": "float64", "high": "float64", "collisions": "Int64",
               "lower_bound": "boolean"}
_ENTROPY_TYPES = {"event": "int64", "size": "int64", "samples": "int64", **_BITS_TYPES,
                  **{f"given_previous_{name}": dtype for name, dtype in _BITS_TYPES.items()}}


def _bits(pointer: "ctypes._Pointer[Bits]") -> list[object]:
    return [getattr(pointer[0], name) if pointer else None for name in _BITS_TYPES]


def entropy(input: Input, policy: OnePolicy, seeds: Optional[int] = None, *,
            progress: Optional[bool] = None, **options: Any) -> pandas.DataFrame:
    """A row for each placement: the bits of its address, alone and given the one before.

    By default it takes as many seeds as suit the input's length.
    """
    with study(input, policy, {"seeds": seeds, **options}, measures_entropy=True) as runs:
        sweep = runs.only_sweep()
        runs.run(progress)
        objects = (pointer[0] for pointer in listed(lib.vmsim_entropy_at, sweep.product))
        rows = [(item.event, item.size, item.samples, *_bits(item.address),
                 *_bits(item.given_previous)) for item in objects]
    return pandas.DataFrame(rows, columns=list(_ENTROPY_TYPES)).astype(_ENTROPY_TYPES)
