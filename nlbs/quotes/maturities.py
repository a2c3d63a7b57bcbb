"""The expiry, the quote date and the maturity of each contract."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from nlbs._checks import Array
from nlbs.errors import AccuracyWarning, warn
from nlbs.quotes.cells import Cell, Column
from nlbs.quotes.dates import AmbiguousDateError, month_and_day, orders, parse_date, with_year_first
from nlbs.quotes.durations import DAYS_A_YEAR, Dates, contradiction, is_length, stated_years
from nlbs.quotes.numbers import Numbers
from nlbs.quotes.tables import Table


@dataclass(frozen=True)
class Calendar:
    """Reads the dates of a table, given the arguments ``expiry`` and ``quote_date``."""

    table: Table
    symbols: Column  # the expiries that they spell out
    expiry: date | None
    quote_date: date | None

    def read(
        self, numbers: Numbers, dayfirst: bool | None, file: Callable[[], Iterable[Cell]]
    ) -> tuple[Dates, Dates, Array]:
        """Return expiries, quote dates and maturities, with NaT or NaN where unknown."""
        written, stated = _split_expiries(self.table)
        last_resort = self.table.column("ex_date")
        if any(last_resort.values()) and not any(
            any(column.values()) for column in (written, self.symbols, self.table.noted("expiry"))
        ):
            written = replace(last_resort, name="expiry")
        order = None
        try:
            expiry, quoted = self._dates(written, dayfirst)
        except AmbiguousDateError as error:
            found = orders(file())
            if len(found) != 1:
                found = {way for way in (True, False) if self._fits(written, way, stated, numbers)}
            if len(found) != 1:
                raise ValueError(str(error)) from None
            order = found.pop()
            expiry, quoted = self._dates(written, None, order)
        counted_from = self._own_quote_dates(written, dayfirst, order, quoted)
        if clash := contradiction(self.table, stated, numbers, expiry, counted_from):
            row, said = clash
            start, end = counted_from[row].item(), expiry[row].item()
            raise ValueError(
                f"{written.places[row]} is read as quoted on {start:%d %B %Y} and expiring on "
                f"{end:%d %B %Y}, {(end - start).days} days later, but {said}. Check quote_date "
                "and dayfirst. A year that comes first needs four digits. If the dates are "
                "right, ignore that column with columns={'its heading': None}."
            )
        years = (expiry - quoted) / np.timedelta64(DAYS_A_YEAR, "D")
        if dayfirst is None:
            _warn_of_year_first(written, expiry, quoted)
        if (needed := np.isnan(years)).any():
            years = np.where(needed, stated_years(self.table, stated, numbers, needed), years)
        return expiry, quoted, years

    def _own_quote_dates(
        self, written: Column, dayfirst: bool | None, order: bool | None, quoted: Dates
    ) -> Dates:
        """Return the days from which the file counts, even if ``quote_date`` replaces them."""
        if self.quote_date:
            with suppress(ValueError):
                own = replace(self, quote_date=None)._dates(written, dayfirst, order)[1]
                return np.where(np.isnat(own), quoted, own)
        return quoted

    def _fits(self, written: Column, order: bool, stated: Column, numbers: Numbers) -> bool:
        """Say whether this order of day and month agrees with the symbols and the days left."""
        try:
            expiry, quoted = self._dates(written, None, order)
        except ValueError:
            return False
        quoted = self._own_quote_dates(written, None, order, quoted)
        days = (expiry - quoted) / np.timedelta64(1, "D")
        if (np.abs(days - numbers.read(self.table.noted("days"))) > 3).any():
            return False
        return contradiction(self.table, stated, numbers, expiry, quoted) is None

    def _dates(
        self, written: Column, dayfirst: bool | None, fallback: bool | None = None
    ) -> tuple[Dates, Dates]:
        def read(column: Column) -> Dates:
            own = orders(column.values())
            order = dayfirst if dayfirst is not None else min(own, default=fallback)
            return np.array(column.read(lambda cell: parse_date(cell, order)), "datetime64[D]")

        def with_notes(found: Dates, name: str, given: date | None) -> Dates:
            """Fill gaps from the notes. An argument takes the place of a single note."""
            if not np.isnat(found).any():
                return found
            notes = self.table.noted(name, given is not None)
            if given and len(list(notes.values())) < 2:
                return found
            return np.where(np.isnat(found), read(notes), found)

        yearless = {cell: day for cell in written.values() if (day := month_and_day(cell))}
        expiry = read(replace(written, cells=["" if c in yearless else c for c in written.cells]))
        spelt = read(self.symbols)
        # Until 2015 a symbol named the Saturday after the last day of trading.
        for row in np.flatnonzero(np.abs(expiry - spelt) > np.timedelta64(3, "D"))[:1]:
            raise ValueError(
                f"{written.places[row]}: the expiry is {expiry[row]}, but the contract symbol "
                f"says {spelt[row]}. Correct one of them."
            )
        expiry = with_notes(np.where(np.isnat(expiry), spelt, expiry), "expiry", self.expiry)
        if self.expiry:
            given = np.datetime64(self.expiry)
            for row in np.flatnonzero(~np.isnat(expiry) & (expiry != given))[:1]:
                raise ValueError(
                    f"{written.places[row]} expires on {expiry[row]}, but expiry is {given}. That "
                    "argument is for a file with no expiries: leave it out, and select rows later."
                )
            expiry[:] = given
        if yearless:
            _check_yearless(written, yearless, expiry)

        column = self.table.column("quote_date")
        replaced = self.quote_date and len(list(column.values())) < 2
        quoted = read(replace(column, cells=[""] * len(expiry)) if replaced else column)
        quoted = with_notes(quoted, "quote_date", self.quote_date)
        if self.quote_date:
            if len(days := np.unique(quoted[~np.isnat(quoted)])) > 1:
                raise ValueError(
                    f"The file has {len(days)} quote dates, from {days[0]} to {days[-1]}, so leave "
                    "out quote_date. If they are other dates, pass columns={'its heading': None}."
                )
            quoted[:] = np.datetime64(self.quote_date)
        return expiry, quoted


def _warn_of_year_first(written: Column, expiry: Dates, quoted: Dates) -> None:
    """Doubt expiries that are years away, if they would all be near with the year first."""
    other = np.array(written.read(with_year_first), "datetime64[D]")
    year = np.timedelta64(DAYS_A_YEAR, "D")
    far = expiry - quoted > 3 * year
    if far.any() and ((quoted <= other) & (other - quoted < 3 * year)).all():
        row = int(far.argmax())
        warn(
            f"{written.places[row]}: {written.cells[row]!r} is read as {expiry[row]}, but could be "
            f"{other[row]}. A year that comes first needs four digits. If it is last, pass "
            "dayfirst.",
            AccuracyWarning,
        )


def _check_yearless(written: Column, yearless: dict[Cell, tuple[int, int]], expiry: Dates) -> None:
    for cell, place, day in zip(written.cells, written.places, expiry.tolist(), strict=True):
        if cell in yearless and (day is None or (day.month, day.day) != yearless[cell]):
            remedy = f"does not match {day}" if day else "is not a whole date. Pass expiry"
            raise ValueError(f"{place}: the expiry {cell!r} {remedy}, or write it like 2025-12-19.")


def _split_expiries(table: Table) -> tuple[Column, Column]:
    """Return the dates, and the lengths of time: "Maturity" or "Expiry" may hold either."""
    columns = [table.column("expiry"), table.column("maturity")]
    is_vague = "maturity" in {str(cell).lower() for cell in table.headings}  # unlike "T"
    may_be_date = any(columns[0].values()) or (is_vague and not table.time_units)
    lengths = {cell: is_length(cell, may_be_date) for column in columns for cell in column.values()}

    def pick(name: str, wanted: bool) -> Column:
        pairs = zip(columns[0].cells, columns[1].cells, strict=True)
        cells = [next((c for c in pair if lengths.get(c) is wanted), "") for pair in pairs]
        return Column(name, cells, table.places)

    return pick("expiry", False), pick("maturity", True)
