"""What titles, section headings and footers say about the quotes."""

import re
from collections.abc import Sequence

from nlbs.quotes.cells import Cell, Row
from nlbs.quotes.dates import find_date, hints_at_date
from nlbs.quotes.numbers import CURRENCIES, is_number

Facts = dict[str, Cell]
"""Any of spot, quote_date, expiry and kind; "days" to expiry; and "day", a date with no label.

"aside" is a price or a date of something else, such as a 52-week high. "unread expiry", "unread
spot" and "unread quote_date" are lines that seem to give such a term, but not in a form we know.
"""

_NUMBER = r"(?:[$€£₹]|[A-Z]{3})? ?(?P<number>\d+(?:[.,']\d+| \d{3}(?!\d))*)(?![\d/:%-]|[.,]\d)"
_STOCK = "(?:underlying|stock|share|index)"
_SPOTS = [  # the surer label first
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"\b(?:spot(?:[ _]?price)?|{_STOCK}[ _]?(?:price|value|level|last)|aktienkurs|kassakurs)"
        rf"(?: \([^)]*\))?(?: is)?[:=, ]+{_NUMBER}",
        rf"\bunderlying (?:index|stock): [A-Z]+ {_NUMBER}(?= as on)",
        rf"(?:^|, )(?:last(?: price| sale)?|close|price|{_STOCK}|kurs|s0?) ?[:=,][:=, ]*{_NUMBER}"
        r" ?(?:[$€£₹]|[A-Z]{3})?(?:$|, )",
        rf"^[^,]+\(.+\), {_NUMBER}, [-+]?\d[\d.,]*$",  # a name, its price and the day's change
    )
]
_GLUE = r"[\W_]*(?:(?:on|date|mon|tue|wed|thu|fri|sat|sun)[a-z]*\W*)*$"
_EXPIRY = re.compile(
    rf"\b(?:exp|expir\w+|maturity|verfall\w*|f[aä]llig\w*|(?:call|put)s for){_GLUE}"
)
_QUOTED = re.compile(
    r"(?:\b(?:as[ _]?of|as on|as at|quoted?|quotes? for \S+ on|valuation|stand|stichtag)"
    rf"|(?:^|, )(?:date|datum|today|trade date)){_GLUE}"
)
_SOMETHING_ELSE = re.compile(
    r"\b(?:high(?:est)?|low(?:est)?|max(?:imum)?|min(?:imum)?|avg|average|mean|target|prev(?:ious)?"
    r"|prior|yesterday|open(?:ing)?|change|forward|futures?|dividend|earnings|ipo)\b",
    re.IGNORECASE,
)
_GOES_ON = re.compile(
    r" ?(?:w|wks?|weeks?|days?|months?|years?)\b| (?:to|-|–) \W?\d", re.IGNORECASE
)
_PLAIN_WORDS = re.compile(
    r"a|an|and|as|at|of|on|for|in|the|with|s|current|last|latest|closing|close|today|underlying"
    r"|stock|share|index|reference|synthetic|options?|chain|quotes?|quoted|calls?|puts?|date|exp\w*"
    rf"|ticker|symbol|[ap]m|aktueller|{'|'.join(sorted(CURRENCIES))}",
    re.IGNORECASE,
)
_LABELS = {
    "expiry": re.compile(r"\b(?:exp|expir\w+|maturity|verfall\w*|f[aä]llig\w*)(?: date)? ?[:=,]"),
    "quote_date": re.compile(
        r"(?:^|, )(?:as of|(?:quote )?date|datum|stand|stichtag)(?: ?[:=,]| \w)"
    ),
    "spot": re.compile(rf"(?:^|, )(?:spot(?: price)?|{_STOCK} price) ?[:=,]"),
}
_TIME = (
    r"(?P<unit>(?:(?:trading|business|working) )?(?:day|week|month|year)s|tagen?|monaten?|jahren?)"
)
_TIME_UNITS = [
    re.compile(
        r"\b(?:maturit\w+|expir\w+|tenors?|terms?|times?|ttm|tau|t|\w*laufzeit\w*)"
        rf"(?:\W+(?:is|are|given|measured|expressed|stated|quoted|in|units?|calendar))*\W+{_TIME}\b"
    ),
    re.compile(rf"(?<!\d )\b{_TIME} to (?:maturity|expir\w+)\b(?!\W*\d)"),
]
_PREMIUM_UNIT = re.compile(
    r"\b(?:(?<!share )(?<!stock )(?<!strike )prices?|premi\w+"
    r"|quotes?|quoted|bids?|asks?|values|figures|units?|preise)\b"
    r"[^,;.\d]{0,25}?(?:\bin |[:(,] ?)(?:\w+ )?"
    r"(?:cents?|pence|gbx|btc|eth|bps|basis points|percent|%)(?!\w)"
    r"|^\W*in (?:cents|pence)\b"
)


