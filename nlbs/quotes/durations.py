"""Times to expiry that a file states as lengths, and whether its dates agree with them."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from nlbs._checks import Array
from nlbs.quotes.cells import Cell, Column, is_missing
from nlbs.quotes.numbers import Numbers, readings
from nlbs.quotes.tables import Table

DAYS_A_YEAR = 365
Dates = NDArray[np.datetime64]
Flags = NDArray[np.bool_]

_PER_YEAR = {"y": 1, "m": 12, "w": DAYS_A_YEAR / 7, "d": DAYS_A_YEAR}
_WITH_UNIT = re.compile(r"(-?[\d.,/]+) ?(y|yrs?|years?|m|mo|months?|w|wks?|weeks?|d|days?)", re.I)
_FRACTION = re.compile(r"(\d{1,4}) ?/ ?([1-9]\d{0,2})")
_NOTED = {"tag": "d", "jah": "y", "day": "d", "wee": "w", "mon": "m", "yea": "y"}
_WEEKEND = 3  # days by which two honest counts may differ


def is_length(cell: Cell, may_be_date: bool) -> bool:
    """Tell a length of time from a date. Where a date may stand, 1/12 could be either."""
    if fraction := _FRACTION.fullmatch(str(cell)):
        return not may_be_date or int(fraction[2]) > 99
    values = readings(cell).values()
    return min(values) < 20_000 if values else bool(_WITH_UNIT.fullmatch(str(cell)))


def stated_years(table: Table, bare: Column, numbers: Numbers, needed: Flags) -> Array:
    """Return the times to expiry that the file states. Only those ``needed`` must be clear."""
    years = np.full(len(bare.cells), np.nan)
    for column, usual in _columns(table, bare):
        values, per_year = _read(column, usual, numbers)
        unclear = np.where(np.isnan(per_year) & needed & np.isnan(years), values, np.nan)
        if table.time_units and not np.isnan(unclear).all():
            raise ValueError(
                f"The notes give the maturity in {' and in '.join(sorted(table.time_units))}. Pass "
                "columns={'its heading': 'days'} for calendar days, or 'months' or 'years'."
            )
        _check_years(column, unclear)
        years = np.where(np.isnan(years), values / np.nan_to_num(per_year, nan=1), years)
    return years


def contradiction(
    table: Table, bare: Column, numbers: Numbers, expiry: Dates, quoted: Dates
) -> tuple[int, str] | None:
    """Return the first contract whose dates belie its stated length, and what is stated."""
    dated = ~np.isnat(expiry) & ~np.isnat(quoted)
    days = (expiry - quoted) / np.timedelta64(1, "D")
    business = np.full(len(days), np.nan)
    business[dated] = np.busday_count(quoted[dated], expiry[dated])
    for column, usual in _columns(table, bare):
        if column is bare and len(set(column.cells)) == 1 < len(set(days[dated])):
            continue  # one "term" for many expiries is not the time that each has left
        try:
            values, per_year = _read(column, usual, numbers)
        except ValueError:
            continue  # the dates do not need this column, so it may hold anything
        fits = np.isnan(values) | ~dated
        for unit in _PER_YEAR.values():
            fits |= (np.isnan(per_year) | (per_year == unit)) & _agree(values, unit, days, business)
        if not fits.all():
            row = int(fits.argmin())
            return row, f"the column of {column.name} says {column.cells[row]}"
    return None


def _agree(values: Array, per_year: float, days: Array, business: Array) -> Flags:
    """Allow for a weekend, for business days less holidays, and for rounding."""
    slack = np.full(len(values), float(_WEEKEND))
    agree: Flags = (values == 0) & (days < 0)
    if per_year == DAYS_A_YEAR:
        agree |= (0.95 * business - 2 <= values) & (values <= business + 1)
    else:
        steps = (1, 0.1, 1 / 12, 0.01) if per_year == 1 else (1, 0.1)
        is_round = [np.isclose(values / step, np.round(values / step)) for step in steps]
        rounding = np.select(is_round, steps) * (0.5 if per_year == 1 else 1)
        slack += rounding * DAYS_A_YEAR / per_year + 0.04 * np.abs(days)
    return agree | (np.abs(values * DAYS_A_YEAR / per_year - days) <= slack)


def _columns(table: Table, bare: Column) -> Iterator[tuple[Column, str]]:
    """Yield each column of lengths with its unit, which is empty if nothing settles it."""
    noted = {_NOTED.get(unit[:3], "") for unit in table.time_units}
    columns = [(table.column(name), name[0]) for name in ("years", "days", "weeks", "months")]
    for column, unit in [*columns, (bare, noted.pop() if len(noted) == 1 else "")]:
        if not all(map(is_missing, set(column.cells))):
            yield column, unit


def _read(column: Column, usual: str, numbers: Numbers) -> tuple[Array, Array]:
    """Return the numbers, and how many of their unit make a year: NaN if they have none."""
    amounts, per_year = {}, {}
    for cell in set(column.cells):
        part = _WITH_UNIT.fullmatch(str(cell))
        amount: Cell = part[1] if part else cell
        if fraction := _FRACTION.fullmatch(str(amount)):
            amount = int(fraction[1]) / int(fraction[2])
        amounts[cell] = amount
        per_year[cell] = _PER_YEAR.get(part[2][0].lower() if part else usual, np.nan)
    values = numbers.read(replace(column, cells=[amounts[cell] for cell in column.cells]))
    return values, np.array([per_year[cell] for cell in column.cells], dtype=float)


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
