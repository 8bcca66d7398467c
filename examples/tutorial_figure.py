"""Makes the figure of docs/tutorial.md from a recording, by default one that comes with vmsim.

Usage: python examples/tutorial_figure.py [FIGURE [TRACE]]
"""
import sys
from pathlib import Path
from typing import Optional

import vmsim
from vmsim import plot

BUNDLED_TRACE = Path(__file__).resolve().parent.parent / "traces/python.trace.zst"


class TwoEnded(vmsim.Policy):
    """Small blocks from the bottom, and large ones from the top."""

    def choose(self, view: vmsim.View, request: vmsim.Request) -> Optional[int]:
        if request.query.size >= 1 << 20:
            return view.highest_fit(request.query)
        return view.lowest_fit(request.query)


def main(output: str = "figure.pdf", trace: str = str(BUNDLED_TRACE)) -> None:
    mine = TwoEnded()
    figure, axes = plot.subplots(2, 2, width=plot.PAGE_WIDTH)
    plot.address_space(vmsim.history(trace, mine), ax=axes[0, 0])
    plot.failures(vmsim.fit(trace, [mine, "linux", "offline"]), ax=axes[0, 1])
    runs = vmsim.compare(trace, [mine, "linux", "zircon:entropy=8+16+24", "random"], seeds=3)
    plot.costs(runs, baseline="linux", ax=axes[1, 0])
    plot.bits(runs, ax=axes[1, 1])
    figure.savefig(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
