"""Finding the quotes among titles and footers."""

import re

from nlbs.quotes.blocks import EXPIRIES_ABREAST, find_blocks
from nlbs.quotes.cells import Row, Sheet
from nlbs.quotes.dates import hints_at_date
from nlbs.quotes.headings import Meaning, Vocabulary
from nlbs.quotes.layout import Leg, find_legs
from nlbs.quotes.notes import marks_premiums, read_notes, time_units
from nlbs.quotes.numbers import is_number
from nlbs.quotes.rows import check_lengths, is_quote
from nlbs.quotes.tables import Section, Table


def find_table(sheets: list[Sheet], vocabulary: Vocabulary) -> Table:
    """Sort every row into headings, quotes and notes."""
    table, notes, strays = Table(), list[Row](), list[Row]()
    remarks: list[Row] = []  # all the notes, wherever they stand
    for number, sheet in enumerate(sheets):
        # From an earlier sheet, keep only what may be true of the whole workbook.
        carried = {k: v for k, v in read_notes(notes).items() if k in ("spot", "quote_date")}
        table.footer |= carried
        notes = [Row("", [sheet.name])]
        for header, banner, body, written in find_blocks(sheet, vocabulary):
            meanings = vocabulary.meanings(header.cells)
            legs = find_legs(header, meanings, banner, body) if meanings else []
            if not legs:
                if _may_be_options(header, meanings, body, bool(table.sections)):
                    strays.append(header)
                notes += [header, *body]
                remarks += body
                continue
            table.headings += [*written, *header.cells]
            table.units = _units(meanings, legs) | table.units
            table.units |= {k: v for k, v in _units(meanings, legs).items() if v == "other"}
            quotes: list[Row] = []
            for row in body:
                if not is_quote(row, legs):
                    notes.append(row)
                    remarks.append(row)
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
            check_lengths(header, quotes, sheet.separator)
    if not table.sections:
        raise ValueError(_why_none(sheets, vocabulary, bool(table.headings)))
    if strays:
        raise ValueError(
            f"{strays[0].place} heads a table with no strike and no contract symbol. Delete that "
            "table, or name its strike in columns."
        )
    vocabulary.check_used(table.headings)
    table.footer |= read_notes(notes)
    table.time_units = time_units(remarks)
    if marks_premiums(remarks):
        table.units["bid"] = "other"
    return table


def _units(meanings: dict[int, Meaning], legs: list[Leg]) -> dict[str, str]:
    used = {position for leg in legs for position in leg.columns.values()}
    return {m.name: m.unit for position, m in meanings.items() if position in used and m.unit}


def _may_be_options(
    header: Row, meanings: dict[int, Meaning], body: list[Row], after_quotes: bool
) -> bool:
    """Tell a table whose strikes we cannot find from the bid and ask of the share itself."""
    prices = [position for position, m in meanings.items() if m.name in ("bid", "ask")]
    priced = sum(any(is_number(row.at(position)) for position in prices) for row in body)
    if "spot" in read_notes([header, *body[:1]]) and "last" in str(header.cells).lower():
        return priced > 3  # further statistics of the share may follow
    return priced > (0 if after_quotes else 1)


def _why_none(sheets: list[Sheet], vocabulary: Vocabulary, has_headings: bool) -> str:
    rows = [row for sheet in sheets for row in sheet.rows[:200] if any(row.cells)]
    if not rows:
        return "The source is empty. Download or export it again."
    if has_headings:
        return "The table has headings but no quotes under them. Download or export it again."
    for row in rows:
        bids = {str(c) for c in row.cells if re.search(r"(?<![a-z])bid(?![a-z])", str(c), re.I)}
        if sum(hints_at_date(bid.replace("_", " ")) for bid in bids) > 1:
            return f"{row.place}: {EXPIRIES_ABREAST}"
    best = max(rows, key=lambda row: len(vocabulary.meanings(row.cells)))
    names = {meaning.name for meaning in vocabulary.meanings(best.cells).values()}
    lacking = [name for name in ("strike", "bid", "ask") if name not in names]
    if not lacking:
        return (
            f"{best.place} has the headings {best.cells!r:.300}, but the row next to it changes "
            "what they mean. Write the headings in one row."
        )
    return (
        f"No table of quotes was found. The likeliest headings are {best.cells!r:.300}, and none "
        f"means {' or '.join(lacking)}. If one does, say so: columns={{'its heading': "
        f"{lacking[0]!r}}}. A last price cannot stand in for a bid and an ask."
    )
