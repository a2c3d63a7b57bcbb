"""A progress bar that appears only when a run turns out to be long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Advance = Callable[[float], None]
DELAY = 2.0  # seconds before the bar appears


@contextmanager
def progress_bar(total: int, show: bool) -> Iterator[Advance]:
    """Yield a function that adds to the number of quotes done, out of ``total``."""
    done, drawn, due = 0.0, False, time.monotonic() + DELAY

    def draw(end: str = "") -> None:
        bar = "#" * round(30 * done / max(total, 1))
        print(
            f"\r[{bar:<30}] {done:,.0f} of {total:,} quotes", end=end, file=sys.stderr, flush=True
        )

    def advance(count: float) -> None:
        nonlocal done, drawn, due
        done += count
        if show and time.monotonic() >= due:
            draw()
            drawn, due = True, time.monotonic() + 0.2

    try:
        yield advance
    finally:
        if drawn:
            draw(end="\n")
