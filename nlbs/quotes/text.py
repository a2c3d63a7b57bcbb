"""From bytes to text, and from text to rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from nlbs.quotes.cells import Row, Sheet, clean
from nlbs.quotes.headings import Vocabulary

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # begins like the mark of UTF-16, so it comes first
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def decode(content: bytes, encoding: str | None) -> str:
    """Decode UTF-8, UTF-16 and UTF-32, and read any other byte as Windows-1252.

    That guess cannot change a price: the code pages agree on digits, separators and quotes.
    """
    encoding = encoding or _wide_encoding(content)
    if encoding is None:
        text = content.decode("utf-8", "surrogateescape")
        return text if text.isascii() else text.translate(_WINDOWS)
    try:
        return content.decode(encoding)
    except LookupError:
        raise ValueError(f"encoding {encoding!r} is unknown. Try one such as 'cp1251'.") from None
    except UnicodeDecodeError as error:
        raise ValueError(
            f"The file is not valid {encoding} at byte {error.start}. It may be cut short, or need "
            "another value of encoding."
        ) from None


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 3:
            return encoding
    return None


def split(text: str, vocabulary: Vocabulary) -> Sheet:
    """Split at the separator that gives the row with the most headings that mean something."""
    text = text.lstrip("\ufeff")
    if re.match(r'\s*(\{|\[\s*[\[{"]|<[!?a-zA-Z])', text):
        raise ValueError(
            "The file holds JSON, HTML or XML, not a table. Download the quotes as CSV, or load "
            "them with pandas and pass the DataFrame."
        )

    def score(separator: str) -> int:
        rows = islice(_rows(text[:100_000], separator), 200)
        return max((len(vocabulary.meanings(row.cells)) for row in rows), default=0)

    scores = {separator: score(separator) for separator in ",;\t|"}
    best = max(scores, key=lambda separator: scores[separator])
    if scores[best] < 2 and score(" ") > 2:
        best = " "
    return Sheet(list(_rows(text, best, checked=True)), separator=best)


def _rows(text: str, separator: str, checked: bool = False) -> Iterator[Row]:
    lines: Iterator[str] = io.StringIO(text, newline=None)
    if separator == " ":
        lines = (line.expandtabs().strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            spans_lines = checked and reader.line_num > line
            if spans_lines and any("\n" in cell and cell.count(separator) > 3 for cell in cells):
                raise csv.Error  # the field has swallowed other rows
            yield Row(f"Line {line}", [clean(cell) for cell in cells])
            line = reader.line_num + 1
    except csv.Error:
        if checked:
            raise ValueError(
                f"Line {line} has a field that runs on, probably from a quotation mark that is "
                "not closed. Mend that line."
            ) from None
