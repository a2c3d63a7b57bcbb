"""The expiry, the quote date and the maturity of each contract."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nlbs._checks import Array
from nlbs.quotes.cells import Cell, Column, is_missing
from nlbs.quotes.dates import AmbiguousDateError, month_and_day, orders, parse_date
from nlbs.quotes.numbers import Numbers, readings
from nlbs.quotes.tables import Table

DAYS_A_YEAR = 365
Dates = NDArray[np.datetime64]

_PER_YEAR = {"y": 1, "m": 12, "w": DAYS_A_YEAR / 7, "d": DAYS_A_YEAR}
_WITH_UNIT = re.compile(r"(-?[\d.,]+) ?(y|yrs?|years?|m|mo|months?|w|wks?|weeks?|d|days?)", re.I)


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
        try:
            expiry, quoted = self._dates(written, dayfirst)
        except AmbiguousDateError as error:
            found = orders(file())
            if len(found) != 1:
                years = _stated_years(self.table, stated, numbers, needed=False)
                noted = numbers.read(self.table.noted("days")) / DAYS_A_YEAR
                years = np.where(np.isnan(years), noted, years)
                found = {order for order in (True, False) if self._fits(written, order, years)}
            if len(found) != 1:
                raise ValueError(str(error)) from None
            expiry, quoted = self._dates(written, None, found.pop())
        years = (expiry - quoted) / np.timedelta64(DAYS_A_YEAR, "D")
        if np.isnan(years).any():
            needed = np.isnan(years)
            years = np.where(needed, _stated_years(self.table, stated, numbers, needed), years)
        return expiry, quoted, years

    def _fits(self, written: Column, order: bool, years: Array) -> bool:
        """Say whether this order of day and month agrees with the symbols and the days left."""
        try:
            expiry, quoted = self._dates(written, None, order)
        except ValueError:
            return False
        days = (expiry - quoted) / np.timedelta64(1, "D")
        return not (np.abs(days - years * DAYS_A_YEAR) > 3).any()

    def _dates(
        self, written: Column, dayfirst: bool | None, fallback: bool | None = None
    ) -> tuple[Dates, Dates]:
        def read(column: Column) -> Dates:
            own = orders(column.values())
            order = dayfirst if dayfirst is not None else min(own, default=fallback)
            return np.array(column.read(lambda cell: parse_date(cell, order)), "datetime64[D]")

        def with_notes(found: Dates, name: str, given: date | None) -> Dates:
            """Fill gaps from the notes. An argument takes the place of a single note."""
            notes = self.table.noted(name)
            if not np.isnat(found).any() or (given and len(list(notes.values())) < 2):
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


def _check_yearless(written: Column, yearless: dict[Cell, tuple[int, int]], expiry: Dates) -> None:
    for cell, place, day in zip(written.cells, written.places, expiry.tolist(), strict=True):
        if cell in yearless and (day is None or (day.month, day.day) != yearless[cell]):
            remedy = f"does not match {day}" if day else "is not a whole date. Pass expiry"
            raise ValueError(f"{place}: the expiry {cell!r} {remedy}, or write it like 2025-12-19.")


def _split_expiries(table: Table) -> tuple[Column, Column]:
    """Return the dates, and the lengths of time: "Maturity" or "Expiry" may hold either."""
    columns = [table.column("expiry"), table.column("maturity")]
    is_length = {cell: _is_length(cell) for column in columns for cell in column.values()}

    def pick(name: str, wanted: bool) -> Column:
        pairs = zip(columns[0].cells, columns[1].cells, strict=True)
        cells = [next((c for c in pair if is_length.get(c) is wanted), "") for pair in pairs]
        return Column(name, cells, table.places)

    return pick("expiry", False), pick("maturity", True)


def _is_length(cell: Cell) -> bool:
    values = readings(cell).values()
    return min(values) < 20_000 if values else bool(_WITH_UNIT.fullmatch(str(cell)))


def _stated_years(table: Table, bare: Column, numbers: Numbers, needed: ArrayLike) -> Array:
    """Return the times to expiry that the file states. Only those ``needed`` must be clear."""
    years = np.full(len(bare.cells), np.nan)
    for column in (table.column("years"), table.column("days"), table.column("months"), bare):
        if all(map(is_missing, set(column.cells))):
            continue
        parts = [_WITH_UNIT.fullmatch(str(cell)) for cell in column.cells]
        cells = [part[1] if part else cell for part, cell in zip(parts, column.cells, strict=True)]
        values = numbers.read(replace(column, cells=cells))
        usual = "y" if column is bare else column.name[0]
        per_year = [_PER_YEAR[part[2][0].lower() if part else usual] for part in parts]
        if column is bare:
            unitless = np.array([part is None for part in parts])
            _check_years(
                column, np.where(unitless & np.asarray(needed) & np.isnan(years), values, np.nan)
            )
        years = np.where(np.isnan(years), values / per_year, years)
    return years


def _check_years(column: Column, values: Array) -> None:
    """A maturity with no unit is in years, unless it looks more like a number of days."""
    known = values[~np.isnan(values)]
    if not len(known) or known.max() <= 5:
        return
    if known.max() > 15 or known.min() > 1 or (known == known.round()).all():
        row = int(np.nanargmax(values))
        raise ValueError(
            f"{column.places[row]}: the maturity {values[row]:g} could be in days or in years. "
            "Pass columns={'its heading': 'days'}, or 'months' or 'years'."
        )
