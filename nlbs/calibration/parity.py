"""The forward price and the dividend yield that put–call parity implies."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nlbs.calibration.chain import Chain

NEAREST = 5  # strikes used for each expiry


def implied_forwards(quotes: pd.DataFrame, rate: ArrayLike = 0) -> pd.DataFrame:
    r"""Return the forward and the dividend yield of each expiry, from put–call parity.

    A call and a put with one strike give :math:`F = E + e^{r\tau}(C - P)`, at mid prices. The
    forward is the median over the five strikes at which the two prices are closest: there the
    quotes are tightest, and early exercise matters least. The yield is
    :math:`q = r - \ln(F/S)/\tau`, so it also absorbs borrowing costs and any error in the spot.

    Parameters
    ----------
    quotes, rate
        As in :func:`calibrate`.

    Returns
    -------
    DataFrame
        ``maturity``, ``spot``, ``forward``, ``dividend`` and ``pairs``, the number of strikes
        used. An expiry with no strike quoted both as a call and as a put has no row.

    Examples
    --------
    >>> import nlbs, pandas as pd
    >>> quotes = pd.DataFrame({"kind": ["call", "put"], "bid": [5.9, 7.9], "ask": [6.1, 8.1]})
    >>> quotes = quotes.assign(strike=100, maturity=1, spot=100)
    >>> nlbs.implied_forwards(quotes).round(4)
       maturity   spot  forward  dividend  pairs
    0       1.0  100.0     98.0    0.0202      1
    """
    return _forwards(Chain.from_frame(quotes, rate, 0))


def _forwards(chain: Chain) -> pd.DataFrame:
    with np.errstate(all="ignore"):
        sound = chain[~np.logical_or.reduce([rows for _, rows in chain.faults()])]
    table = pd.DataFrame(asdict(sound)).rename(columns={"tau": "maturity"})
    table["mid"] = (table.bid + table.ask) / 2
    expiry = ["maturity", "spot"]
    calls, puts = (
        table[table.sign == sign].groupby([*expiry, "strike"])[["mid", "rate"]].mean()
        for sign in (1, -1)
    )
    pairs = calls.join(puts.mid.rename("put"), how="inner").reset_index()
    pairs["forward"] = pairs.strike + np.exp(pairs.rate * pairs.maturity) * (pairs.mid - pairs.put)
    pairs["gap"] = (pairs.mid - pairs.put).abs()
    nearest = pairs[pairs.forward > 0].sort_values("gap").groupby(expiry).head(NEAREST)
    result = nearest.groupby(expiry, as_index=False).agg(
        forward=("forward", "median"), rate=("rate", "mean"), pairs=("strike", "size")
    )
    result["dividend"] = result.rate - np.log(result.forward / result.spot) / result.maturity
    return result[[*expiry, "forward", "dividend", "pairs"]]


def read_chain(quotes: pd.DataFrame, rate: ArrayLike, dividend: ArrayLike | str) -> Chain:
    """Return the quotes as arrays, with the yields from parity if ``dividend`` is "parity"."""
    if not isinstance(dividend, str):
        return Chain.from_frame(quotes, rate, dividend)
    if dividend != "parity":
        raise ValueError(f"dividend must be a number, an array or 'parity', not {dividend!r}.")
    chain = Chain.from_frame(quotes, rate, 0)
    expiries = pd.DataFrame({"maturity": chain.tau, "spot": chain.spot})
    forwards = _forwards(chain)
    if len(chain) and forwards.empty:
        raise ValueError(
            "dividend='parity' needs a call and a put with the same strike and expiry, and quotes "
            "has no such pair. Give the dividend yield as a number."
        )
    yields = expiries.merge(forwards, how="left").dividend
    return replace(chain, dividend=yields.to_numpy(dtype=float))
