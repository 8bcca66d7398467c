"""The look of a figure. Nothing here changes matplotlib's global settings."""
from itertools import cycle
from typing import Any, Iterator, Optional

import matplotlib
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

COLUMN_WIDTH = 3.33
PAGE_WIDTH = 7.0
ROW_HEIGHT = 2.2

_SETTINGS = {
    "font.size": 8, "axes.titlesize": 8, "axes.labelsize": 8, "axes.linewidth": 0.6,
    "xtick.labelsize": 7, "ytick.labelsize": 7, "xtick.major.width": 0.6, "ytick.major.width": 0.6,
    "axes.spines.top": False, "axes.spines.right": False, "hatch.linewidth": 0.4,
    # Publishers refuse the Type 3 fonts that matplotlib would embed.
    "pdf.fonttype": 42, "ps.fonttype": 42, "savefig.dpi": 300,
}

# From Okabe and Ito's palette, which people with any common colour blindness can tell apart.
COLOURS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_MARKERS = "os^DvPX<>*h"
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_BYTE_UNITS = ("bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")


class _PaperFigure(Figure):  # type: ignore[misc]
    def savefig(self, *arguments: Any, **options: Any) -> None:
        """matplotlib reads some settings only now."""
        with matplotlib.rc_context(_SETTINGS):
            super().savefig(*arguments, **options)


def subplots(rows: int = 1, columns: int = 1, *, width: float = COLUMN_WIDTH,
             height: Optional[float] = None, **options: Any) -> tuple[Figure, Any]:
    """pyplot.subplots in the paper's style. Sizes are in inches."""
    with matplotlib.rc_context(_SETTINGS):
        figure, axes = pyplot.subplots(rows, columns, figsize=(width, height or ROW_HEIGHT * rows),
                                       layout="constrained", FigureClass=_PaperFigure, **options)
    # Ticks are made as the figure is drawn, when those settings no longer hold.
    for ax in figure.axes:
        ax.tick_params(which="both", labelsize=_SETTINGS["xtick.labelsize"])
    return figure, axes


def axes_or_new(ax: Optional[Axes], height: float = ROW_HEIGHT) -> Axes:
    return subplots(height=height)[1] if ax is None else ax


def small_font(ax: Axes) -> float:
    """It follows the axes, so that it suits the caller's own style too."""
    return float(ax.xaxis.label.get_size()) - 1


def line_styles() -> Iterator[dict[str, Any]]:
    for colour, marker, dashes in zip(cycle(COLOURS), cycle(_MARKERS), cycle(_DASHES)):
        yield {"color": colour, "marker": marker, "linestyle": dashes, "linewidth": 0.9,
               "markersize": 4, "markerfacecolor": "none", "markeredgewidth": 0.8}


def legend_columns(labels: list[str], width: float = COLUMN_WIDTH) -> int:
    characters_per_inch, handle_characters = 19, 7
    longest = max(map(len, labels), default=0) + handle_characters
    return max(int(width * characters_per_inch / longest), 1)


def legend_height(labels: list[str]) -> float:
    return 0.14 * -(-len(labels) // legend_columns(labels))


def add_legend(ax: Axes, handles: list[Any], labels: list[str]) -> None:
    """It goes above the axes, where it can hide no data."""
    width = ax.get_position().width * ax.figure.get_figwidth()
    ax.legend(handles, labels, loc="lower right", bbox_to_anchor=(1, 1.01), frameon=False,
              ncol=legend_columns(labels, width * 1.15), fontsize=small_font(ax), borderpad=0,
              borderaxespad=0.2, columnspacing=1, handletextpad=0.4, labelspacing=0.25)


def byte_unit(size: float) -> tuple[int, str]:
    """The largest unit of which `size` is at least one, in bytes and by name."""
    power = min(max(int(size).bit_length() - 1, 0) // 10, len(_BYTE_UNITS) - 1)
    return 1024**power, _BYTE_UNITS[power]


def byte_text(size: float) -> str:
    unit, name = byte_unit(size)
    return f"{size / unit:.{3 if size / unit < 999.5 else 4}g} {name}"
