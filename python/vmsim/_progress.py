"""A progress bar on standard error."""
import sys
import time
from typing import Optional

_WIDTH = 30
_FIRST_DELAY = 1.0


def someone_is_watching() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class ProgressBar:
    """Stays hidden for its first second, so that a short sweep prints nothing."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._drawn = 0

    def draw(self, share: Optional[float]) -> None:
        """With no share to go by, it shows the time so far."""
        elapsed = time.monotonic() - self._started
        if elapsed < _FIRST_DELAY:
            return
        if share:
            cells = ("#" * round(share * _WIDTH)).ljust(_WIDTH, "-")
            left = _minutes(elapsed * (1 - share) / share)
            self._show(f"[{cells}] {int(share * 100):3}%, about {left} left")
        else:
            self._show(f"working, {_minutes(elapsed)} so far")

    def erase(self) -> None:
        if self._drawn:
            self._show("")

    def _show(self, text: str) -> None:
        """A notebook knows no code for erasing a line, so spaces cover the old text."""
        print("\r" + text.ljust(self._drawn), end="" if text else "\r", file=sys.stderr, flush=True)
        self._drawn = len(text)


def _minutes(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(round(seconds), 60))
