"""The sheet in which the teacher marks written answers. Rows are added to it, and never changed.

A row is matched by its key, a digest of the student, the question and the answer. So a spreadsheet
may mangle the names and reorder the rows, and a mark never passes to an answer that has changed.
"""

import codecs
import csv
import io
import re
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import CourseError
from .scores import Question, Script
from .sheet import as_text, to_csv

COLUMNS = ["student", "assignment", "question", "out_of", "mark", "comment", "key"]
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


@dataclass(frozen=True)
class Row:
    """What the teacher typed, and where."""

    line: int
    key: str
    mark: str
    comment: str


@dataclass
class Sheet:
    """The file as it was last saved, by us or by a spreadsheet."""

    path: Path
    text: str = ""
    encoding: str = "utf-8"
    delimiter: str = ","
    headings: list[str] = field(default_factory=lambda: COLUMNS)
    rows: list[Row] = field(default_factory=list)


def decode(content: bytes) -> tuple[str, str]:
    """Return the text and its encoding. One that is not Unicode is taken for Excel's usual."""
    marked = [name for start, name in BYTE_ORDER_MARKS.items() if content.startswith(start)]
    if marked:
        return content.decode(marked[0], errors="replace").lstrip("\ufeff"), marked[0]
    try:
        return content.decode(), "utf-8"
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace"), "cp1252"


def parse(sheet: Sheet) -> bool:
    """Fill in the headings and rows. Return False if this delimiter gives no headings."""
    reader = csv.reader(io.StringIO(sheet.text, newline=""), delimiter=sheet.delimiter)
    for cells in reader:
        sheet.headings = [cell.strip(' "\xa0').lower() for cell in cells]
        if {"key", "mark"} <= set(sheet.headings):
            break
    else:
        return False
    if sheet.headings.count("mark") > 1:
        raise CourseError(f"{sheet.path} has two columns named mark. Rename one of them.")
    for cells in reader:
        named = {name: cell.strip() for name, cell in zip(sheet.headings, cells, strict=False)}
        key, mark, comment = (named.get(name, "") for name in ("key", "mark", "comment"))
        sheet.rows.append(Row(reader.line_num, key.strip('"').lower(), mark, comment))
    return True


def read_sheet(path: Path) -> Sheet:
    """Read the sheet, which need not exist yet."""
    if not path.exists() or not path.stat().st_size:
        return Sheet(path)
    text, encoding = decode(path.read_bytes())
    try:
        for delimiter in ",;\t":
            if parse(sheet := Sheet(path, text, encoding, delimiter)):
                return sheet
    except csv.Error as error:
        raise CourseError(f"{path} cannot be read: {error}. Save it again as CSV.") from error
    raise CourseError(f"{path} must be a CSV file with the columns mark and key. It is unchanged.")


def award(question: Question, rows: list[Row]) -> str | None:
    """Give a question the mark in its rows, or return why not."""
    marks = set()
    for row in (row for row in rows if row.mark):
        number = row.mark.lstrip("'").replace(",", ".")
        if not re.fullmatch(r"\d+\.?\d*|\.\d+", number) or float(number) > question.slot.points:
            return f"line {row.line}: {row.mark!r} is not a mark from 0 to {question.slot.points:g}"
        marks.add(float(number))
    if len(marks) > 1:
        return f"lines {', '.join(str(row.line) for row in rows)}: one answer has different marks"
    question.mark = marks.pop() if marks else None
    question.comment = " ".join(dict.fromkeys(row.comment for row in rows if row.comment))
    return None


def apply_marks(sheet: Sheet, scripts: list[Script]) -> list[str]:
    """Copy the teacher's marks to the scripts. Return a warning for each that cannot be used."""
    unused: dict[str, list[Row]] = {}
    for row in sheet.rows:
        unused.setdefault(row.key, []).append(row)
    rows, warnings = dict(unused), []
    for script in scripts:
        for question in (question for question in script.written if question.key):
            unused.pop(question.key, None)
            if problem := award(question, rows.get(question.key, [])):
                warnings.append(f"{sheet.path.name}, {problem}. The answer still awaits a mark.")
    warnings += [
        f"{sheet.path.name}, line {row.line}: the mark {row.mark} is kept but not counted. Its key "
        "matches no answer, so the row, the answer or the student's name has changed."
        for group in unused.values()
        for row in group
        if row.mark
    ]
    if sheet.encoding == "cp1252" and not all(row.comment.isascii() for row in sheet.rows):
        warnings.append(
            f"{sheet.path.name} is not Unicode, and was read as Western European. If accents in "
            "your comments come out wrong, save it as CSV UTF-8."
        )
    warnings += [
        f"{other.name} is not read. Save your marks as {sheet.path.name}."
        for other in sorted(sheet.path.parent.glob(f"{sheet.path.stem}*"))
        if other != sheet.path
    ]
    return list(dict.fromkeys(warnings))


def extend(sheet: Sheet, scripts: list[Script]) -> None:
    """Append a row for each answer that has none, question by question, in the sheet's format."""
    known, new = {row.key for row in sheet.rows}, {}
    for script in scripts:
        for question in script.written:
            if script.assignment and question.key and question.key not in known:
                new[question.key] = {
                    "student": as_text(script.submission.student),
                    "assignment": script.assignment.name,
                    "question": question.slot.name,
                    "out_of": question.slot.points,
                    "key": question.key,
                }
    ordered = sorted(new.values(), key=lambda row: (row["assignment"], row["question"]))
    text = to_csv(
        ([row.get(name, "") for name in sheet.headings] for row in ordered), sheet.delimiter
    )
    if not sheet.text:
        text = "\ufeff" + to_csv([COLUMNS]) + text
    elif text and not sheet.text.endswith(("\n", "\r")):
        text = "\r\n" + text
    if text:
        with sheet.path.open("ab") as file:
            file.write(text.encode(sheet.encoding, errors="replace"))
