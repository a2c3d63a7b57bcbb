"""The kind, the strike and the spot of each contract."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from nlbs._checks import Array
from nlbs.quotes.cells import Cell
from nlbs.quotes.durations import Dates
from nlbs.quotes.headings import kind_of
from nlbs.quotes.numbers import Numbers
from nlbs.quotes.symbols import Symbol
from nlbs.quotes.tables import Table


def read_kinds(table: Table, symbols: list[Symbol | None], given: str | None) -> list[str | None]:
    """Return "call" or "put"; "left" or "right" for an unlabelled side; or None."""

    def parse(cell: Cell) -> str:
        if kind := kind_of(cell):
            return kind
        raise ValueError("is neither a call nor a put. Correct it, or delete the row.")

    written, noted = table.column("kind").read(parse), table.noted("kind").cells
    kinds: list[str | None] = []
    for row, (side, symbol) in enumerate(zip(table.sides(), symbols, strict=True)):
        said = {written[row], symbol.kind if symbol else None, side} & {"call", "put"}
        if len(said) > 1:
            raise ValueError(
                f"{table.places[row]}: one contract is marked both as a call and as a put, by its "
                "symbol, its kind or its headings. Correct one of them."
            )
        kind = said.pop() if said else side or str(noted[row]) or given
        if given and kind != given:
            if kind not in ("call", "put"):
                raise ValueError(
                    f"{table.places[row]} has two bids and two asks, as for a call and a put, but "
                    f"kind is {given!r}. If they are that, leave kind out. If they are two "
                    "expiries, put them one under another, with a column for the expiry."
                )
            raise ValueError(
                f"{table.places[row]} holds a {kind}, but kind is {given!r}. That argument is "
                "for a file that does not say: leave it out, and select rows later."
            )
        kinds.append(kind)
    return kinds


def read_strikes(
    table: Table, symbols: list[Symbol | None], numbers: Numbers, unit: float | None, spot: Array
) -> Array:
    """Return the strikes, from their column or else from the symbols, which must agree."""
    written = numbers.read(table.column("strike"))
    spelt = np.array([symbol.strike if symbol else np.nan for symbol in symbols])
    if unit is None and _in_thousandths(table, written, spelt, spot):
        unit = 0.001
    if unit is not None:
        written = written / (1 / unit)  # exact for 0.001, as a product is not
    for row in np.flatnonzero(np.abs(written - spelt) > 0.011)[:1]:
        raise ValueError(
            f"{table.places[row]}: the strike is {written[row]:g}, but the contract symbol says "
            f"{spelt[row]:g}. Correct one of them, or pass strike_unit or decimal."
        )
    return np.where(np.isnan(written), spelt, written)


def _in_thousandths(table: Table, written: Array, spelt: Array, spot: Array) -> bool:
    """Recognise strikes times 1000: by the symbols, or by OptionMetrics' headings and the spot."""
    both = ~np.isnan(written + spelt)
    if both.any():
        return bool(np.allclose(written[both], 1000 * spelt[both]))
    headings = {str(cell).lower().replace(" ", "_") for cell in table.headings}
    return {"cp_flag", "strike_price"} <= headings and not (written < 30 * spot).any()


def read_spots(
    table: Table,
    symbols: list[Symbol | None],
    numbers: Numbers,
    given: float | Mapping[date, float] | None,
    quoted: Dates,
) -> Array:
    """Return the spots: from the argument, or else a column, or else the notes."""
    days = np.unique(quoted[~np.isnat(quoted)])
    if isinstance(given, Mapping):
        if lacking := [day for day in quoted.tolist() if day not in given]:
            raise ValueError(f"spot has no price for the quote date {lacking[0]}. Add it.")
        spot = np.array([given[day] for day in quoted.tolist()])
    elif given is not None:
        if len(days) > 1:
            raise ValueError(
                f"The file has {len(days)} quote dates, and one spot cannot serve them all. Give "
                f"one for each, as in spot={{'{days[0]}': {given:g}, ...}}."
            )
        spot = np.full(len(quoted), given)
    else:
        spot = numbers.read(table.column("spot"))
        if not np.isnan(spot).all():
            return spot
        spot = numbers.read(table.noted("spot"))

    names = [str(name).upper() for name in table.column("ticker").values()]
    names = [name for name in names if name.isalpha()] or [s.root for s in symbols if s]
    shares = sorted({name[:3]: name for name in names}.values())  # SPX and SPXW are one
    distinct = len(np.unique(spot[~np.isnan(spot)]))
    if len(shares) > 1 and 0 < distinct <= max(len(days), 1):
        raise ValueError(
            f"The file has options on {shares[0]} and on {shares[1]}, and one spot cannot serve "
            "both. Add a column of spots, or split the file."
        )
    return spot
