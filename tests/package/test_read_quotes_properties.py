"""A synthetic chain, written in many layouts and spellings, reads back exactly or is refused."""

import csv
import io
import warnings
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import nlbs

HEADINGS = {
    "kind": ["Type", "option_type", "Call/Put", "cp_flag", "Right"],
    "strike": ["Strike", "strike_price", "K", "Exercise Price", "Basispreis"],
    "bid": ["Bid", "bid_price", "Best Bid", "Geld"],
    "ask": ["Ask", "askPrice", "Offer", "Brief"],
    "expiry": ["Expiry", "Expiration Date", "exdate", "Maturity", "Fälligkeit"],
    "spot": ["Spot", "Underlying Price", "stockPrice"],
    "quote_date": ["Date", "Quote Date", "as_of"],
}
DATES = ["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%y", "%d.%m.%Y", "%d-%b-%Y", "%a %b %d %Y", "%B %d, %Y"]
DECOYS = ["Bid Size", "IV Ask", "Last", "Open Int", "Volume", "Delta", "Mid"]
LAYOUTS = ["stacked", "symbols", "sections", "prefixed", "side by side", "mirrored"]


def chain(rng):
    spot = round(rng.choice([4, 100, 6000]) * rng.uniform(0.9, 1.1), 2)
    today = date(2024, 1, 1) + timedelta(int(rng.integers(900)))
    strikes = (spot * np.linspace(0.8, 1.2, rng.integers(4, 8))).round(1)
    rows = []
    for days in sorted(rng.choice(np.arange(30, 700), rng.integers(1, 4), replace=False)):
        for strike in strikes:
            for kind, option in (("call", nlbs.Call), ("put", nlbs.Put)):
                value = nlbs.black_scholes_price(option(strike, days / 365), 0.5, spot, 0.03)
                bid = round(0.98 * value, 3) if rng.random() < 0.9 else np.nan
                terms = kind, strike, days / 365, spot, bid, round(1.02 * value + 0.01, 2)
                rows.append((*terms, today + timedelta(int(days)), today))
    names = ["kind", "strike", "maturity", "spot", "bid", "ask", "expiry", "quote_date"]
    return pd.DataFrame(rows, columns=names)


