"""What the heading of a column means."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from nlbs.quotes.cells import Cell
from nlbs.quotes.numbers import CURRENCIES, currency

_QUOTE = "(?:best|option|opt|closing|close|px)?(?:{})(?:price|px|prc|kurs|preis|eod|1545)?s?"
_EXPIRY = "(?:exp|expiry|expiration|expire|expires|maturity|mat)"
_STOCK = "(?:underlying|underlier|und|ul|stock|stk|share|asset|activeunderlying)"

# Patterns for a heading in lower case, with no spaces or signs. Where two columns have the same
# meaning, the one with the earlier pattern is read.
_PATTERNS = {
    "bid": [_QUOTE.format("bid|geld|demande|denaro|bied")],
    "ask": [_QUOTE.format("ask|asked|offer|brief|offre|lettera|laat")],
    "strike": [
        "(option)?(strike|strk)(price|px|prc|pr)?s?|exerciseprice|basispreis|ausue?bungspreis"
        "|prixd?exercice|preciodeejercicio|uitoefenprijs",
        "k|e",
        "x",
    ],
    "kind": [
        "(call|put|c|p|ce|pe)(or)?(call|put|c|p|ce|pe)(flag|ind|indicator|type)?"
        "|(options?|opt|contract)(type?|kind|right|art|side)",
        "kind|type?|right|art|tipo|side|flag|class|option|instrumenttype",
    ],
    "expiry": [
        f"(option|contract)?{_EXPIRY}(dates?|dt|day)|expirdate|lasttradedateorcontractmonth"
        "|verfall(s?(tag|datum|termin))?|fae?lligkeit|(dated)?echeance|vencimiento|scadenza",
        "exp|expiry|expiration|expires|expirygroup",
        f"{_EXPIRY}(time|timestamp|datetime|unix)",
    ],
    "ex_date": ["exdate"],  # the expiry at OptionMetrics, but elsewhere the day of a dividend
    "years": [
        f"(t|tau|ttm|tte|time|term|(timeto)?{_EXPIRY}|(rest)?laufzeit)(in)?(years?|yrs?|y|jahren?)"
        f"|(years?|yrs)(to{_EXPIRY}|left)?|yte|yearfrac(tion)?"
    ],
    "days": [
        f"(t|tau|ttm|tte|time|term|(timeto)?{_EXPIRY}|(rest)?laufzeit)(in)?(days|d|tagen?)"
        f"|(calendar)?days((to|until){_EXPIRY}|left|remaining)?|dte|dtm|tage"
    ],
    "months": [f"(t|tau|ttm|time|term|(timeto)?{_EXPIRY})(in)?months|months(to{_EXPIRY})?"],
    "weeks": [f"(t|tau|ttm|time|term|(timeto)?{_EXPIRY})(in)?weeks|weeksto{_EXPIRY}|weeks"],
    "maturity": [f"maturity|timeto{_EXPIRY}|ttm|tte|tau|tenor|term|(rest)?laufzeit", "t"],
    "spot": [
        "spot(price|px|kurs)?|index(price|level|value)|kassakurs",
        f"{_STOCK}(last|close|spot|mid)?(price|px|value|last|close|level)|basiswertkurs"
        "|kursbasiswert|aktienkurs|current(stock)?price",
        f"{_STOCK}|s|s0|st|basiswert|sousjacent",
    ],
    "quote_date": [
        "(quote|valuation|pricing|price|asof|snapshot|data|observation)(date|day)|asof|stichtag"
        "|bewertungstag|kursdatum",
        "date|datum|today|fecha|(trade|trading|download|fetch|current)date|handelstag",
        "(quote|snapshot|creation|download|fetch)(time|datetime|timestamp|unixtime|readtime)"
        "|timestamp|datetime",
    ],
    "ticker": [f"ticker|root|{_STOCK}(symbol|ticker)|actsymbol", "symbol"],
}
MEANINGS = [name for name in _PATTERNS if name != "ex_date"]
_COMPILED = [
    (name, rank, re.compile(pattern))
    for name, patterns in _PATTERNS.items()
    for rank, pattern in enumerate(patterns)
]
_SIDES = ("calls", "call", "puts", "put", "ce", "pe", "c", "p")
OTHER_UNITS = {"btc", "eth", "cents", "cent", "ct", "pence", "gbx", "percent", "pct", "bp", "bps"}
_IDLE = {*CURRENCIES, "in", "of", "the", "per", "points", "pts", "utc", "et", "est", "edt", "cet"}
_KINDS = {
    **dict.fromkeys(["call", "calls", "c", "ce", "calloption", "kaufoption"], "call"),
    **dict.fromkeys(["put", "puts", "p", "pe", "putoption", "verkaufsoption"], "put"),
}


class Meaning(NamedTuple):
    """What a column holds."""

    name: str
    rank: int = 0  # lower is surer
    side: str = ""  # "call" or "put", if the heading says
    unit: str = ""  # a currency, or another unit, if the heading says


def kind_of(cell: Cell) -> str:
    """Return "call" or "put" for any of their spellings, or else an empty string."""
    return _KINDS.get(re.sub(r"[\W_]", "", str(cell).lower()), "")


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning | None:
    """Return the meaning of a heading such as "Call Bid ($)", "[P_ASK]" or "Verfallstag"."""
    plain = unicodedata.normalize("NFKD", heading.lower().replace("%", " percent "))
    plain = re.sub(r"[\u0300-\u036f]|(?<=..)(\.\d|_[xy])$", "", plain)  # accents; pandas' suffixes
    words = re.findall(r"[^\W_]+", plain.replace("per contract", "percent").replace("¢", " cents "))
    other = OTHER_UNITS.intersection(words)
    unit = "other" if other else currency(heading)
    if words == ["ex", "date"]:  # in two words, it is the dividend's
        return None
    key = "".join(word for word in words if word not in other and word not in _IDLE)
    readings = [("", key), ("", "".join(words))]
    for side in _SIDES if len(key) > 3 else ():
        if key.startswith(side):
            readings.append((side, key.removeprefix(side).removeprefix("option")))
        if key.endswith(side):
            readings.append((side, key.removesuffix(side)))
    for side, core in (reading for reading in readings if not reading[0] or reading[1][2:]):
        for name, rank, pattern in _COMPILED:
            if pattern.fullmatch(core) and (not other or name in ("bid", "ask")):
                return Meaning(name, rank + 10 * bool(other), kind_of(side), unit)
    return None


class Vocabulary:
    """The headings that we know, and those that the reader explains in ``columns``."""

    def __init__(self, columns: Mapping[str, str | None] | None) -> None:
        if not isinstance(columns, Mapping | None):
            raise TypeError("columns must be a dictionary such as {'Kauf': 'bid', 'T': 'days'}.")
        self._own: dict[str, Meaning | None] = {}
        for heading, words in (columns or {}).items():
            meaning = meaning_of(str(words))
            if words is not None and meaning is None:
                raise ValueError(
                    f"columns gives {words!r} for {heading!r}. Use one of {', '.join(MEANINGS)}, "
                    "with 'call' or 'put' in front if need be, or None to ignore the column."
                )
            self._own[" ".join(str(heading).lower().split())] = (
                meaning._replace(rank=-1) if meaning else None
            )

    def meanings(self, cells: Sequence[Cell]) -> dict[int, Meaning]:
        """Return the meaning of each cell of a row that has one, by position."""
        found = {}
        for position, cell in enumerate(cells):
            if isinstance(cell, str) and 0 < len(cell) < 60:
                key = cell.lower()
                if key in self._own:
                    meaning = self._own[key]
                else:
                    meaning = None if key[0].isdigit() else meaning_of(cell)
                if meaning:
                    found[position] = meaning
        return found

    def explains(self, heading: Cell) -> bool:
        """Say whether ``columns`` names a heading."""
        return str(heading).lower() in self._own

    def check_used(self, header: Sequence[Cell]) -> None:
        """Refuse an entry of ``columns`` that names no heading, since it would do nothing."""
        if unused := set(self._own) - {str(cell).lower() for cell in header}:
            known = [cell for cell in dict.fromkeys(header) if cell != ""]
            raise ValueError(f"columns names {sorted(unused)}, but the headings are {known}.")
