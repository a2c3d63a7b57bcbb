"""Where output goes: to a live notebook, to a static one, or to the book's build."""

import json
import os
from typing import Any

from IPython.display import display

MODES = ("live", "static", "book")


def mode() -> str:
    """Read the environment variable ``NLBS_OUTPUT``.

    ``live``, the default, gives widgets. ``static`` gives only an exploration's default frame.
    ``book`` is set by the book's Sphinx extension, and gives what that extension reads.
    """
    value = os.environ.get("NLBS_OUTPUT", "live")
    if value not in MODES:
        raise ValueError(f"NLBS_OUTPUT is {value!r}. Unset it, or use one of {', '.join(MODES)}.")
    return value


def to_notebook(html: str, plain: str) -> None:
    """Show HTML, with plain text for a console."""
    display({"text/html": html, "text/plain": plain}, raw=True)


def to_book(directive: str, **content: Any) -> None:
    """Hand `content` to one of the directives of the book's Sphinx extension."""
    display({"text/markdown": f"```{{{directive}}}\n{json.dumps(content)}\n```"}, raw=True)