class Style:
    """One way to spell things, drawn at random."""

    def __init__(self, rng):
        self.rng = rng
        self.decimal, self.thousands = self.pick([(".", ""), (".", ","), (",", ""), (",", ".")])
        self.separator = self.pick(",;\t" if self.decimal == "." else ";\t")
        self.date, self.missing = self.pick(DATES), self.pick(["", "-", "N/A", "--"])
        self.case = self.pick([str, str.upper, str.lower])
        self.names = {key: self.pick(options) for key, options in HEADINGS.items()}
        self.kinds = self.pick([("Call", "Put"), ("C", "P"), ("CE", "PE"), ("calls", "puts")])

    def pick(self, options):
        return options[self.rng.integers(len(options))]

    def cell(self, value):
        if isinstance(value, date):
            return value.strftime(self.date)
        if isinstance(value, str):
            return self.kinds[value == "put"] if value in ("call", "put") else value
        marks = str.maketrans({".": self.decimal, ",": self.thousands})
        return self.missing if np.isnan(value) else f"{value:,}".translate(marks)

    def encode(self, rows):
        text = io.StringIO()
        quoting, end = self.pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), self.pick(["\n", "\r\n"])
        writer = csv.writer(text, delimiter=self.separator, quoting=quoting, lineterminator=end)
        for row in rows:
            writer.writerow([self.case(self.cell(value)) for value in row])
            if self.rng.random() < 0.1:
                writer.writerow(self.pick([[], [""] * len(row)]))
        return text.getvalue().encode(self.pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def table(quotes, layout, shared, style):
    """Return the rows of a table, with the terms in ``shared`` as columns."""
    rng = style.rng
    quotes = quotes.assign(**{name: rng.integers(900, size=len(quotes)) for name in DECOYS})
    own = ["bid", "ask", *rng.choice(DECOYS, rng.integers(4), replace=False)]

    def block(frame, names):
        names = list(rng.permutation(names))
        return [[style.names.get(name, name) for name in names], *frame[names].to_numpy(object)]

    if layout == "stacked":
        return block(quotes, ["kind", "strike", "expiry", *shared, *own])
    if layout == "symbols":
        quotes["Contract"] = [
            f"XYZ{row.expiry:%y%m%d}{row.kind[0].upper()}{round(row.strike * 1000):08}"
            for row in quotes.itertuples()
        ]
        return block(quotes, ["Contract", *shared, *own])
    if layout == "sections":
        return [
            row
            for (expiry, kind), part in quotes.groupby(["expiry", "kind"])
            for row in [[f"{kind}s expiring", expiry], *block(part, ["strike", *shared, *own])]
        ]
    first, second = rng.permutation(["call", "put"])
    left, right = (quotes[quotes.kind == kind] for kind in (first, second))
    middle = block(left, ["strike", "expiry", *shared])
    mirror = own[::-1] if layout == "mirrored" else own
    form = style.pick(["{0} {1}", "{1}_{0}", "{0[0]}_{1}"]) if layout == "prefixed" else "{1}"
    lefts, rights = (
        [[form.format(kind, style.names.get(n, n)) for n in names], *side[names].to_numpy(object)]
        for kind, side, names in ((first, left, own), (second, right, mirror))
    )
    banner = [f"{first}s", *[""] * (len(own) + len(middle[0]) - 1), f"{second}s"]
    rows = [[*a, *b, *c] for a, b, c in zip(lefts, middle, rights, strict=True)]
    return [banner, *rows] if rng.random() < 0.5 else rows


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("seed", range(25))
def test_a_chain_reads_back(layout, seed):
    rng = np.random.default_rng([seed, LAYOUTS.index(layout)])
    quotes, style = chain(rng), Style(rng)
    shared, title, footer, options = [], [["Synthetic option chain"]], [["Prices are delayed"]], {}
    for name in ("spot", "quote_date"):
        note = [HEADINGS[name][rng.integers(2)] + ":", quotes[name][0]]
        match rng.integers(4):
            case 0:
                shared.append(name)
            case 1:
                title.append(note)
            case 2:
                footer.append(note)
            case 3:
                options[name] = quotes[name][0]
    content = style.encode([*title, *table(quotes, layout, shared, style), *footer])

    written = {*quotes.expiry} if layout != "symbols" else set()
    written |= set() if "quote_date" in options else {quotes.quote_date[0]}
    unsettled = all(day.day <= 12 for day in written) and any(d.day != d.month for d in written)
    if "/" in style.date and unsettled:
        with pytest.raises(ValueError, match="dayfirst"):
            nlbs.read_quotes(io.BytesIO(content), **options)
        options["dayfirst"] = style.date.startswith("%d")
    result = nlbs.read_quotes(io.BytesIO(content), **options)

    expected = quotes.astype(dict.fromkeys(["expiry", "quote_date"], "datetime64[ns]"))
    result = result.sort_values(["expiry", "strike", "kind"], ignore_index=True)
    assert_frame_equal(result, expected, check_exact=True)


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parent / "chains").glob("*.?sv")), ids=lambda path: path.name
)
def test_a_damaged_file_never_crashes_the_reader(path):
    """The only failure is a ValueError of our own, which ends in a sentence."""
    rng, original = np.random.default_rng(0), path.read_bytes()
    for _ in range(30):
        start = rng.integers(len(original))
        insert = rng.choice(list(b'",;\n\t-/.09 CP\xff'), rng.integers(3)).astype("u1").tobytes()
        content = original[:start] + insert + original[start + rng.choice([0, 1, 5, 60]) :]
        with warnings.catch_warnings(action="ignore", category=nlbs.AccuracyWarning):
            try:
                quotes = nlbs.read_quotes(io.BytesIO(content), spot=100, quote_date="2026-01-06")
            except ValueError as error:
                assert str(error).endswith("."), content
            else:
                assert set(quotes.kind.dropna()) <= {"call", "put"}
