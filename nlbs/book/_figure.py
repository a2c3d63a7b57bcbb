"""Figures with a caption and alternative text."""

from collections.abc import Sequence
from html import escape
from typing import Any

import matplotlib.pyplot as plt
from PIL import Image

from nlbs.book import _output, _text
from nlbs.book._encoding import png, webp
from nlbs.book._frames import Camera

# Screen pixels for each pixel of a picture. The surplus keeps it sharp on dense screens.
_SCALE = 2 / 3


def figure(*, caption: str, alt: str) -> None:
    """Show the figure being drawn, with its caption.

    Parameters
    ----------
    caption : str
        What the figure shows. Mathematics goes between dollar signs, and code between backticks.
    alt : str
        The picture in plain words, for a reader who cannot see it.

    Examples
    --------
    >>> from nlbs import book
    >>> lines = book.axes("spot $S$", "pay-off").plot([80, 100, 120], [0, 0, 20])
    >>> book.figure(caption="A call's pay-off.", alt="Flat, then rising.")  # doctest: +ELLIPSIS
    {...A call's pay-off...}
    """
    caption, alt = _text.descriptions(caption, alt)
    if not plt.get_fignums():
        raise ValueError("There is no figure to show. Call book.axes first, in the same cell.")
    drawn = plt.gcf()
    plt.close(drawn)
    camera = Camera()
    camera.include(drawn)
    show(camera.picture(drawn), caption, alt)


def show(
    picture: Image.Image,
    caption: str,
    alt: str,
    controls: Sequence[dict[str, Any]] = (),
    frames: Sequence[str] = (),
) -> None:
    """Display `picture`. In the book, `controls` choose among `frames` to replace it."""
    if _output.mode() == "book":
        _output.to_book(
            "nlbs-figure",
            caption=_text.spans(caption),
            alt=alt,
            size=[round(_SCALE * length) for length in picture.size],
            png=png(picture),
            frames=list(frames) or [webp(picture)],
            controls=list(controls),
        )
    else:
        _output.to_notebook(image_html(picture, alt) + caption_html(caption), caption)


def image_html(picture: Image.Image, alt: str) -> str:
    """Return an image element for a notebook."""
    width, height = (round(_SCALE * length) for length in picture.size)
    return (
        f'<img src="data:image/webp;base64,{webp(picture)}" alt="{escape(alt)}" '
        f'width="{width}" height="{height}" style="display:block;max-width:100%;height:auto">'
    )


def caption_html(caption: str) -> str:
    """Return a caption for a notebook."""
    return f'<p style="max-width:44em;line-height:1.5;margin:0.5em 0">{_text.html(caption)}</p>'
