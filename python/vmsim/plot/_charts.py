"""The figures that compare policies."""
import math
import os
from typing import Any, Optional, Union

import pandas
from matplotlib.axes import Axes

from .._notes import UsageError
from .._policy import Policy
from .._statistics import CONDITIONS, failure_curve, require_columns, summarize
from ._scales import is_in_bytes, is_wide, label_axis, title_of
from ._style import ROW_HEIGHT, add_legend, axes_or_new, legend_height, line_styles, small_font

_FAILURE_MARK = "†"


def _page_table_metric(runs: pandas.DataFrame) -> str:
    """An input without touches has only the bound."""
    measured = "peak_page_table_bytes"
    is_measured = measured in runs and runs[measured].notna().all()
    return measured if is_measured else "peak_page_table_bound_bytes"


def _condition_labels(frame: pandas.DataFrame) -> list[str]:
    """For each row, what sets it apart besides its policy. That is nothing if all are alike."""
    varied = [frame[key].fillna("unknown") for key in CONDITIONS
              if key in frame and frame[key].nunique(dropna=False) > 1]
    columns = []
    for column in varied:
        short = column.map(os.path.basename)
        columns.append(short if short.nunique() == column.nunique() else column)
    return [", ".join(parts) for parts in zip(*columns)] or [""] * len(frame)


def _joined(*columns: Any) -> list[str]:
    return [", ".join(filter(None, parts)) for parts in zip(*columns)]


def _means(runs: pandas.DataFrame, metric: str,
           baseline: Union[str, Policy, None] = None) -> pandas.DataFrame:
    """The summary, with each row's `condition` and whether any of its seeds `failed` a request."""
    means = summarize(runs, metric, baseline)
    if baseline is not None:
        means = means.assign(mean=means["ratio"], low=means["ratio_low"], high=means["ratio_high"])
    if means["mean"].isna().all():
        raise UsageError(f"no run has a figure for {metric}"
                         + ("" if baseline is None else ", or the baseline's is 0"))
    has_failures = "failed_placements" in runs
    failed = summarize(runs, "failed_placements")["mean"] > 0 if has_failures else False
    return means.assign(condition=_condition_labels(means), failed=failed)


def _errors(means: pandas.DataFrame) -> list[Any]:
    return [(means["mean"] - means["low"]).fillna(0), (means["high"] - means["mean"]).fillna(0)]


def _title(title: str, means: pandas.DataFrame) -> str:
    """A figure that is no plain measurement says so here, as it does in the command's tables."""
    marks = [text for column, text in (("estimate", "estimated"), ("lower_bound", "at least"))
             if means[column].any()]
    return ", ".join([title, *marks])


def _explain_failure_mark(ax: Axes, means: pandas.DataFrame) -> None:
    """A policy that fails requests maps less, so its costs look better than they are."""
    if means["failed"].any():
        ax.set_xlabel(f"{ax.get_xlabel()}\n{_FAILURE_MARK} some requests failed")


def _marked(label: str, means: pandas.DataFrame) -> str:
    return f"{label} {_FAILURE_MARK}" if means["failed"].any() else label


def _label_rows(ax: Axes, labels: list[str]) -> None:
    """The first row is at the top, and every other one is shaded to lead the eye across."""
    for row in range(0, len(labels), 2):
        ax.axhspan(row - 0.5, row + 0.5, color="0.95", linewidth=0, zorder=0)
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)


def costs(runs: pandas.DataFrame, metric: Optional[str] = None, *,
          baseline: Union[str, Policy, None] = None, log: Optional[bool] = None,
          ax: Optional[Axes] = None) -> Axes:
    """A metric's mean under each policy, with its 95% interval. By default that is page tables.

    Each input has a marker of its own. With a baseline policy, the figures are ratios to it.
    """
    metric = metric or _page_table_metric(runs)
    means = _means(runs, metric, baseline)
    policies, conditions = (list(means[key].unique()) for key in ("policy", "condition"))
    row_height = 0.11 + 0.05 * len(conditions)
    ax = axes_or_new(ax, 0.7 + row_height * len(policies) + legend_height(conditions))

    handles = []
    for index, (condition, style) in enumerate(zip(conditions, line_styles())):
        rows = means[means["condition"] == condition]
        shift = 0.7 * ((index + 0.5) / len(conditions) - 0.5)
        heights = [policies.index(policy) + shift for policy in rows["policy"]]
        handles.append(ax.errorbar(rows["mean"], heights, xerr=_errors(rows),
                                   **{**style, "linestyle": "none"}))
        # A marker at 0 would be cut in half by the edge of the axes.
        handles[-1][0].set_clip_on(False)
        for height in (height for height, mean in zip(heights, rows["mean"]) if math.isnan(mean)):
            ax.text(0.01, height, "no figure", transform=ax.get_yaxis_transform(), va="center",
                    color=style["color"], fontsize=small_font(ax) - 1)
    _label_rows(ax, [_marked(policy, means[means["policy"] == policy]) for policy in policies])

    title = _title(title_of(metric), means)
    if baseline is not None:
        title += f"\nrelative to {baseline if isinstance(baseline, str) else 'the baseline'}"
        ax.axvline(1, color="0.5", linewidth=0.5, zorder=1)
    log = is_wide(means["mean"]) if log is None else log
    label_axis(ax.xaxis, title, list(means["mean"]), is_in_bytes(metric) and baseline is None, log)
    if not log:
        ax.set_xlim(0, 1.05 * means[["mean", "high"]].max().max() or 1)
    _explain_failure_mark(ax, means)
    if len(conditions) > 1:
        add_legend(ax, handles, conditions)
    return ax


