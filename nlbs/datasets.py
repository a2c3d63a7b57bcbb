"""Reference values that ship with the package."""

from importlib.resources import files

import pandas as pd


def _read(name: str) -> pd.DataFrame:
    with (files("nlbs") / "data" / name).open(encoding="utf-8") as file:
        return pd.read_csv(file)


def aapl_quotes() -> pd.DataFrame:
    """Return the eight AAPL call quotes in the calibration table of Ďuriš et al.

    Returns
    -------
    DataFrame
        The quotes (``kind``, ``maturity``, ``spot``, ``strike``, ``rate``, ``bid``, ``ask``), the
        paper's results as printed (``published_*``), and ``converged_rho_pde``, which solves the
        same problem with a converged PDE price.

    Examples
    --------
    >>> import nlbs
    >>> len(nlbs.datasets.aapl_quotes())
    8
    """
    quotes = _read("aapl_calibration.csv")
    quotes.insert(0, "kind", "call")
    return quotes


def reference_calls() -> pd.DataFrame:
    """Return converged European call prices under Frey–Patie and RAPM.

    Each was computed twice, from the price equation and from the Gamma equation, with BDF2 and
    Richardson extrapolation. The two agree within 4e-9 times the strike. The Frey–Patie values
    share a small bias: they lie up to 9.2e-9 times the strike below the limit of finer solves.

    Returns
    -------
    DataFrame
        ``model``, ``parameter`` (rho or mu), ``sigma``, ``strike``, ``maturity``, ``rate``,
        ``dividend``, ``spot`` and the price, ``call``.

    Examples
    --------
    >>> import nlbs
    >>> sorted(set(nlbs.datasets.reference_calls().model))
    ['FreyPatie', 'RAPM']
    """
    return _read("call_prices.csv")
