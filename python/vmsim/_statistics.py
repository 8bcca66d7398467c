"""Sums up the seeds of a frame of runs, by the rules of the command's tables."""
import difflib
import math
import statistics
from typing import Any, Iterable, NamedTuple, Optional, Sequence, Union

import pandas

from ._notes import UsageError
from ._policy import Policy, name_of
from ._results import METRICS, Row

CONDITIONS = ("input", "arch", "range")
_FIRST_T = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262)


def _student_t(degrees: int) -> float:
    """The 97.5th percentile, from the same table and series as lab/metrics/statistics.c."""
    if degrees <= len(_FIRST_T):
        return _FIRST_T[degrees - 1]
    return 1.959964 + 2.3723 / degrees + 2.8225 / degrees**2 + 2.556 / degrees**3


def _margin(values: Sequence[float]) -> float:
    """Half the width of the mean's 95% interval."""
    if len(values) < 2:
        return math.nan
    mean = statistics.fmean(values)
    variance = math.fsum((value - mean)**2 for value in values) / (len(values) - 1)
    return _student_t(len(values) - 1) * math.sqrt(variance / len(values))


class _Mean(NamedTuple):
    by_seed: dict[int, float]
    mean: float
    margin: float
    estimate: bool
    lower_bound: bool


def _is_marked(run: Row, column: str, metric: str) -> bool:
    marked = run.get(column)
    return isinstance(marked, (tuple, list)) and metric in marked


def _mean(runs: list[Row], metric: str, seeds_differ: bool) -> _Mean:
    """A bound says less than a measured figure, so the two are never averaged together."""
    known = [run for run in runs if not pandas.isna(run[metric])]
    measured = [run for run in known if not _is_marked(run, "lower_bounds", metric)]
    by_seed = {run["seed"]: float(run[metric]) for run in measured or known}
    values = list(by_seed.values())
    has_interval = measured and (seeds_differ or len(set(values)) > 1)
    return _Mean(by_seed, statistics.fmean(values) if values else math.nan,
                 _margin(values) if has_interval else math.nan,
                 estimate=any(_is_marked(run, "estimates", metric) for run in known),
                 lower_bound=bool(known) and not measured)


def _seeds_differ(runs: list[Row]) -> bool:
    """Seeds that give all the same figures are one run repeated, and so give no interval."""
    names = [name for name in runs[0] if name in METRICS and METRICS[name].unit != "nanoseconds"]
    return any(len({run[name] for run in runs if not pandas.isna(run[name])}) > 1 for name in names)


def _ratio(mean: _Mean, base: Optional[_Mean]) -> tuple[float, float]:
    """The ratio of two means and its margin, by the delta method.

    Runs with one seed share a layout and perhaps a workload, so they are paired where they can be.
    """
    if base is None or not base.mean > 0 or base.lower_bound:
        return math.nan, math.nan
    ratio = mean.mean / base.mean
    if math.isnan(mean.margin) and math.isnan(base.margin):
        return ratio, math.nan
    if mean.by_seed.keys() == base.by_seed.keys():
        margin = _margin([value - ratio * base.by_seed[seed]
                          for seed, value in mean.by_seed.items()])
    else:
        margin = math.hypot(mean.margin, ratio * base.margin)
    return ratio, math.nan if mean.lower_bound else margin / base.mean