def read_notes(rows: Sequence[Row]) -> Facts:
    """Return what a run of rows outside the table says.

    The last kind or expiry is the one that heads the next rows. Two different spots or quote dates
    settle nothing, and give an empty cell. The day on which a file was saved is not a quote date.
    """
    facts: Facts = {}
    weak: Facts = {}
    for text in _sentences(rows):
        line, dated = text, False
        for rank, pattern in enumerate(_SPOTS):
            matches = list(pattern.finditer(text))
            if spots := [match for match in matches if _is_the_spot(match, labelled=not rank)]:
                _record(weak if rank else facts, "spot", spots[0]["number"])
                break
            if matches:
                facts["aside"] = line
        if sides := set(re.findall(r"(?<![a-z])(call|put)s?(?![a-z])", text.lower())):
            facts["kind"] = sides.pop() if len(sides) == 1 else ""
        while day := find_date(text):
            before, text = text[: day.start()].lower(), text[day.end() :]
            dated = True
            if _SOMETHING_ELSE.search(before.rstrip(", ").rpartition(", ")[2]):
                facts["aside"] = line
            elif days_left := re.match(r" \((\d+)(?: ?d\w*)?\)", text):
                facts |= {"expiry": day[0], "days": days_left[1]}
            elif _EXPIRY.search(before):
                facts["expiry"] = day[0]
            elif _QUOTED.search(before):
                _record(facts, "quote_date", day[0])
            elif not before and re.match(r"(?:[ @T]|at)+\d\d?:\d\d", text):  # a time stamp
                _record(weak, "quote_date", day[0])
            elif re.fullmatch(rf"(?:calls?|puts?)?{_GLUE}", before):
                facts["day"] = day[0]
                facts["unread expiry"] = line
            else:
                facts["unread expiry"] = line
        for name, label in _LABELS.items():
            if label.search(line.lower()):
                facts[f"unread {name}"] = line
        if not dated and hints_at_date(line) and facts.get("aside") != line:
            facts["unread expiry"] = line
            if _LABELS["expiry"].match(line.lower()) and not re.search(r"days?\b", line.lower()):
                facts.pop("expiry", None)  # it headed a section with no rows
    return weak | facts


def time_units(rows: Sequence[Row]) -> set[str]:
    """Return the units that notes such as "Maturity in months" give to lengths of time."""
    texts = [text.lower() for text in _sentences(rows)]
    return {m["unit"] for text in texts for form in _TIME_UNITS for m in form.finditer(text)}


def marks_premiums(rows: Sequence[Row]) -> bool:
    """Say whether a note such as "Prices in cents" gives the premiums a unit of their own."""
    clauses = [part for text in _sentences(rows) for part in re.split(r"[;.] ", text.lower())]
    others = re.compile(r"\b(?:volatilit\w+|iv|changes?|yields?|rates?)\b")
    return any(
        (match := _PREMIUM_UNIT.search(part)) and not others.search(part[: match.end()])
        for part in clauses
    )


def _is_the_spot(match: re.Match[str], labelled: bool) -> bool:
    """Tell "XYZ share price" from "target share price": any word we do not know may matter."""
    before, after = match.string[: match.start()], match.string[match.end() :]
    remark = re.match(r"[^,(]{0,5}\(([^)]*)\)", after)
    if _GOES_ON.match(after) or _SOMETHING_ELSE.search(match[0] + (remark[0] if remark else "")):
        return False
    if not labelled:
        return True
    while day := find_date(before):
        before = before[: day.start()] + before[day.end() :]
    clause = re.split(r"[,;|]|\. | [-–] ", before)[-1] + " ".join(re.findall(r"\(.*\)", match[0]))
    unknown = [w for w in re.findall(r"[^\W\d_]+", clause) if not _PLAIN_WORDS.fullmatch(w)]
    is_ticker = len(unknown) == 1 and unknown[0].isupper() and len(unknown[0]) <= 5
    return not unknown or (is_ticker and not _SOMETHING_ELSE.search(clause))


def _record(facts: Facts, name: str, value: Cell) -> None:
    facts[name] = value if facts.get(name, value) == value else ""


def _sentences(rows: Sequence[Row]) -> list[str]:
    """Return each row as text. A row of labels over a row of values gives "label: value"."""
    texts: list[str] = []
    for above, row in zip([None, *rows], rows, strict=False):
        cells = [_text(cell) for cell in row.cells if cell != ""]
        labels = [cell for cell in above.cells if cell != ""] if above else []
        stacked = len(labels) == len(cells) > 1 and _is_value(cells[0])
        if stacked and not any(_is_value(_text(label)) for label in labels):
            texts += [f"{label}: {cell}" for label, cell in zip(labels, cells, strict=True)]
        else:
            texts.append(", ".join(cells))
    return [text[:500].lstrip("#*/ ") for text in texts]


def _is_value(text: str) -> bool:
    return is_number(text) or find_date(text) is not None


def _text(cell: Cell) -> str:
    """Write a number so that its point cannot be taken for a thousands separator."""
    return cell if isinstance(cell, str) else re.sub(r"(\.\d{3})$", r"\g<1>0", repr(cell))
