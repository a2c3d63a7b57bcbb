"""Finding the quotes among titles and footers, and listing the cells of each contract."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest

from nlbs.errors import AccuracyWarning, warn
from nlbs.quotes.cells import Cell, Column, Row, Sheet, is_missing
from nlbs.quotes.dates import find_date
from nlbs.quotes.headings import Meaning, Vocabulary, kind_of, meaning_of
from nlbs.quotes.layout import Leg, find_legs
from nlbs.quotes.notes import Facts, read_notes
from nlbs.quotes.numbers import is_number
from nlbs.quotes.symbols import parse_symbol

_SUMMARY = re.compile(r"((grand|sub) ?)?(totals?|sum|summe|gesamt|average|mean|count)\b", re.I)
_THREE_NUMBERS = re.compile(r"(?:[\d.]+[,;| ]+){2}\d")


@dataclass
class Section:
    """A run of rows of quotes, with the notes that stand before it."""

    legs: list[Leg]
    rows: list[Row]
    facts: Facts
    sheet: int


@dataclass
class Table:
    """All the sections of a source."""

    sections: list[Section] = field(default_factory=list)
    headings: list[Cell] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)  # as the headings give them
    footer: Facts = field(default_factory=dict)
    places: list[str] = field(default_factory=list)  # of each contract

    def column(self, name: str) -> Column:
        """Return each contract's cell in the column with this meaning."""
        cells: list[Cell] = []
        for section in self.sections:
            legs = [[row.at(leg.columns.get(name)) for row in section.rows] for leg in section.legs]
            if name not in ("strike", "bid", "ask", "symbol"):
                legs = [_fill_down(leg) for leg in legs]
            cells += [cell for row in zip(*legs, strict=True) for cell in row]
        return Column(name.replace("_", " "), cells, self.places)

    def sides(self) -> list[str]:
        """Return the side of the table on which each contract stands."""
        return [leg.side for part in self.sections for _ in part.rows for leg in part.legs]

    def noted(self, name: str) -> Column:
        """Return for each contract what the notes say: the last word above it, or the footer."""
        said = [section.facts.get(name) for section in self.sections]
        days = [section.facts.get("day") for section in self.sections]
        if name == "expiry" and len(set(days) - {None}) > 1:  # dates that head sections
            said = [value or day for value, day in zip(said, days, strict=True)]
        everywhere = {*said, self.footer.get(name)} - {None}
        general = name in ("spot", "quote_date")  # true of the whole file, not of one sheet
        if general and (said[0] is None or self.footer.get(name) not in [None, *said]):
            # Footers cannot be matched with their tables, so all the notes must agree.
            said = [everywhere.pop() if len(everywhere) == 1 else ""] + [None] * len(said[1:])
        elif name == "expiry" and not any(said):
            said[0] = self.footer.get(name)
        cells: list[Cell] = []
        current: Cell = ""
        sheet = 0
        for section, value in zip(self.sections, said, strict=True):
            if value is not None or (section.sheet != sheet and not general):
                current = value or ""
            cells += [current] * (len(section.rows) * len(section.legs))
            sheet = section.sheet
        places = [f"The title or footer for {place[0].lower()}{place[1:]}" for place in self.places]
        return Column(name.replace("_", " "), cells, places)


def _fill_down(cells: list[Cell]) -> list[Cell]:
    """Repeat a value that is written only where it changes, as merged cells leave it."""
    written = [cell for cell in cells if cell != ""]
    sparse = cells[0] != "" and 2 * len(written) <= len(cells)
    if not sparse or any(one == other for one, other in pairwise(written)):
        return cells
    last = cells[0]
    return [last := cell if cell != "" else last for cell in cells]


def find_table(sheets: list[Sheet], vocabulary: Vocabulary) -> Table:
    """Sort every row into headings, quotes and notes."""
    table, notes, strays = Table(), list[Row](), list[Row]()
    for number, sheet in enumerate(sheets):
        # From an earlier sheet, keep only what may be true of the whole workbook.
        carried = {k: v for k, v in read_notes(notes).items() if k in ("spot", "quote_date")}
        table.footer |= carried
        notes = [Row("", [sheet.name])]
        for header, banner, body in _blocks(sheet, vocabulary):
            meanings = vocabulary.meanings(header.cells)
            legs = find_legs(header, meanings, banner, body) if meanings else []
            if not legs:
                if _may_be_options(header, meanings, body, bool(table.sections)):
                    strays.append(header)
                notes += [header, *body]
                continue
            table.headings += header.cells
            table.units |= _units(meanings, legs)
            quotes: list[Row] = []
            for row in body:
                if not _is_quote(row, legs):
                    notes.append(row)
                    continue
                if notes or not quotes:
                    facts = read_notes(notes)
                    if not quotes and "day" in facts and notes[-1] in body:  # under the headings
                        facts.setdefault("expiry", facts["day"])
                    table.sections.append(Section(legs, [], facts, number))
                    notes = []
                table.sections[-1].rows.append(row)
                table.places += [row.place] * len(legs)
                quotes.append(row)
            _check_lengths(header, quotes, sheet.separator)
    if not table.sections:
        raise ValueError(_why_none(sheets, vocabulary, bool(table.headings)))
    if strays:
        raise ValueError(
            f"{strays[0].place} heads a table with no strike and no contract symbol. Delete that "
            "table, or name its strike in columns."
        )
    vocabulary.check_used(table.headings)
    table.footer |= read_notes(notes)
    return table


