"""`read_quotes` on real downloads. They are not ours to distribute, so these tests may skip.

The folder ../shared/quotes holds the files, and a README whose table gives the facts to check.
"""

import re
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import nlbs

FOLDER = Path(__file__).parents[3] / "shared" / "quotes"
COUNTS = {
    "cboe2011_SPX_quotedata.csv": 1920,
    "cboe2019_AAPL_quotedata.dat": 1398,
    "cboe2025_SPX_quotedata.csv": 282,
    "yfinance_AAPL_calls.csv": 1097,
    "barchart_MU.csv": 132,
}
DAY = r"\d{4}-\d\d-\d\d"

pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="../shared/quotes is absent")


def described(name):
    """Return the README's spot (or None), dates, and row to check."""
    lines = (FOLDER / "README.md").read_text("utf-8").splitlines()
    *_, market, row, _ = next(line for line in lines if f"`{name}`" in line).split("|")
    spot = re.match(r" ([\d.]+),", market)
    *expiry, quoted = re.findall(DAY, row) + re.findall(DAY, market)
    kind, strike, bid, ask = re.match(r" (\w+) (\d+).*: (\S+) / (\S+)", row).groups()
    return spot and float(spot[1]), expiry[0], quoted, (kind, *map(float, (strike, bid, ask)))


def read(name):
    spot, expiry, _, _ = described(name)
    if spot:
        return nlbs.read_quotes(FOLDER / name)
    with pytest.raises(ValueError, match="gives no spot and no expiry"):
        nlbs.read_quotes(FOLDER / name)
    strike, moneyness = (FOLDER / name).read_text().splitlines()[1].split(",")[:2]
    spot = float(strike) / (1 - float(moneyness.rstrip("%")) / 100)
    return nlbs.read_quotes(FOLDER / name, spot=spot, expiry=expiry)


@pytest.mark.parametrize("name", COUNTS)
def test_counts_and_rows(name):
    spot, expiry, quoted, (kind, strike, bid, ask) = described(name)
    quotes = read(name)
    assert len(quotes) == COUNTS[name] and quotes.notna().all(axis=None)
    assert (quotes.quote_date == quoted).all()
    assert spot is None or np.allclose(quotes.spot, spot, rtol=1e-7)
    assert not quotes.duplicated(["kind", "strike", "expiry"]).any()
    row = quotes[(quotes.kind == kind) & (quotes.strike == strike) & (quotes.expiry == expiry)]
    days = (np.datetime64(expiry) - np.datetime64(quoted)).astype(int)
    assert row[["bid", "ask", "maturity"]].to_numpy().tolist() == [[bid, ask, days / 365]]


@pytest.mark.parametrize("name", COUNTS)
def test_output_reads_back_and_calibrates(name, tmp_path):
    quotes = read(name)
    quotes.to_csv(tmp_path / "again.csv", sep=";", decimal=",", encoding="utf-16")
    assert_frame_equal(nlbs.read_quotes(tmp_path / "again.csv"), quotes, check_exact=True)
    status = nlbs.calibrate(quotes, nlbs.FreyPatie, rate=0.02).status
    assert (status == "ok").any() and not (status == "bad data").any()