def _family(policy: str, policies: list[str]) -> str:
    """The policy, less the parameters in which the others of its name differ from it."""
    name, *values = policy.split(":")
    others = [other.split(":") for other in policies if other.split(":")[0] == name]
    return ":".join([name, *(value for value in values if all(value in other for other in others))])


def bits(runs: pandas.DataFrame, metric: Optional[str] = None, *, bits: str = "choice_bits",
         log: Optional[bool] = None, ax: Optional[Axes] = None) -> Axes:
    """What randomness costs: a metric, by default page tables, against the bits of an address.

    A line joins the points of one policy whose parameters are varied.
    """
    metric = metric or _page_table_metric(runs)
    across, up = _means(runs, bits), _means(runs, metric)
    policies = list(up["policy"].unique())
    series = pandas.Series(_joined([_family(policy, policies) for policy in up["policy"]],
                                   up["condition"]))
    ax = axes_or_new(ax, ROW_HEIGHT + legend_height(list(series.unique())))

    handles, labels = [], []
    for label, style in zip(series.unique(), line_styles()):
        x = across[series == label].sort_values("mean")
        y = up.loc[x.index]
        if len(x) == 1:
            style["linestyle"] = "none"
        handles.append(ax.errorbar(x["mean"], y["mean"], xerr=_errors(x), yerr=_errors(y),
                                   **style)[0])
        is_missing = (x["mean"].isna() | y["mean"].isna()).all()
        labels.append(_marked(label, y) + (" (no figure)" if is_missing else ""))
    log = is_wide(up["mean"]) if log is None else log
    ax.set_xlabel(_title(title_of(bits), across))
    label_axis(ax.yaxis, _title(title_of(metric), up).replace(", ", ",\n", 1), list(up["mean"]),
               is_in_bytes(metric), log)
    if not log:
        ax.set_ylim(0, 1.05 * up[["mean", "high"]].max().max() or 1)
    _explain_failure_mark(ax, up)
    add_legend(ax, handles, labels)
    return ax


def failures(runs: pandas.DataFrame, *, log: Optional[bool] = None,
             ax: Optional[Axes] = None) -> Axes:
    """The share of seeds that fail a request, against the size of the space.

    `runs` is what `vmsim.failure_curve` takes, or what it gives.
    """
    curves = runs if "failed_seeds" in runs else failure_curve(runs)
    require_columns(curves, ["policy", "size_bytes", "seeds"])
    if curves.empty:
        raise UsageError("no run has a figure for the space that it needs")
    series = pandas.Series(_joined(curves["policy"], _condition_labels(curves)), curves.index)
    labels = list(series.unique())
    ax = axes_or_new(ax, ROW_HEIGHT + legend_height(labels))

    handles = []
    for index, (label, style) in enumerate(zip(labels, line_styles())):
        curve = curves[series == label].sort_values("size_bytes")
        # The markers are staggered, so that curves which coincide can all be seen.
        spacing = (0.2 * index / len(labels), 0.2) if len(curve) > 12 else None
        handles += ax.plot(curve["size_bytes"], 100 * curve["failed_seeds"] / curve["seeds"],
                           drawstyle="steps-post", markevery=spacing, **style)
    if "space_bound_bytes" in runs and runs["space_bound_bytes"].nunique() == 1:
        handles.append(ax.axvline(runs["space_bound_bytes"].max(), color="0.8", linewidth=2.5,
                                  zorder=1))
        labels.append("lower bound")
    sizes = list(curves["size_bytes"])
    label_axis(ax.xaxis, "Size of the address space", sizes, True,
               is_wide(sizes) if log is None else log)
    ax.set(ylim=(-4, 104), ylabel="Seeds with a failure (%)")
    add_legend(ax, handles, labels)
    return ax
