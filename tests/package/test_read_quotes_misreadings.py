"""Files that invite a misreading: each is read rightly, or refused for its true cause."""

import io
import re

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import nlbs

HEAD = "type,strike,bid,ask / "
CALLS = {"kind": "call", "expiry": "2025-12-19"}


def read(text, **options):
    """Read lines that are written with " / " between them."""
    options = {"spot": 100, "quote_date": "2025-11-07", **options}
    return nlbs.read_quotes(io.StringIO(text.replace(" / ", "\n")), **options)


@pytest.mark.parametrize("heading", ["Ex-Date", "exdate", "Ex Date"])
@pytest.mark.parametrize(
    ("title", "name", "cell"),
    [
        ("", "Expiration", "2025-12-19"),
        ("", "Maturity", "2025-12-19"),
        ("", "Contract", "XYZ251219C00095000"),
        ("Expiry: 19 Dec 2025 / ", "Volume", "3"),
    ],
)
def test_an_ex_dividend_date_is_not_the_expiry(heading, title, name, cell):
    quotes = read(f"{title}{heading},{name},{HEAD}2025-11-20,{cell},call,95,7,7.2")
    assert quotes.maturity[0] == 42 / 365


def test_exdate_alone_is_the_expiry_only_in_one_word():
    assert read(f"exdate,{HEAD}2025-12-19,call,95,7,7.2").maturity[0] == 42 / 365
    with pytest.raises(ValueError, match="gives no expiry"):
        read(f"Ex-Date,{HEAD}2025-11-20,call,95,7,7.2")


@pytest.mark.parametrize(
    "heading",
    [
        *["Expiry: January 2026", "Expiry: 16 Jan", "Expiry: next month", "January 2026", "Jan"],
        *["Series 16 Jan 2026", "16 Jan 2026", "3 months", "01/2026"],
        "Expiry: 26 Dec 2025 / Expiry: January 2026",
    ],
)
@pytest.mark.parametrize("again", ["", HEAD])
def test_rows_under_an_unreadable_heading_inherit_no_expiry(heading, again):
    text = f"Expiry: 19 Dec 2025 / {HEAD}call,95,7,7.2 / {heading} / {again}call,90,12,12.2"
    for options in ({}, {"expiry": "2025-12-19"}):
        with pytest.raises(ValueError, match="may start a new expiry"):
            read(text, **options)


@pytest.mark.parametrize(("name", "line"), [("spot", "Spot: n/a"), ("quote_date", "Date: Monday")])
def test_nor_do_they_inherit_other_terms(name, line):
    text = f"Spot: 100 / Date: 2025-11-07 / {HEAD}call,95,7,7.2 / {line} / call,90,12,12.2"
    with pytest.raises(ValueError, match=f"may start a new {name}"):
        read(text, **CALLS, **{name: None})


@pytest.mark.parametrize("line", ["In the money", "Prices may be delayed", "Calls"])
def test_a_remark_between_rows_changes_nothing(line):
    quotes = read(f"Expiry: 19 Dec 2025 / {HEAD}call,95,7,7.2 / {line} / call,90,12,12.2")
    assert list(quotes.maturity) == [42 / 365] * 2


@pytest.mark.parametrize(
    "text",
    [
        "Strike,Bid,,Ask, / ,Size,Price,Size,Price / 95,10,7,12,7.2",
        "Strike,Bid,Bid,Ask,Ask / ,Price,Qty,Price,Qty / 95,7,10,7.2,12",
        "Strike,Bid,,Ask, / ,Size,Price,Size,Price / USD,,USD,,USD / 95,10,7,12,7.2",
        ",Size,,Price, / Strike,Bid,Ask,Bid,Ask / 95,10,12,7,7.2",
        "K,Geld,Brief / €,€,€ / 95,7,7.2",
    ],
)
def test_headings_in_several_rows(text):
    assert read(text, **CALLS)[["strike", "bid", "ask"]].to_numpy().tolist() == [[95, 7, 7.2]]


def test_a_second_row_of_headings_that_is_not_understood():
    text = "strike,bid,ask / USD,ticks,USD / 95,7,7.2"
    with pytest.raises(ValueError, match="Line 2 is a second row of headings, and 'ticks'"):
        read(text, **CALLS)
    assert read(text, **CALLS, columns={"bid ticks": "bid"}).bid[0] == 7


@pytest.mark.parametrize(
    "text",
    [
        "{} / ,USD,months,USD,USD / {}",
        "{} / ,,(months),, / {}",
        ",USD,months,USD,USD / {} / {}",
        "Maturity in months / {} / {}",
        "{} / {} / Maturities are given in months",
    ],
)
def test_the_unit_of_a_maturity(text):
    assert read(text.format("type,strike,maturity,bid,ask", "call,95,3,7,7.2")).maturity[0] == 0.25


def test_a_unit_of_time_that_cannot_be_converted():
    with pytest.raises(ValueError, match="maturity in trading days"):
        read(f"Maturity in trading days / T,{HEAD}3,call,95,7,7.2")


@pytest.mark.parametrize(
    "text",
    ["{} / ,cents,cents / {}", "Prices in cents / {} / {}", "{} / {} / Premiums are in pence"],
)
def test_premiums_marked_as_cents(text):
    text = text.format("strike,bid,ask", "105,70,72")
    with pytest.raises(ValueError, match=r"another unit.*premium_unit"):
        read(text, **CALLS)
    assert read(text, **CALLS, premium_unit=0.01).ask[0] == pytest.approx(0.72)


