"""Means and intervals, against figures worked from a table of Student's t."""
import math

import pandas
import pytest

import vmsim


def runs_of(**values_by_policy):
    return pandas.DataFrame([{"input": "x", "policy": policy, "seed": seed, "faults": value}
                             for policy, values in values_by_policy.items()
                             for seed, value in enumerate(values)])


def summary_of(runs, **options):
    return vmsim.summarize(runs, "faults", **options).set_index("policy")


def test_means_and_intervals():
    summary = summary_of(runs_of(few=[1, 2, 3, None], many=[0, 2] * 10 + [1], same=[5, 5], one=[7]))
    assert list(summary["seeds"]) == [3, 21, 2, 1]
    assert list(summary["mean"]) == [2, 1, 5, 7]
    assert summary["high"]["few"] == pytest.approx(2 + 4.303 / math.sqrt(3), abs=1e-3)
    assert summary["low"]["many"] == pytest.approx(1 - 2.086 / math.sqrt(21), abs=1e-3)
    assert summary["low"][["same", "one"]].isna().all()


def test_ratios_pair_the_seeds():
    summary = summary_of(runs_of(base=[1, 2, 3], twice=[2, 4, 6], flat=[2, 2, 2]), baseline="base")
    assert list(summary["ratio"]) == [1, 2, 1]
    assert summary["ratio_high"]["twice"] == 2
    assert summary["ratio_high"]["flat"] == pytest.approx(1 + 4.303 / math.sqrt(3) / 2, abs=1e-3)


def test_bounds_are_not_averaged_with_measurements():
    runs = runs_of(mixed=[1, 9], bounded=[1, 3])
    runs["lower_bounds"] = [("faults",), (), ("faults",), ("faults",)]
    summary = summary_of(runs)
    assert list(summary["mean"]) == [9, 2]
    assert list(summary["lower_bound"]) == [False, True]


def test_unlike_runs_are_never_pooled():
    runs = pandas.concat([runs_of(a=[1, 3]).assign(tlb=64), runs_of(a=[5, 7]).assign(tlb=128)])
    with pytest.raises(vmsim.UsageError, match="by="):
        summary_of(runs)
    assert list(summary_of(runs, by="tlb")["mean"]) == [2, 6]
    with pytest.raises(vmsim.UsageError, match="baseline"):
        summary_of(runs, baseline="b")


def test_failures_over_ranges_and_from_the_space_needed():
    three_pages = vmsim.Workload("w", ["map a 12K"])
    over_ranges = vmsim.compare(three_pages, "first-fit", 2, range=["64K-72K", "64K-76K"])
    columns = ["size_bytes", "seeds", "failed_seeds"]
    curve = vmsim.failure_curve(over_ranges)
    assert curve[columns].values.tolist() == [[8192, 2, 2], [12288, 2, 0]]
    needs = runs_of(a=[0, 0, 0]).assign(space_bound_bytes=4, space_needed_bytes=[8, 6, None])
    assert vmsim.failure_curve(needs)[columns].values.tolist() == [[4, 3, 3], [6, 3, 2], [8, 3, 1]]