def _blocks(sheet: Sheet, vocabulary: Vocabulary) -> Iterator[tuple[Row, list[Cell], list[Row]]]:
    """Yield each row of headings, the cells just above it, and the rows down to the next one."""
    rows = [row for row in sheet.rows if not all(map(is_missing, row.cells))]
    header, banner, body = Row("", []), list[Cell](), list[Row]()
    for row, below in zip_longest(rows, rows[1:], fillvalue=Row("", [])):
        meanings = vocabulary.meanings(row.cells)
        names = {meaning.name for meaning in meanings.values()}
        if {"bid", "ask"} <= names and ("strike" in names or not any(map(is_number, row.cells))):
            yield header, banner, body
            banner = body[-1].cells if body and not any(map(is_number, body[-1].cells)) else []
            header, body = _whole_header(row, banner, below), []
        else:
            body.append(row)
    yield header, banner, body


def _whole_header(row: Row, above: list[Cell], below: Row) -> Row:
    """Complete headings that take two rows."""
    cells = list(row.cells)
    if sum(len(str(cell)) > 2 and bool(kind_of(cell)) for cell in below.cells) == 4:
        last: Cell = ""  # "bid" over "call" and "put", as a pivot table has it
        for position, side in enumerate(below.cells[: len(cells)]):
            last = cells[position] or last
            cells[position] = f"{last} {side}" if kind_of(side) else cells[position] or side
    for position, cell in enumerate(above[: len(cells)]):
        if cells[position] == "" and meaning_of(str(cell)):
            cells[position] = cell
    return Row(row.place, cells)


def _units(meanings: dict[int, Meaning], legs: list[Leg]) -> dict[str, str]:
    used = {position for leg in legs for position in leg.columns.values()}
    return {m.name: m.unit for position, m in meanings.items() if position in used and m.unit}


def _is_quote(row: Row, legs: list[Leg]) -> bool:
    """Say whether a row stands for a contract, even one that cannot be read."""
    if any(parse_symbol(row.at(leg.columns.get("symbol"))) for leg in legs):
        return True
    filled = [cell for cell in row.cells if cell != ""]
    if len(filled) == 1 and not is_number(filled[0]):
        _check_is_split(row.place, str(filled[0]))
        return False
    if not any(kind_of(row.at(leg.columns.get("kind"))) for leg in legs):
        if any(_SUMMARY.match(str(cell)) for cell in (filled[0], filled[-1])):
            return False
        is_labelled = len(filled) == 2 and not is_number(filled[0])
        if is_labelled and (
            str(filled[0]).endswith(":") or read_notes([row]).keys() - {"kind", "day"}
        ):
            return False
    for leg in legs:
        strike, bid, ask = (row.at(leg.columns.get(name)) for name in ("strike", "bid", "ask"))
        if is_number(strike) or is_number(bid) or is_number(ask):
            return True
        if "" not in (bid, ask) and re.search(r"\d", str(strike)):
            return True
    return False


def _check_is_split(place: str, text: str) -> None:
    """Refuse to take a whole row of numbers in one cell for a note."""
    day = find_date(text)
    if _THREE_NUMBERS.search(text[: day.start()] + text[day.end() :] if day else text):
        raise ValueError(
            f"{place} looks like a quote, but is all one field: {text!r:.60}. Check its "
            "separators and quotation marks."
        )


def _may_be_options(
    header: Row, meanings: dict[int, Meaning], body: list[Row], after_quotes: bool
) -> bool:
    """Tell a table whose strikes we cannot find from the bid and ask of the share itself."""
    prices = [position for position, m in meanings.items() if m.name in ("bid", "ask")]
    priced = sum(any(is_number(row.at(position)) for position in prices) for row in body)
    if "spot" in read_notes([header, *body[:1]]) and "last" in str(header.cells).lower():
        return priced > 3  # further statistics of the share may follow
    return priced > (0 if after_quotes else 1)


def _check_lengths(header: Row, quotes: list[Row], separator: str) -> None:
    """Refuse a row whose cells may have slipped under the wrong headings."""
    width = len(header.cells)
    usual = max(Counter(len(row.cells) for row in quotes).most_common(1), default=(width,))[0]
    for row in quotes:
        count = len(row.cells)
        surplus = count > width and (count > usual or any(c != "" for c in row.cells[width:]))
        if surplus or (separator == " " and count != width):
            raise ValueError(
                f"{row.place} has {count} fields under {width} headings. Put quotation marks round "
                f"any value that holds the separator {separator!r}, and give each column a heading."
            )
    named = max(position for position, cell in enumerate(header.cells) if cell != "") + 1
    if short := [row for row in quotes if len(row.cells) < named]:
        warn(
            f"{short[0].place} has {len(short[0].cells)} fields under {named} headings "
            f"({len(short)} such in all). The last are read as empty: check that no other is lost.",
            AccuracyWarning,
        )


def _why_none(sheets: list[Sheet], vocabulary: Vocabulary, has_headings: bool) -> str:
    rows = [row for sheet in sheets for row in sheet.rows[:200] if any(row.cells)]
    if not rows:
        return "The source is empty. Download or export it again."
    if has_headings:
        return "The table has headings but no quotes under them. Download or export it again."
    best = max(rows, key=lambda row: len(vocabulary.meanings(row.cells)))
    names = {meaning.name for meaning in vocabulary.meanings(best.cells).values()}
    lacking = [name for name in ("strike", "bid", "ask") if name not in names]
    return (
        f"No table of quotes was found. The likeliest headings are {best.cells!r:.300}, and none "
        f"means {' or '.join(lacking)}. If one does, say so: columns={{'its heading': "
        f"{lacking[0]!r}}}. A last price cannot stand in for a bid and an ask."
    )
