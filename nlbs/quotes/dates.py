"""Dates in their usual spellings. The time of day is not read."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta

from nlbs.quotes.cells import Cell

_MONTH_NAMES = (  # English, German and French; any three or more first letters will do
    "january januar janvier janner",
    "february februar fevrier",
    "march marz maerz mrz mars",
    "april avril",
    "may mai",
    "june juni juin",
    "july juli juillet",
    "august aout",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember decembre",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_MONTH = rf"(?<![a-z])(?P<month>{'|'.join(sorted(_MONTHS, key=len, reverse=True))})(?![a-z])"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d)(?![\d:])"
_GAP = r"[-/.,' ]"
_FORMS = [
    re.compile(rf"(?<!\d){form}")
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)(?!\d)",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}",
        rf"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/]{_YEAR}",
        rf"(?P<year>\d{{4}})[-/]{_MONTH}[-/]{_DAY}(?!\d)",
        rf"{_MONTH}{_GAP}*{_DAY}{_GAP}+(?P<year>(?:19|20)\d\d)(?![\d:])",
        rf"{_DAY}{_GAP}*{_MONTH}{_GAP}*{_YEAR}",
        rf"{_MONTH}{_GAP}*{_DAY}{_GAP}+{_YEAR}",
        r"(?P<year>(?:19|20)\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)(?!\d)",
    )
]
_YEARLESS = [re.compile(rf"{_MONTH}{_GAP}*{_DAY}"), re.compile(rf"{_DAY}{_GAP}*{_MONTH}\.?")]
_ANY_MONTH = _MONTH.replace("?P<month>", "?:")
_HINT = re.compile(
    rf"{_ANY_MONTH}\W*\d|\d\W*{_ANY_MONTH}"
    rf"|^\W*(?:(?:call|put)s?\W+|bid\W+)?{_ANY_MONTH}(?:\W+(?:call|put|bid)s?)?\W*$"
    r"|(?<![\d.])(?:\d\d?/\d\d(?:\d\d)?|\d\d?[-.]20\d\d|20\d\d[-/]\d\d?|\d\d?\.\d\d?\.)(?!\d)"
    r"|\b\d+[- ]?(?:[dwmy]|days?|dte|weeks?|months?|years?)\b|\bq[1-4]\b"
)
_SHORT_YEAR_FIRST = re.compile(r"\d\d([-/.])(?:\d\d|[a-z]{3})\1\d\d(?!\d)", re.IGNORECASE)


class AmbiguousDateError(ValueError):
    """A date can be read with the day first or with the month first."""


def _plain(text: str) -> str:
    """Return lower case with no accents, keeping every character in its place."""
    return "".join(unicodedata.normalize("NFD", letter)[0].lower()[0] for letter in text)


def find_date(text: str) -> re.Match[str] | None:
    """Return the first date within a text."""
    plain = text.lower() if text.isascii() else _plain(text)
    matches = [match for form in _FORMS if (match := form.search(plain))]
    return min(matches, key=lambda match: match.start(), default=None)


def hints_at_date(text: str) -> bool:
    """Say whether a text holds a date, a part of one such as "January 2026", or "3 months"."""
    return bool(find_date(text) or _HINT.search(_plain(text)))


def with_year_first(cell: Cell) -> date | None:
    """Return what a date such as 26/01/30 would be if its year came first."""
    try:
        return parse_date(f"20{cell}", None) if _SHORT_YEAR_FIRST.match(str(cell)) else None
    except ValueError:
        return None


def month_and_day(cell: Cell) -> tuple[int, int] | None:
    """Read a date with no year, such as "Dec 19"."""
    for form in _YEARLESS:
        if match := form.fullmatch(_plain(str(cell))):
            return _MONTHS[match["month"]], int(match["day"])
    return None


def orders(cells: Iterable[Cell]) -> set[bool]:
    """Return the values of ``dayfirst`` that some date insists on."""
    found = set()
    for cell in cells:
        if isinstance(cell, str) and (match := _FORMS[2].search(cell)):
            first, second = int(match["first"]), int(match["second"])
            if 0 < min(first, second) <= 12 < max(first, second) <= 31:
                found.add(first > 12)
    return found


def parse_date(cell: Cell, dayfirst: bool | None) -> date:
    """Return the date in a cell, or raise a ValueError that ends a sentence about it."""
    if isinstance(cell, float) or re.fullmatch(r"\d+([.,]\d+)?", cell):
        return _from_number(float(str(cell).replace(",", ".")))
    if re.fullmatch(r"\d\d? ?/ ?\d\d?", cell):
        raise ValueError(
            "could be a fraction of a year or a part of a date. For a fraction, pass "
            "columns={'its heading': 'years'}. Write a date like 2025-12-19."
        )
    match = find_date(cell)
    if match is None or find_date(cell[match.end() :]):
        raise ValueError("is not one whole date. Write it like 2025-12-19.")
    parts = match.groupdict()
    year = int(parts["year"])
    year += 0 if year > 99 else 2000 if year < 80 else 1900
    if "first" not in parts:
        return _date(year, _MONTHS.get(parts["month"]) or int(parts["month"]), int(parts["day"]))
    first, second = int(parts["first"]), int(parts["second"])
    if dayfirst is None and first != second and max(first, second) <= 12:
        one, other = _date(year, second, first), _date(year, first, second)
        raise AmbiguousDateError(
            f"could be {one.day} {one:%B} or {other.day} {other:%B}, and nothing settles which. "
            "Pass dayfirst=True for the first, or dayfirst=False."
        )
    if first > 12 if dayfirst is None else dayfirst:
        return _date(year, second, first, " with the day first")
    return _date(year, first, second, " with the month first")


def _date(year: int, month: int, day: int, how: str = "") -> date:
    try:
        if 1900 <= year < 2200:
            return date(year, month, day)
    except ValueError:
        pass
    raise ValueError(f"is not a day of the calendar{how}. Write it like 2025-12-19.")


def _from_number(number: float) -> date:
    """Read a spreadsheet's serial day, yyyymmdd, or Unix time (in UTC) in any usual unit."""
    if 25_000 <= number < 75_000:
        return date(1899, 12, 30) + timedelta(int(number))
    if 19e6 <= number < 22e6 and number.is_integer():
        return _date(int(number) // 10_000, int(number) // 100 % 100, int(number) % 100)
    for per_second in (1, 1e3, 1e6, 1e9):
        if 5e8 <= number / per_second < 5e9:
            return date(1970, 1, 1) + timedelta(number / per_second // 86_400)
    raise ValueError("is not a date. Write it like 2025-12-19.")
