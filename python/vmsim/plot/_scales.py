"""Labels and scales for an axis that shows a metric."""
import math
from typing import Any, Iterable

from matplotlib import ticker

from .._results import METRICS
from ._style import byte_text, byte_unit

# Values that lie further apart than this factor get a logarithmic axis.
_WIDE_SPREAD = 50

_TITLES = {
    "peak_page_table_bytes": "Peak page tables",
    "peak_page_table_bound_bytes": "Page tables if all were touched",
    "choice_bits": "Random bits per placement",
    "space_ratio": "Space needed / lower bound",
    "tlb_misses": "TLB misses",
}


def title_of(metric: str) -> str:
    return _TITLES.get(metric) or metric.removesuffix("_bytes").replace("_", " ").capitalize()


def is_in_bytes(metric: str) -> bool:
    return metric in METRICS and METRICS[metric].unit == "bytes"


def is_wide(values: Iterable[float]) -> bool:
    known = [value for value in values if not math.isnan(value)]
    return bool(known) and min(known) > 0 and max(known) > _WIDE_SPREAD * min(known)


class _ByteLocator(ticker.MaxNLocator):  # type: ignore[misc]
    """Puts ticks at round numbers of a binary unit."""

    def __init__(self, unit: int) -> None:
        super().__init__("auto", steps=[1, 2, 5, 10])
        self._unit = unit

    def tick_values(self, low: float, high: float) -> Any:
        return super().tick_values(low / self._unit, high / self._unit) * self._unit


def label_axis(axis: Any, title: str, values: list[float], in_bytes: bool, log: bool) -> None:
    """The data stays in bytes, so the caller can draw more on the same axes."""
    if log:
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    if in_bytes and log:
        axis.set_major_locator(ticker.LogLocator(base=2, numticks=6))
        axis.set_minor_locator(ticker.NullLocator())
        axis.set_major_formatter(lambda size, _: byte_text(size))
    elif in_bytes:
        unit, name = byte_unit(max((value for value in values if not math.isnan(value)), default=0))
        axis.set_major_locator(_ByteLocator(unit))
        axis.set_major_formatter(lambda size, _: f"{size / unit:g}")
        title += f" ({name})"
    axis.set_label_text(title)