def _names(names: Union[str, Iterable[str]]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def require_columns(frame: pandas.DataFrame, names: Iterable[str]) -> None:
    for name in names:
        if name not in frame:
            nearest = difflib.get_close_matches(name, list(frame.columns), 1)
            raise UsageError(f"these results have no '{name}'"
                             + (f" (did you mean '{nearest[0]}'?)" if nearest else ""))


def _groups(runs: pandas.DataFrame, keys: list[str]) -> dict[tuple[Any, ...], list[Row]]:
    """In the order of the frame. A null in a key is None."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for run in runs.to_dict("records"):
        key = tuple(None if pandas.isna(run[name]) else run[name] for name in keys)
        groups.setdefault(key, []).append(run)
    for key, group in groups.items():
        if len({run["seed"] for run in group}) < len(group):
            raise UsageError(f"a seed is repeated for {key}; name the column that tells those runs "
                             "apart with by=")
    return groups


def _frame(rows: list[Any], runs: pandas.DataFrame, keys: list[str],
           types: dict[str, str]) -> pandas.DataFrame:
    types = {**{key: runs[key].dtype for key in keys}, **types}
    return pandas.DataFrame(rows, columns=list(types)).astype(types)


def summarize(runs: pandas.DataFrame, metrics: Union[str, Iterable[str], None] = None,
              baseline: Union[str, Policy, None] = None, *,
              by: Union[str, Iterable[str]] = ()) -> pandas.DataFrame:
    """A row for each input, policy and metric: the mean over the seeds, and its 95% interval.

    With a baseline policy, `ratio` is the mean over the baseline's on the same input. `by` names
    further columns that keep runs apart, as `input`, `arch` and `range` do.
    """
    names = [name for name in runs if name in METRICS] if metrics is None else _names(metrics)
    keys = list(dict.fromkeys([*(key for key in CONDITIONS if key in runs), *_names(by)]))
    keys = [key for key in keys if key != "policy"] + ["policy"]
    require_columns(runs, [*keys, "seed", *names])
    baseline = name_of(baseline) if isinstance(baseline, Policy) else baseline
    if baseline is not None and baseline not in set(runs["policy"]):
        raise UsageError(f"the baseline '{baseline}' is not one of these policies: "
                         + ", ".join(runs["policy"].unique()))

    means = {}
    for key, group in _groups(runs, keys).items():
        seeds_differ = _seeds_differ(group)
        means.update({(*key, name): _mean(group, name, seeds_differ) for name in names})
    rows = []
    for key, mean in means.items():
        ratio, margin = _ratio(mean, means.get((*key[:-2], baseline, key[-1])))
        rows.append((*key, len(mean.by_seed), mean.mean, mean.mean - mean.margin,
                     mean.mean + mean.margin, mean.estimate, mean.lower_bound,
                     ratio, ratio - margin, ratio + margin))
    ratios = dict.fromkeys(("ratio", "ratio_low", "ratio_high"), "float64")
    frame = _frame(rows, runs, keys, {
        "metric": "string", "seeds": "int64", **dict.fromkeys(("mean", "low", "high"), "float64"),
        "estimate": "bool", "lower_bound": "bool", **ratios})
    return frame.drop(columns=list(ratios)) if baseline is None else frame


def _curve_over_ranges(runs: pandas.DataFrame, keys: list[str]) -> list[tuple[Any, ...]]:
    return [(*key[:-1], group[0]["range_bytes"], len(group),
             sum(run["failed_placements"] > 0 for run in group))
            for key, group in _groups(runs, [*keys, "range"]).items()]


def _curve_of_fit(group: list[Row]) -> list[tuple[int, int, int]]:
    """Without the curve that `fit` measures, a seed is taken to fit from its need upwards."""
    for run in group:
        if isinstance(run.get("space_curve"), tuple):
            return list(run["space_curve"])
    if pandas.isna(group[0]["space_bound_bytes"]):
        return []
    needs = [math.inf if pandas.isna(run["space_needed_bytes"]) else run["space_needed_bytes"]
             for run in group]
    sizes = sorted({group[0]["space_bound_bytes"], *needs} - {math.inf})
    return [(size, len(needs), sum(need > size for need in needs)) for size in sizes]


def failure_curve(runs: pandas.DataFrame) -> pandas.DataFrame:
    """For each input and policy, how many seeds fail a request in a space of each size.

    The runs come from `fit`, or from `compare` with `space=True` or with several ranges.
    """
    keys = [key for key in ("input", "arch", "policy") if key in runs]
    if "range_bytes" in runs and runs.groupby(keys)["range_bytes"].nunique().max() > 1:
        rows = _curve_over_ranges(runs, keys)
    elif "space_needed_bytes" in runs:
        rows = [(*key, *point) for key, group in _groups(runs, keys).items()
                for point in _curve_of_fit(group)]
    else:
        raise UsageError("failures against size need the results of fit, or of compare with "
                         "--space or with several ranges")
    return _frame(rows, runs, keys, dict.fromkeys(("size_bytes", "seeds", "failed_seeds"), "int64"))
