"""What titles, section headings and footers say about the quotes."""

import re
from collections.abc import Sequence

from nlbs.quotes.cells import Cell, Row
from nlbs.quotes.dates import find_date
from nlbs.quotes.numbers import is_number

Facts = dict[str, Cell]
"""Any of spot, quote_date, expiry and kind; "days" to expiry; and "day", a date with no label."""

_NUMBER = r"(?:[$€£₹]|[A-Z]{3})? ?(?P<number>\d+(?:[.,']\d+| \d{3}(?!\d))*)(?![\d/:%-]|[.,]\d)"
_STOCK = "(?:underlying|stock|share|index)"
_SPOTS = [  # the surer label first
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"\b(?:spot(?:[ _]?price)?|{_STOCK}[ _]?(?:price|value|level|last)|aktienkurs|kassakurs)"
        rf"(?: \([^)]*\))?(?: is)?[:=, ]+{_NUMBER}",
        rf"\bunderlying (?:index|stock): [A-Z]+ {_NUMBER}(?= as on)",
        rf"(?:^|, )(?:last(?: price| sale)?|close|price|{_STOCK}|kurs|s0?) ?[:=,][:=, ]*{_NUMBER}"
        r" ?(?:[$€£₹]|[A-Z]{3})?(?:$|, )",
        rf"^[^,]+\(.+\), {_NUMBER}, [-+]?\d[\d.,]*$",  # a name, its price and the day's change
    )
]
_GLUE = r"[\W_]*(?:(?:on|date|mon|tue|wed|thu|fri|sat|sun)[a-z]*\W*)*$"
_EXPIRY = re.compile(
    rf"\b(?:exp|expir\w+|maturity|verfall\w*|f[aä]llig\w*|(?:call|put)s for){_GLUE}"
)
_QUOTED = re.compile(
    r"(?:\b(?:as[ _]?of|as on|as at|quoted?|quotes? for \S+ on|valuation|stand|stichtag)"
    rf"|(?:^|, )(?:date|datum|today|trade date)){_GLUE}"
)


def read_notes(rows: Sequence[Row]) -> Facts:
    """Return what a run of rows outside the table says.

    The last kind or expiry is the one that heads the next rows. Two different spots or quote dates
    settle nothing, and give an empty cell. The day on which a file was saved is not a quote date.
    """
    facts: Facts = {}
    weak: Facts = {}
    for text in _sentences(rows):
        for rank, pattern in enumerate(_SPOTS):
            if match := pattern.search(text):
                _record(weak if rank else facts, "spot", match["number"])
                break
        if sides := set(re.findall(r"(?<![a-z])(call|put)s?(?![a-z])", text.lower())):
            facts["kind"] = sides.pop() if len(sides) == 1 else ""
        while day := find_date(text):
            before, text = text[: day.start()].lower(), text[day.end() :]
            if days_left := re.match(r" \((\d+)(?: ?d\w*)?\)", text):
                facts |= {"expiry": day[0], "days": days_left[1]}
            elif _EXPIRY.search(before):
                facts["expiry"] = day[0]
            elif _QUOTED.search(before):
                _record(facts, "quote_date", day[0])
            elif not before and re.match(r"(?:[ @T]|at)+\d\d?:\d\d", text):  # a time stamp
                _record(weak, "quote_date", day[0])
            elif re.fullmatch(rf"(?:calls?|puts?)?{_GLUE}", before):
                facts["day"] = day[0]
    return weak | facts


def _record(facts: Facts, name: str, value: Cell) -> None:
    facts[name] = value if facts.get(name, value) == value else ""


def _sentences(rows: Sequence[Row]) -> list[str]:
    """Return each row as text. A row of labels over a row of values gives "label: value"."""
    texts: list[str] = []
    for above, row in zip([None, *rows], rows, strict=False):
        cells = [_text(cell) for cell in row.cells if cell != ""]
        labels = [cell for cell in above.cells if cell != ""] if above else []
        stacked = len(labels) == len(cells) > 1 and _is_value(cells[0])
        if stacked and not any(_is_value(_text(label)) for label in labels):
            texts += [f"{label}: {cell}" for label, cell in zip(labels, cells, strict=True)]
        else:
            texts.append(", ".join(cells))
    return [text[:500].lstrip("#*/ ") for text in texts]


def _is_value(text: str) -> bool:
    return is_number(text) or find_date(text) is not None


def _text(cell: Cell) -> str:
    """Write a number so that its point cannot be taken for a thousands separator."""
    return cell if isinstance(cell, str) else re.sub(r"(\.\d{3})$", r"\g<1>0", repr(cell))
