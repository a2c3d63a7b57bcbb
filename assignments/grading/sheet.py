"""The table of marks, as a CSV file that a spreadsheet opens without reinterpreting it."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from .scores import Script, tally

COLUMNS = [
    "student",
    "assignment",
    "status",
    "total",
    "out_of",
    "automatic",
    "automatic_out_of",
    "written",
    "written_out_of",
    "awaiting",
    "notes",
    "file",
    "feedback",
]
MONTH = (
    "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mär|mai|okt|dez|ene|abr|ago|dic|fév|avr|jui"
)
NOT_TEXT = re.compile(
    rf"true|false|n/?a|nan|null|none|inf(inity)?|({MONTH})[^\W\d]{{0,6}}[\W\d]*\d", re.IGNORECASE
)


def as_text(value: str) -> str:
    """Put an apostrophe before anything that could pass for a number, a date or a formula."""
    safe = not value or (value[0].isalpha() and not NOT_TEXT.fullmatch(value))
    return value if safe else f"'{value}"


def to_csv(rows: Iterable[Sequence[object]], delimiter: str = ",") -> str:
    """Return rows as text, with whole numbers written as such."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        writer.writerow(int(x) if isinstance(x, float) and x.is_integer() else x for x in row)
    return text.getvalue()


def status_of(script: Script) -> str:
    """Say how far a script has got."""
    if script.assignment is None:
        return "not marked"
    return "awaiting written marks" if script.awaiting else "complete"


def row_of(script: Script) -> list[object]:
    """Return a script's row. A total stays empty until all its parts are known."""
    marks: list[object] = [""] * 6
    if script.assignment:
        parts = script.tests + script.written, script.tests, script.written
        marks = [number for part in parts for number in tally(part)]
        if script.awaiting:
            marks[0] = marks[4] = ""
    return [
        as_text(script.submission.student),
        script.assignment.name if script.assignment else "",
        status_of(script),
        *marks,
        " ".join(script.awaiting),
        " ".join(script.notes),
        as_text(script.submission.file),
        script.page,
    ]


def marks_csv(scripts: list[Script]) -> bytes:
    """Return the file. Its byte-order mark makes Excel read accents correctly."""
    return to_csv([COLUMNS, *map(row_of, scripts)]).encode("utf-8-sig", errors="replace")
