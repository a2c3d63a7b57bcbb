"""What the marker asks a student's process to run, and what comes back."""

from dataclasses import dataclass
from typing import Literal

Failure = Literal["error", "nlbs", "timeout", "crash", "skipped"]


@dataclass(frozen=True)
class Step:
    """A piece of code. A hidden step follows the visible part of its cell."""

    kind: Literal["student", "supplied", "visible", "hidden"]
    source: str


@dataclass(frozen=True)
class Outcome:
    """How a step ended, with what it printed and the PNG images that it drew."""

    failure: Failure | None = None
    message: str = ""
    printed: str = ""
    figures: tuple[bytes, ...] = ()
