"""Tables with a caption and a number format for each column."""

import re
from collections.abc import Callable, Hashable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from nlbs.book import _output, _text
from nlbs.book._figure import caption_html

Format = str | Callable[[Any], str]


def table(
    frame: pd.DataFrame, *, caption: str, formats: Format | Mapping[Hashable, Format] | None = None
) -> None:
    """Show a data frame as a table, with its caption.

    Numbers are aligned on the right, and a missing value shows as a dash. The index is shown if
    it has a name or holds anything but integers.

    Parameters
    ----------
    frame : pandas.DataFrame
        Headings and text may hold mathematics between dollar signs, and code between backticks.
    caption : str
        What the table shows.
    formats : str, callable or mapping, optional
        A format such as ``".4f"``, ``".1e"`` or ``".2%"``, or a function from a number to text. A
        single one applies to every number but the integers. A mapping gives one for each column
        that it names. Other numbers get six significant digits.

    Examples
    --------
    >>> frame = pd.DataFrame({"$S$": [90, 100], "$V$": [1.23456, 4.7]})
    >>> table(frame, caption="Prices.", formats={"$V$": ".2f"})  # doctest: +ELLIPSIS
    {...1.23...4.70...}
    """
    caption = _text.required("caption", caption, "says what the table shows")
    frame = _flatten(frame)
    by_column = formats if isinstance(formats, Mapping) else {}
    for_floats = None if isinstance(formats, Mapping) else formats
    if unknown := [name for name in by_column if name not in frame.columns]:
        raise ValueError(f"formats names {unknown}. Use the columns {list(frame.columns)}.")

    header = [str(name) for name in frame.columns]
    columns, align = [], []
    for name, column in frame.items():
        columns.append([_cell(value, name, by_column.get(name), for_floats) for value in column])
        align.append("right" if any(map(_is_number, column.dropna())) else "left")
    rows = [list(row) for row in zip(*columns, strict=True)]

    if _output.mode() == "book":
        cells = [[_text.spans(cell) for cell in row] for row in [header, *rows]]
        _output.to_book("nlbs-table", caption=_text.spans(caption), rows=cells, align=align)
        return
    body = "".join(_row(row, "td", align) for row in rows)
    _output.to_notebook(
        f'{caption_html(caption)}<div style="overflow-x:auto"><table style="margin-left:0">'
        f"<thead>{_row(header, 'th', align)}</thead><tbody>{body}</tbody></table></div>",
        "\n".join([caption, *("  ".join(row) for row in [header, *rows])]),
    )


def _flatten(frame: pd.DataFrame) -> pd.DataFrame:
    """Return `frame` with one row of headings, and an index that says something as a column."""
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"frame is a {type(frame).__name__}. Wrap it in pandas.DataFrame.")
    if frame.empty:
        raise ValueError("frame is empty. A table needs at least one row and one column.")
    if frame.columns.nlevels > 1:
        frame = frame.set_axis([", ".join(map(str, name)) for name in frame.columns], axis=1)
    if frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index):
        return frame
    names = ["" if name is None else name for name in frame.index.names]
    return frame.reset_index(names=names, allow_duplicates=True)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _cell(value: Any, column: Hashable, own: Format | None, for_floats: Format | None) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "–"
    if not _is_number(value):
        return str(value).removesuffix(" 00:00:00")
    format = own or ("d" if isinstance(value, Integral) else for_floats or ".6g")
    if callable(format):
        return format(value)
    # A column of counts becomes floating point as soon as one of them is missing.
    if format.endswith("d") and float(value).is_integer():
        value = int(value)
    try:
        return re.sub("^-", "−", f"{value:{format}}")
    except ValueError:
        raise ValueError(
            f'formats gives {format!r} for {value!r} in column {column!r}. Try ".4f" or ".1e".'
        ) from None


def _row(cells: list[str], tag: str, align: list[str]) -> str:
    pairs = zip(cells, align, strict=True)
    inner = "".join(f'<{tag} style="text-align:{a}">{_text.html(c)}</{tag}>' for c, a in pairs)
    return f"<tr>{inner}</tr>"