@pytest.mark.parametrize(
    ("day", "heading", "length"),
    [
        ("25-12-26", "DTE", "49"),
        ("26/01/30", "DTE", "84"),
        ("25.12.26", "years", "0.134"),
        ("25-Dec-26", "T", "0.134"),
        ("2026-12-25", "tenor", "2M"),
    ],
)
def test_dates_that_the_file_contradicts(day, heading, length):
    text = f"Expiry,{heading},{HEAD}{day},{length},call,95,7,7.2"
    with pytest.raises(ValueError, match=f"days later, but .* says {length}.*four digits"):
        read(text)
    assert read(text, columns={heading: None}, dayfirst=True).maturity[0] > 1


@pytest.mark.parametrize(
    ("heading", "length"),
    [("DTE", n) for n in ("48", "50", "35", "33")]
    + [("T", n) for n in ("0.1", "0.131", "49", "2M")],
)
def test_other_honest_counts_agree_with_the_dates(heading, length):
    quotes = read(f"Expiry,{heading},{HEAD}2025-12-26,{length},call,95,7,7.2")
    assert quotes.maturity[0] == 49 / 365


def test_a_distant_expiry_that_would_be_near_with_the_year_first():
    with pytest.warns(nlbs.AccuracyWarning, match="could be 2026-01-30"):
        read(f"Expiry,{HEAD}26/01/30,call,95,7,7.2")


@pytest.mark.parametrize(
    "title",
    [
        *["52 week high share price: 120", "TARGET SHARE PRICE: 120", "Break-even stock price,120"],
        *["Share price (52 week high): 120", "Share price: 120 (52 week high)"],
        *["Share price 52 week high: 120", "Share price: 95 to 120"],
    ],
)
def test_another_price_of_the_share_is_not_the_spot(title):
    text = f"{title} / {HEAD}call,95,7,7.2"
    with pytest.raises(ValueError, match="gives no spot"):
        read(text, **CALLS, spot=None)
    assert read(f"Current XYZ share price: 101 / {text}", **CALLS, spot=None).spot[0] == 101


def test_fractions_of_a_year():
    table = "{},type,strike,bid,ask / {},call,95,7,7.2"
    assert read(table.format("T", "1/12")).maturity[0] == 1 / 12
    assert read(table.format("maturity", "30/365")).maturity[0] == 30 / 365
    vague = table.format("maturity", "1/12")  # or the first of December
    with pytest.raises(ValueError, match=r"fraction of a year or a part of a date.*'years'"):
        read(vague)
    assert read(vague, columns={"maturity": "years"}).maturity[0] == 1 / 12


QUOTES = pd.DataFrame(
    {
        "kind": ["call", "put"] * 2,
        "strike": [95, 95, 105, 105],
        "expiry": "2025-12-19",
        "bid": [7, 2, 1.9, 6.8],
        "ask": [7.2, 2.1, 2, 7],
    }
)


@pytest.mark.parametrize("index", ["strike", ["expiry", "strike"]])
def test_a_pivot_table_saved_with_its_index(index):
    pivot = QUOTES.pivot(index=index, columns="kind")
    for frame in (pivot, pivot.swaplevel(axis=1)):
        assert_frame_equal(read(frame.to_csv()), read(QUOTES.to_csv()))


@pytest.mark.parametrize("kind", ["call", None])
@pytest.mark.parametrize(
    "text",
    [
        ",19 Dec 2025,,16 Jan 2026, / strike,bid,ask,bid,ask / 95,7,7.2,8,8.2",
        ",Dec,,Jan, / strike,bid,ask,bid,ask / 95,7,7.2,8,8.2",
        ",bid,bid,ask,ask / expiry,2025-12-19,2026-01-16,2025-12-19,2026-01-16 / "
        "strike / 95,7,8,7.2,9",
        "strike,T,bid,ask,T,bid,ask / 95,0.1,7,7.2,0.2,8,8.2",
        "strike,bid Dec,ask Dec,bid Jan,ask Jan / 95,7,7.2,8,8.2",
    ],
)
def test_expiries_side_by_side(text, kind):
    with pytest.raises(ValueError, match="several expiries stand side by side"):
        read(text, kind=kind)


@pytest.mark.parametrize(
    "title",
    [
        "Expiry 19 Dec 2025,Downloaded 8 Nov 2025",
        "Date,2025-11-07,Expiry,2025-12-19",
        "Expiry: 19 Dec 2025 / Implied volatility values in percent",
    ],
)
def test_titles_that_only_look_troublesome(title):
    quotes = read(f"{title} / bid,ask,strike,bid,ask / 7,7.2,95,2,2.1 / 1.9,2,105,6.8,7")
    assert_frame_equal(quotes, read(QUOTES.to_csv()))


def test_the_docstring_and_the_error_list_the_same_meanings():
    with pytest.raises(ValueError, match="Use one of") as error:
        read(HEAD, columns={"bid": "mid"})
    listed = re.search(r"Use one of (.*), with", str(error.value))[1]
    assert f"meanings are {listed}." in " ".join(nlbs.read_quotes.__doc__.split())


def test_a_unit_under_a_heading_that_columns_explains():
    quotes = read(
        f"Dauer,{HEAD}months,,USD,USD,USD / 3,call,95,7,7.2", columns={"Dauer": "maturity"}
    )
    assert quotes.maturity[0] == 0.25
