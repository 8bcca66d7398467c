"""The picture of one address space over time."""
import bisect
from typing import Iterable, Optional

import pandas
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from .._notes import UsageError
from .._statistics import require_columns
from ._style import add_legend, axes_or_new, byte_text, small_font

# Each is darker than the one before, so that they differ in grey too.
_SHADES = {"no access": "#e2e2e2", "anonymous": "#7db8de", "file": "#c25400", "shared": "#1a1a1a"}

# With more rectangles than this, a vector file would be slow to open.
_MOST_VECTORS = 5000
_MOST_LABELS = 9
# More lines than this would hide the mappings, so the axis gives their number instead.
_MOST_FOLDS_DRAWN = 12


class _FoldedAxis:
    """Maps addresses to heights from 0 to 1, and folds away the wide stretches that are never used.

    Within the bands that are left, the scale is linear and the same.
    """

    def __init__(self, ranges: Iterable[tuple[int, int]]) -> None:
        used = _joined(sorted(ranges), 0)
        widest_kept = sum(end - start for start, end in used) // 4
        self.bands = _joined(used, widest_kept)
        self._starts = [start for start, _ in self.bands]
        folds = len(self.bands) - 1
        self.fold_height = min(0.04, 0.3 / max(folds, 1))
        self.bytes_shown = sum(end - start for start, end in self.bands)
        self.height_per_byte = (1 - folds * self.fold_height) / self.bytes_shown
        self.bases = [0.0]
        for start, end in self.bands[:-1]:
            top = self.bases[-1] + (end - start) * self.height_per_byte
            self.bases.append(top + self.fold_height)

    def height(self, address: int) -> float:
        band = bisect.bisect_right(self._starts, address) - 1
        return self.bases[band] + (address - self._starts[band]) * self.height_per_byte


def _joined(ranges: list[tuple[int, int]], widest_gap: int) -> list[tuple[int, int]]:
    joined = ranges[:1]
    for start, end in ranges[1:]:
        if start - joined[-1][1] <= widest_gap:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined


def _label_addresses(ax: Axes, axis: _FoldedAxis) -> None:
    """The largest bands have the first claim on the room for labels."""
    ticks: dict[float, int] = {}
    bands = sorted(axis.bands, key=lambda band: band[0] - band[1])
    for address in (address for band in bands for address in band):
        height = axis.height(address)
        if all(abs(height - other) > 1 / _MOST_LABELS for other in ticks):
            ticks[height] = address
    ax.set_yticks(list(ticks), [f"{address:#x}" for address in ticks.values()],
                  fontsize=small_font(ax) - 1)
    ax.set_ylabel(f"Address ({byte_text(axis.bytes_shown)} shown)")


def _mark_folds(ax: Axes, axis: _FoldedAxis) -> None:
    folds = axis.bases[1:]
    if len(folds) > _MOST_FOLDS_DRAWN:
        ax.set_ylabel(f"Address ({byte_text(axis.bytes_shown)} shown,\n{len(folds)} gaps left out)")
        return
    for base in folds:
        ax.axhline(base - axis.fold_height / 2, color="0.4", linestyle=":", linewidth=0.6)


def _time_label(history: pandas.DataFrame) -> str:
    """A long input's history is coarse, and the figure must say so."""
    stride = history["stride"].max()
    caveats = [f"drawn once in {stride}"] if stride > 1 else []
    if (history["ranges"] > 1).any():
        caveats.append("small holes filled")
    return f"Memory calls\n({'; '.join(caveats)})" if caveats else "Memory calls"


def address_space(history: pandas.DataFrame, *, ax: Optional[Axes] = None) -> Axes:
    """Draws a frame from `vmsim.history`. A dotted line stands for unused addresses left out."""
    require_columns(history, ["start", "end", "born", "died", "prot", "kind", "stride", "ranges"])
    if history.empty:
        raise UsageError("nothing was ever mapped in this history")
    ax = axes_or_new(ax)
    axis = _FoldedAxis(zip(history["start"].tolist(), history["end"].tolist()))
    kinds = history["kind"].mask(history["prot"] == "---", "no access")
    shown = [kind for kind in _SHADES if (kinds == kind).any()]
    for kind in shown:
        corners = []
        for row in history[kinds == kind].itertuples():
            low, high = axis.height(row.start), axis.height(row.end)
            corners.append([(row.born, low), (row.died, low), (row.died, high), (row.born, high)])
        # The edge keeps a small mapping from vanishing.
        ax.add_collection(PolyCollection(corners, color=_SHADES[kind], linewidth=0.15,
                                         rasterized=len(history) > _MOST_VECTORS))

    ax.set(xlim=(0, max(history["died"].max(), 1)), ylim=(-0.01, 1.01), xlabel=_time_label(history))
    ax.locator_params(axis="x", nbins=5, integer=True)
    _label_addresses(ax, axis)
    _mark_folds(ax, axis)
    add_legend(ax, [Patch(color=_SHADES[kind]) for kind in shown], shown)
    return ax
